"""Asks for next month's files, and for nothing that last month already settled."""

import datetime as dt
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QDoubleValidator
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QGridLayout,
    QLayout,
    QLineEdit,
    QWidget,
)

from desktop.tasks import Tasks
from desktop.widgets import dialogs
from desktop.widgets.basic import button, column, label, notice, row, set_notice
from desktop.widgets.fields import DateBox, qt_date
from desktop.workspace import months
from desktop.workspace.contents import Contents
from engine.i18n import _
from engine.inputs import Role
from engine.intake.files import FILE_PATTERNS, InputFile, open_files
from engine.result import RunResult

_REQUIRED: tuple[Role, ...] = ("holdings", "prices")
_NAMES_SHOWN = 2


def _titles() -> dict[Role, str]:
    return {
        "holdings": _("Holdings"),
        "prices": _("Prices"),
        "rates": _("Exchange rates"),
        "reported": _("Reported VaR and P&L"),
        "macro": _("Macro series"),
    }


class _Slot:
    """The new files of one role."""

    def __init__(self, role: Role, earlier: Sequence[InputFile]) -> None:
        self.files: tuple[InputFile, ...] = ()
        self.title = _titles()[role]
        self.names = label(_("Keeping {names}", names=_names(earlier)), "muted")
        if role in _REQUIRED:
            self.names.setText(_("Last month: {names}", names=_names(earlier)))
        self.use = QComboBox()
        self.use.addItems([_("Replace last month's"), _("Add to last month's")])
        self.use.setAccessibleName(_("What to do with the new files: {kind}", kind=self.title))
        self.use.hide()

    @property
    def added(self) -> bool:
        return self.use.currentIndex() == 1


