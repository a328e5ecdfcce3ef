"""Dates and numbers that take what is typed into them."""

import datetime as dt

from PySide6.QtCore import QDate, Qt, QTimer
from PySide6.QtGui import QKeyEvent, QWheelEvent
from PySide6.QtWidgets import QApplication, QDateEdit, QDoubleSpinBox, QSpinBox, QWidget

_SEPARATORS = frozenset("-/.")


def qt_date(day: dt.date) -> QDate:
    return QDate(day.year, day.month, day.day)


class DateBox(QDateEdit):
    """A date as year-month-day, with a calendar."""

    def __init__(self, start: QDate) -> None:
        super().__init__(start)
        self.setCalendarPopup(True)
        self.setDisplayFormat("yyyy-MM-dd")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self._moved_on = False

    def chosen(self) -> dt.date:
        return dt.date(self.date().year(), self.date().month(), self.date().day())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Left to Qt, typing over a date keeps its year, and a dash skips the month."""
        typed, moved_on = event.text(), self._moved_on
        self._moved_on = False
        if typed in _SEPARATORS:
            if not moved_on and self.currentSectionIndex() < 2:
                self.setSelectedSection(self.sectionAt(self.currentSectionIndex() + 1))
            return
        if typed.isdigit() and self.lineEdit().selectedText() == self.text():
            self.setSelectedSection(QDateEdit.Section.YearSection)
        section = self.currentSectionIndex()
        super().keyPressEvent(event)
        self._moved_on = typed.isdigit() and self.currentSectionIndex() != section

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


def select_numbers_on_focus(app: QApplication) -> None:
    """A click would otherwise put the cursor behind the decimals, where no digit is accepted."""

    def select(_left: QWidget | None, entered: QWidget | None) -> None:
        if isinstance(entered, QSpinBox | QDoubleSpinBox):
            QTimer.singleShot(0, entered, entered.selectAll)

    app.focusChanged.connect(select)
