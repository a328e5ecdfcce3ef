"""The tabs of the Data page that have something to do: a table, and buttons for its selection."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QItemSelection, QItemSelectionModel, Signal
from PySide6.QtWidgets import QPushButton, QTableView, QWidget

from desktop.pages.data.decision_dialog import action_titles
from desktop.widgets.basic import button, column, label, row
from desktop.widgets.table_view import TableView
from engine.findings import Finding
from engine.i18n import _
from engine.quality.actions import actions_for
from reports.content.blocks import Cell, Column, Table
from reports.content.findings import severity_status

#: Findings that the as-of date, the NAV or the base currency answers.
_BY_SETTINGS = (
    "no-nav",
    "as-of-too-early",
    "fund-currency",
    "holdings-date",
    "missing-rate",
    "short-history",
)


class ActionTab(QWidget):
    """Its buttons work on the selected rows."""

    def __init__(self) -> None:
        super().__init__()
        self.table = TableView()
        self.table.view.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.table.view.selectionModel().selectionChanged.connect(self.update_buttons)
        self.table.model.modelReset.connect(self.update_buttons)
        self.editable = True
        self._buttons: list[tuple[QPushButton, Callable[[list[int]], bool]]] = []
        self._bar = row(None)
        self._layout = column(self.table, self._bar)
        self._layout.setContentsMargins(0, 8, 0, 0)
        self._layout.setStretch(0, 1)
        self.setLayout(self._layout)

    def add_button(
        self,
        text: str,
        act: Callable[[list[int]], object],
        applies: Callable[[list[int]], bool] = bool,
    ) -> QPushButton:
        widget = button(text, lambda: act(self.table.selected_rows()))
        self._buttons.append((widget, applies))
        self._bar.insertWidget(self._bar.count() - 1, widget)
        return widget

    def show_table(self, table: Table, editable: bool) -> None:
        self.editable = editable
        if table is not self.table.model.table and table != self.table.model.table:
            self.table.set_table(table)
        self.update_buttons()

    def update_buttons(self) -> None:
        rows = self.table.selected_rows()
        for widget, applies in self._buttons:
            widget.setEnabled(self.editable and applies(rows))


class OpenTab(ActionTab):
    """The findings that wait for a decision."""

    #: An action, and the findings to take it on.
    decide = Signal(str, object)
    #: The name of a file to open in the import dialog.
    review = Signal(str)
    open_settings = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.findings: Sequence[Finding] = ()
        self._advice = label(role="muted")
        self._layout.insertWidget(1, self._advice)
        for action, title in action_titles().items():
            self.add_button(
                f"{title}…", partial(self._decide, action), partial(self._allows, action)
            )
        self.add_button(_("Select all like it"), self._select_alike)
        self._review = self.add_button(
            _("Review the file…"),
            lambda rows: self.review.emit(self.findings[rows[0]].file),
            self._has_file,
        )
        self._settings = self.add_button(
            _("Risk settings"), lambda _rows: self.open_settings.emit()
        )
        self._settings.hide()

    def show_findings(self, findings: Sequence[Finding], editable: bool) -> None:
        self.editable = editable
        if findings != self.findings:
            self.findings = findings
            columns = (
                Column(_("Severity")),
                Column(_("Instrument")),
                Column(_("Date"), "date"),
                Column(_("Finding")),
            )
            rows: list[Sequence[Cell]] = [
                (severity_status(f), f.instrument, f.date, str(f.message)) for f in findings
            ]
            self.table.set_table(Table("", columns, rows))
            self.table.view.selectRow(0)
        self.update_buttons()

    def update_buttons(self) -> None:
        super().update_buttons()
        chosen = [self.findings[index] for index in self.table.selected_rows()[:1]]
        self._advice.setText(" ".join(_advice(finding) for finding in chosen))
        self._settings.setVisible(any(finding.code in _BY_SETTINGS for finding in chosen))

    def _allows(self, action: str, rows: list[int]) -> bool:
        own = action == "adjust" and any(self.findings[r].code == "price-needed" for r in rows)
        single = len(rows) == 1 or not (own or action == "link")
        return bool(rows) and single and all(action in actions_for(self.findings[r]) for r in rows)

    def _has_file(self, rows: list[int]) -> bool:
        return len(rows) == 1 and self.findings[rows[0]].file is not None

    def _decide(self, action: str, rows: list[int]) -> None:
        self.decide.emit(action, [self.findings[index] for index in rows])

    def _select_alike(self, rows: list[int]) -> None:
        codes = {self.findings[index].code for index in rows}
        model = self.table.model
        selection, start = QItemSelection(), None
        for at in range(model.rowCount() + 1):
            source = model.source_row(at)
            alike = source is not None and self.findings[source].code in codes
            if start is not None and not alike:
                selection.select(
                    model.index(start, 0), model.index(at - 1, model.columnCount() - 1)
                )
            start = (at if start is None else start) if alike else None
        self.table.view.selectionModel().select(
            selection, QItemSelectionModel.SelectionFlag.ClearAndSelect
        )


def _advice(finding: Finding) -> str:
    remedy = str(finding.remedy or "")
    return f"{finding.place}: {remedy}" if finding.place and remedy else remedy or finding.place
