"""What the six steps share."""

import datetime as dt
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from PySide6.QtCore import QDate, QSignalBlocker, Qt
from PySide6.QtGui import QMouseEvent, QWheelEvent
from PySide6.QtWidgets import QComboBox, QDialog, QLabel, QVBoxLayout, QWidget

from desktop.pages.strategy.form import Form
from desktop.widgets.basic import Item, button, column, label, row, set_notice
from desktop.widgets.fields import DateBox, qt_date
from desktop.widgets.table_view import TableView
from engine.findings import Finding, by_severity
from engine.i18n import _
from reports.content.findings import findings_table, severity_status

_NO_DATE = QDate(1900, 1, 1)


class Step(QWidget):
    """One tab of the form. `editors` are disabled in a workspace that is read-only."""

    def __init__(self, form: Form) -> None:
        super().__init__()
        self.form = form
        self.editors: list[QWidget] = []

    def lay_out(self, guidance: str, *items: Item) -> None:
        """A sentence on what to do, and then the items. The last one takes the spare height."""
        layout = column(label(guidance, "muted"), *items)
        layout.setContentsMargins(0, 8, 0, 0)
        layout.setStretch(layout.count() - 1, 1)
        self.setLayout(layout)

    def action(self, text: str, slot: Callable[[], object], primary: bool = False) -> QWidget:
        """A button that edits."""
        self.editors.append(button(text, slot, primary))
        return self.editors[-1]

    def refresh(self) -> None:
        """Show the form as it is now."""
        for widget in self.editors:
            widget.setEnabled(not self.form.session.read_only)


class Choice(QComboBox):
    """A list that calls `chosen` with the value that the user picks, and ignores the wheel."""

    def __init__(self, name: str, chosen: Callable[[Any], object]) -> None:
        super().__init__()
        self._options: list[tuple[Any, str]] = []
        self.setAccessibleName(name)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.setMaxVisibleItems(20)
        self.activated.connect(lambda index: chosen(self._options[index][0]))

    @property
    def value(self) -> Any:
        return self._options[self.currentIndex()][0] if self._options else None

    def offer(self, options: Iterable[tuple[Any, str]], value: Any) -> None:
        """List values with their texts, and show `value`, or else the first."""
        options = list(options)
        if options != self._options:
            self._options = options
            self.clear()
            self.addItems([text for _value, text in options])
        values = [option[0] for option in options]
        self.setCurrentIndex(values.index(value) if value in values else 0)

    def wheelEvent(self, event: QWheelEvent) -> None:
        # Scrolling past a list must not change an answer.
        event.ignore()


class DayEdit(DateBox):
    """A date with a calendar, which may be unset."""

    def __init__(self, name: str, chosen: Callable[[], object]) -> None:
        super().__init__(_NO_DATE)
        self.setKeyboardTracking(False)
        self.setAccessibleName(name)
        self.setMinimumDate(_NO_DATE)
        self.setSpecialValueText(_("not set"))
        self.dateChanged.connect(lambda: chosen())

    @property
    def day(self) -> dt.date | None:
        return None if self.date() == _NO_DATE else self.chosen()

    def show_day(self, day: dt.date | None) -> None:
        if day != self.day:
            with QSignalBlocker(self):
                self.setDate(qt_date(day) if day else _NO_DATE)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        if self.day is None:
            self.calendarWidget().showToday()


def filling(widget: QWidget) -> QVBoxLayout:
    """A widget that takes the spare height while it is shown, and leaves it empty otherwise."""
    layout = column(widget, None)
    layout.setStretch(0, 1)
    return layout


def caption(text: str) -> QLabel:
    return label(text, wrap=False)


def show_gravest(widget: QLabel, findings: Sequence[Finding]) -> None:
    """Put the gravest finding in a notice, and say how many more there are."""
    if not findings:
        set_notice(widget, "neutral", "")
        return
    first, *others = by_severity(findings)
    more = " " + _("({count} more under Findings.)", count=len(others)) if others else ""
    set_notice(widget, severity_status(first).level, f"{first}{more}")


def show_findings(parent: QWidget, title: str, findings: Sequence[Finding]) -> None:
    """List findings in a dialog, and return at once."""
    dialog = QDialog(parent)
    dialog.setWindowTitle(title)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    table = TableView(findings_table(by_severity(findings), title))
    layout = column(table, row(None, button(_("Close"), dialog.accept, primary=True)))
    layout.setContentsMargins(14, 12, 14, 12)
    dialog.setLayout(layout)
    dialog.resize(1040, 420)
    dialog.open()