class NextMonthDialog(QDialog):
    #: The user's answers, as a `NewMonth`.
    chosen = Signal(object)

    def __init__(self, parent: QWidget, contents: Contents, last: RunResult, signed: bool) -> None:
        super().__init__(parent)
        self.setWindowTitle(_("Next month"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._contents, self._last = contents, last
        self.tasks = Tasks(self)
        self.tasks.refused.connect(lambda error: dialogs.show_error(self, error))
        self.tasks.busy_changed.connect(self._enable)
        roles = {*_REQUIRED, *(file.role for file in contents.files)}
        self.slots = {
            role: _Slot(role, [file for file in contents.files if file.role == role])
            for role in _titles()
            if role in roles
        }
        self._start = button(_("Start the month"), self._finish, primary=True)
        self._start.setDefault(True)
        self._missing = label(role="muted")
        buttons = row(self._missing, self._start, button(_("Cancel"), self.reject))
        buttons.setStretch(0, 1)
        self._warning = notice()
        layout = column(*self._introduction(), self._warning, self._form(), None, buttons)
        layout.setContentsMargins(18, 16, 18, 16)
        layout.setSpacing(12)
        self.setLayout(layout)
        self.setMinimumWidth(760)
        if not signed:
            text = _("The run of {date} has not been signed.", date=last.as_of)
            set_notice(self._warning, "warning", text)
        self._enable()

    def done(self, result: int) -> None:
        self.tasks.shut_down()
        super().done(result)

    def _introduction(self) -> list[QWidget]:
        carried = _(
            "Column mappings, data decisions, settings, the strategy assessment, the commentary "
            "and your explanations carry over. The new report will show what changed."
        )
        title = _("Following on from {date}", date=self._last.as_of)
        return [label(title, "title"), label(carried)]

    def _form(self) -> QLayout:
        grid = QGridLayout()
        grid.setColumnStretch(2, 1)
        grid.setHorizontalSpacing(12)
        for line, (role, slot) in enumerate(self.slots.items()):
            choose = button(_("Choose files…"), partial(self.choose, role))
            choose.setAccessibleName(_("Choose the new files: {kind}", kind=slot.title))
            choose.setAutoDefault(False)
            for place, widget in enumerate((label(slot.title, wrap=False), choose, slot.names)):
                grid.addWidget(widget, line, place)
            grid.addWidget(slot.use, line, 3)
        self._add_date(grid)
        self._add_nav(grid)
        return grid

    def _add_date(self, grid: QGridLayout) -> None:
        end = months.next_month_end(self._last.as_of)
        self.date = DateBox(qt_date(end))
        first = self._last.as_of + dt.timedelta(days=1)
        self.date.setMinimumDate(qt_date(first))
        self.date.setAccessibleName(_("As-of date"))
        self.date_from_files = QCheckBox(_("Take it from the files"))
        self.date_from_files.toggled.connect(self.date.setDisabled)
        self.date_from_files.setChecked(self._contents.settings.as_of is None)
        line = grid.rowCount()
        grid.addWidget(label(_("As-of date"), wrap=False), line, 0)
        grid.addLayout(row(self.date, self.date_from_files, None), line, 1, 1, 3)

    def _add_nav(self, grid: QGridLayout) -> None:
        """Asked only of a user who typed last month's, which must not be used again."""
        self.nav = QLineEdit(self, placeholderText=_("Take it from the files"))
        self.nav.setValidator(QDoubleValidator(0.01, 1e18, 2, self.nav))
        self.nav.setAccessibleName(_("Net asset value"))
        self.nav.textChanged.connect(self._enable)
        before = self._contents.settings.nav
        if before is None:
            self.nav.hide()
            return
        line = grid.rowCount()
        hint = label(_("Last month: {amount:,.2f}", amount=before), "muted", wrap=False)
        grid.addWidget(label(_("Net asset value"), wrap=False), line, 0)
        grid.addLayout(row(self.nav, hint, None), line, 1, 1, 3)

    def choose(self, role: Role) -> None:
        kinds = _("CSV and Excel files") + f" ({FILE_PATTERNS})"
        paths = dialogs.ask_files(self, self.slots[role].title, kinds)
        if paths:
            self.tasks.start("", lambda _progress: self._read(role, paths), self._take)

    def _read(self, role: Role, paths: list[Path]) -> tuple[tuple[InputFile, ...], bool]:
        files = open_files(paths, role)
        return files, months.only_continue(files, self._contents.files)

    def _take(self, outcome: tuple[tuple[InputFile, ...], bool]) -> None:
        files, added = outcome
        slot = self.slots[files[0].role]
        slot.files = files
        unchanged = {file.data for file in files} <= {file.data for file in self._contents.files}
        same = _("{names} (the same as last month)", names=_names(files))
        slot.names.setText(f"▲ {same}" if unchanged else f"✓ {_names(files)}")
        slot.use.setVisible(files[0].role in months.JOINABLE)
        slot.use.setCurrentIndex(int(added))
        self._enable()

    def _enable(self) -> None:
        missing = ""
        if not all(self.slots[role].files for role in _REQUIRED):
            missing = _("Choose the new holdings and the new prices.")
        elif self.nav.text() and not self.nav.hasAcceptableInput():
            missing = _("The net asset value must be a number above zero.")
        self._missing.setText(_("Reading the files") if self.tasks.busy else missing)
        self._start.setEnabled(not (missing or self.tasks.busy))

    def _finish(self) -> None:
        day, nav = self.date.date(), self.nav.text()
        typed = dt.date(day.year(), day.month(), day.day())
        new = months.NewMonth(
            files=tuple(file for slot in self.slots.values() for file in slot.files),
            added=frozenset(role for role, slot in self.slots.items() if slot.added),
            as_of=None if self.date_from_files.isChecked() else typed,
            nav=self.nav.locale().toDouble(nav)[0] if nav else None,
        )
        self.accept()
        self.chosen.emit(new)


def _names(files: Sequence[InputFile]) -> str:
    shown = ", ".join(file.name for file in files[:_NAMES_SHOWN])
    more = len(files) - _NAMES_SHOWN
    return _("{names} and {count:,} more", names=shown, count=more) if more > 0 else shown or "–"
