"""Inputs that may be left unset: a date, and a file."""

import datetime as dt
from pathlib import Path

from PySide6.QtCore import QDate, Signal
from PySide6.QtWidgets import QCheckBox, QWidget

from desktop.widgets import dialogs
from desktop.widgets.basic import button, column, label, row, tooltip
from desktop.widgets.fields import DateBox, qt_date
from engine.i18n import _
from engine.intake.files import FILE_PATTERNS


def ask_data_file(parent: QWidget, title: str) -> Path | None:
    return dialogs.ask_file(parent, title, f"{_('Data files')} ({FILE_PATTERNS})")


class OptionalDate(QWidget):
    changed = Signal()

    def __init__(self, title: str, help: str, years_ago: int) -> None:
        super().__init__()
        self.tick = QCheckBox(title)
        self.edit = DateBox(QDate.currentDate().addYears(-years_ago))
        self.edit.setAccessibleName(title)
        self.edit.setEnabled(False)
        self.edit.setFixedWidth(130)
        self.setToolTip(tooltip(help))
        self.tick.toggled.connect(self.edit.setEnabled)
        self.tick.toggled.connect(lambda ticked: self.changed.emit())
        self.edit.dateChanged.connect(lambda date: self.changed.emit() if self.value() else None)
        self.setLayout(row(self.tick, None, self.edit))

    def value(self) -> dt.date | None:
        return self.edit.chosen() if self.tick.isChecked() else None

    def suggest(self, date: dt.date | None) -> None:
        """A starting point for the user, unless a date has been chosen."""
        if date is not None and not self.tick.isChecked():
            self.edit.setDate(qt_date(date))


class OptionalFile(QWidget):
    changed = Signal()

    def __init__(self, title: str, help: str) -> None:
        super().__init__()
        self.path: Path | None = None
        self._title, self._help = title, help
        self._name = label(help, "muted")
        self.choose = button(_("Choose…"), self._choose)
        self.remove = button(_("Remove"), lambda: self.set_path(None))
        self.choose.setAccessibleName(_("Choose a file: {title}", title=title))
        self.remove.setAccessibleName(_("Remove the file: {title}", title=title))
        layout = column(row(label(title, wrap=False), None, self.choose, self.remove), self._name)
        layout.setSpacing(2)
        self.setLayout(layout)
        self.remove.hide()

    def set_path(self, path: Path | None) -> None:
        self.path = path
        self._name.setText(self._help if path is None else path.name)
        self.choose.setVisible(path is None)
        self.remove.setVisible(path is not None)
        self.changed.emit()

    def _choose(self) -> None:
        if (path := ask_data_file(self, self._title)) is not None:
            self.set_path(path)
