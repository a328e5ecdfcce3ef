"""Inputs that all behave alike: `get` reads one, `put` fills it quietly, `edited` is the user."""

import datetime as dt
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from PySide6.QtCore import QDate, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QCompleter,
    QDoubleSpinBox,
    QLineEdit,
    QWidget,
)

from desktop.widgets.basic import row
from desktop.widgets.fields import DateBox, qt_date
from engine.i18n import _

MOST_MONEY = 1e15


class Unusable(Exception):
    """What was typed is no value. The argument tells the user what to type."""


class Number(QDoubleSpinBox):
    """Shows the value times `scale`. With a text for `absent`, the lowest value means None."""

    edited = Signal()

    def __init__(
        self, low: float, high: float, digits: int = 0, scale: float = 1, absent: str = ""
    ) -> None:
        super().__init__()
        self.setSpecialValueText(absent)
        self.setGroupSeparatorShown(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.measure(low, high, digits, scale)
        self.valueChanged.connect(self.edited)

    def measure(self, low: float, high: float, digits: int, scale: float, unit: str = "") -> None:
        """Change the unit. `low` and `high` are as shown."""
        self._scale = scale
        self.setDecimals(digits)
        self.setRange(low, high)
        self.setSuffix(unit or ("%" if scale == 100 else ""))

    def get(self) -> Any:
        if self.specialValueText() and self.value() == self.minimum():
            return None
        whole = self._scale == 1 and not self.decimals()
        return round(self.value()) if whole else round(self.value() / self._scale, 10)

    def put(self, value: float | None) -> None:
        with QSignalBlocker(self):
            self.setValue(self.minimum() if value is None else value * self._scale)

    def keyPressEvent(self, event: Any) -> None:
        if event.text().isdigit() and self.text() == self.specialValueText():
            self.selectAll()
        super().keyPressEvent(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Scrolling the form must not change a setting that passes under the pointer."""
        event.ignore()


class Choice(QComboBox):
    edited = Signal()

    def __init__(self, choices: Mapping[Any, str] | None = None) -> None:
        super().__init__()
        self.setMaxVisibleItems(24)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self._values: list[Any] = []
        self.offer(choices or {})
        self.currentIndexChanged.connect(self.edited)

    def offer(self, choices: Mapping[Any, str]) -> None:
        """Keeps the present choice where it is still on offer."""
        chosen, self._values = self.get(), list(choices)
        with QSignalBlocker(self):
            self.clear()
            self.addItems(list(choices.values()))
            self.setCurrentIndex(self._values.index(chosen) if chosen in self._values else 0)

    def get(self) -> Any:
        return self._values[self.currentIndex()] if self._values else None

    def put(self, value: object) -> None:
        if value in self._values:
            with QSignalBlocker(self):
                self.setCurrentIndex(self._values.index(value))

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class Picker(QComboBox):
    """A name to pick or to type. Typing finds any part of what is on offer."""

    edited = Signal()

    def __init__(self, choices: Iterable[str] = ()) -> None:
        super().__init__(editable=True)
        self.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(22)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        if completer := self.completer():
            completer.setCompletionMode(QCompleter.CompletionMode.PopupCompletion)
            completer.setFilterMode(Qt.MatchFlag.MatchContains)
        self.offer({each: each for each in choices})
        self.currentTextChanged.connect(self.edited)

    def offer(self, choices: Mapping[str, str]) -> None:
        """The text to show for each value. What is in the box stays."""
        self._texts, typed = dict(choices), self.currentText()
        self._values = {text: value for value, text in choices.items()}
        with QSignalBlocker(self):
            self.clear()
            self.addItems(list(choices.values()))
            self.setEditText(typed)

    def get(self) -> Any:
        return self._values.get(self.currentText(), self.currentText().strip())

    def put(self, value: Any) -> None:
        with QSignalBlocker(self):
            self.setEditText(self._texts.get(value, value))

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class Currency(Picker):
    """A three-letter code, or None for the one that the files give."""

    def __init__(self) -> None:
        super().__init__()
        usual = ("CNY", "USD", "EUR", "HKD", "GBP", "JPY")
        self.offer({"": _("From the files"), **{code: code for code in usual}})

    def get(self) -> str | None:
        code = super().get().upper()
        if code and not re.fullmatch("[A-Z]{3}", code):
            raise Unusable(_("Give a code of three letters, such as CNY."))
        return code or None

    def put(self, value: str | None) -> None:
        super().put(value or "")


class Numbers(Picker):
    """Several numbers with commas between them. `advice` says which are allowed."""

    def __init__(self, usual: Iterable[str], scale: float, advice: str) -> None:
        super().__init__(usual)
        self.setCompleter(None)  # type: ignore[arg-type]
        self._scale, self.advice = scale, advice

    def get(self) -> tuple[float, ...]:
        words = re.findall(r"[^\s,;、%]+", unicodedata.normalize("NFKC", self.currentText()))
        try:
            return tuple(round(float(word) / self._scale, 10) for word in words)
        except ValueError:
            raise Unusable(self.advice) from None

    def put(self, value: Sequence[float]) -> None:
        super().put(", ".join(f"{round(each * self._scale, 8):g}" for each in value))


class Words(QLineEdit):
    edited = Signal()

    def __init__(self) -> None:
        super().__init__(maxLength=80)
        self.textEdited.connect(self.edited)

    def get(self) -> str:
        return self.text().strip()

    def put(self, value: str) -> None:
        self.setText(value)


class Day(DateBox):
    edited = Signal()

    def __init__(self) -> None:
        super().__init__(QDate.currentDate())
        self.dateChanged.connect(self.edited)

    def get(self) -> dt.date:
        return self.chosen()

    def put(self, value: dt.date) -> None:
        with QSignalBlocker(self):
            self.setDate(qt_date(value))


class OptionalDay(QWidget):
    """A date, or None while the box named `automatic` is ticked."""

    edited = Signal()

    def __init__(self, title: str, automatic: str) -> None:
        super().__init__()
        self.automatic, self.day = QCheckBox(automatic), Day()
        self.day.setAccessibleName(title)
        self.setLayout(row(self.automatic, self.day))
        self.automatic.toggled.connect(self.day.setHidden)
        self.automatic.toggled.connect(self.edited)
        self.day.edited.connect(self.edited)

    def get(self) -> dt.date | None:
        return None if self.automatic.isChecked() else self.day.get()

    def put(self, value: dt.date | None) -> None:
        with QSignalBlocker(self):
            self.automatic.setChecked(value is None)
        if value is not None:
            self.day.put(value)

    def suggest(self, value: dt.date) -> None:
        """The date to start from when the box is unticked."""
        if self.automatic.isChecked():
            self.day.put(value)


Field = Number | Choice | Picker | Words | Day | OptionalDay
