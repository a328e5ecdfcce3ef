"""The past runs and the log."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractItemView, QCheckBox, QDialog, QLayout, QWidget

from desktop.files.months import MonthActions
from desktop.widgets import dialogs
from desktop.widgets.basic import button, column, label, notice, row, tooltip
from desktop.widgets.table_view import TableView
from desktop.workspace.audit import LogCheck
from desktop.workspace.content import log_table, runs_table
from desktop.workspace.runs import PastRun
from engine.i18n import _


class HistoryDialog(QDialog):
    def __init__(self, parent: QWidget, actions: MonthActions) -> None:
        super().__init__(parent)
        self._actions = actions
        self._runs: list[PastRun] = []
        self._lead = label(role="muted")
        self.table = TableView()
        self.table.view.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.table.view.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.table.selected.connect(self._enable)
        self.table.activated.connect(self._view)
        self._exported_only = QCheckBox(_("Hide runs that were never exported"))
        self._exported_only.toggled.connect(self._fill)
        top = row(self._lead, self._exported_only)
        top.setStretch(0, 1)
        _lay_out(self, _("Past runs"), column(top, self.table, self._build_buttons()))
        self._fill()

    def _build_buttons(self) -> QLayout:
        self._open = button(_("View"), self._view, primary=True)
        self._resume = button("", self._take_up)
        self._compare = button(_("Compare with it"), self._compare_with)
        self._compare.setToolTip(tooltip(_("Measure the change in VaR from this run.")))
        self._save = button(_("Save its report…"), self._save_report)
        self._delete = button(_("Delete"), self._delete_run)
        self._delete.setToolTip(tooltip(_("A signed run cannot be changed or deleted.")))
        self._add = button(_("Add a countersigned report…"), self._add_countersigned)
        self._add.setToolTip(tooltip(_("Keep a copy that was signed on another computer.")))
        chosen = (self._open, self._resume, self._compare, self._save, self._delete)
        return row(*chosen, None, self._add, button(_("Close"), self.reject))

    def _fill(self) -> None:
        history = self._actions.history
        shown = [run for run in history if run.reports or not self._exported_only.isChecked()]
        self._runs = sorted(shown, key=lambda run: run.record.as_of)[::-1]
        self.table.set_table(runs_table(self._runs))
        self.table.view.setAccessibleName(_("Past runs"))
        self.table.view.selectRow(0)
        self._lead.setText(
            _("Every calculation is kept here, with its inputs and its reports.")
            if history
            else _("There are no runs yet. Each calculation will be kept here.")
        )
        self._enable()

    def _current(self) -> PastRun | None:
        index = self.table.current_row()
        return None if index is None else self._runs[index]

    def _enable(self) -> None:
        run, editable = self._current(), not self._actions.read_only
        resume = _("Correct it") if run is not None and run.signed else _("Work on it")
        self._resume.setText(resume)
        self._resume.setAccessibleName(resume)
        self._open.setEnabled(run is not None)
        self._resume.setEnabled(run is not None and editable and run.superseded_by is None)
        self._compare.setEnabled(run is not None and self._actions.may_compare_with(run))
        self._save.setEnabled(run is not None and bool(run.reports))
        self._delete.setEnabled(run is not None and editable and not run.signed)
        self._add.setEnabled(editable and any(run.signed for run in self._actions.history))

    def _view(self) -> None:
        if (run := self._current()) is not None:
            self._actions.view(run)
            self.accept()

    def _take_up(self) -> None:
        if (run := self._current()) is not None and self._actions.resume(run):
            self.accept()

    def _compare_with(self) -> None:
        if (run := self._current()) is not None:
            self._actions.compare_with(run)
            self.accept()

    def _save_report(self) -> None:
        run = self._current()
        if run is not None and (folder := dialogs.ask_folder(self, _("Save the report in"))):
            self._actions.save_report(run, folder)

    def _delete_run(self) -> None:
        if (run := self._current()) is not None:
            self._actions.delete(run)
            self._fill()

    def _add_countersigned(self) -> None:
        kinds = _("Reports") + " (*.pdf)"
        if path := dialogs.ask_file(self, _("Choose the countersigned report"), kinds):
            self._actions.add_countersigned(path)
            self._fill()


def log_dialog(parent: QWidget, check: LogCheck) -> QDialog:
    dialog = QDialog(parent)
    verdict = notice("good" if check.ok else "bad", str(check.message))
    close = row(None, button(_("Close"), dialog.reject))
    _lay_out(
        dialog, _("Workspace log"), column(verdict, TableView(log_table(check.entries)), close)
    )
    return dialog


def _lay_out(dialog: QDialog, title: str, layout: QLayout) -> None:
    layout.setContentsMargins(16, 14, 16, 14)
    dialog.setLayout(layout)
    dialog.setWindowTitle(title)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.resize(min(1300, dialog.screen().availableGeometry().width() - 40), 480)
