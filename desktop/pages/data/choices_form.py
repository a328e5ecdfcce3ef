"""The guesses about a whole file, each of which the user can overrule."""

import datetime as dt
from collections.abc import Sequence
from typing import TYPE_CHECKING

from PySide6.QtCore import QRegularExpression, Signal
from PySide6.QtGui import QRegularExpressionValidator
from PySide6.QtWidgets import QComboBox, QFormLayout, QLineEdit, QSpinBox, QWidget

from desktop.pages.data.titles import column_titles, role_titles
from engine.i18n import _
from engine.intake.choices import EVERY_SHEET

if TYPE_CHECKING:
    from engine.intake.preview import Preview

Options = Sequence[tuple[str, object]]

_CONTENTS = ("close", "adjusted", "previous_close", "income", "yield")
_ONLY_FOR = {
    "weights": ("holdings",),
    "unit": ("holdings",),
    "as_of": ("holdings",),
    "values_in": ("holdings", "prices"),
    "content": ("prices",),
    "instrument": ("prices", "rates"),
    "rate_base": ("rates",),
}


def _encodings() -> Options:
    return (
        ("GB18030 / GBK", "gb18030"),
        ("Big5", "cp950"),
        (_("Western European"), "cp1252"),
        (_("Central European"), "cp1250"),
        (_("Cyrillic"), "cp1251"),
        (_("Japanese"), "cp932"),
        (_("Korean"), "cp949"),
        (_("Turkish"), "cp1254"),
        ("Mac Roman", "mac-roman"),
    )


class ChoicesForm(QWidget):
    #: The name of a field of `Choices`, or "role"; and its new value.
    changed = Signal(str, object)

    def __init__(self, may_change_role: bool) -> None:
        super().__init__()
        self.fields: dict[str, QWidget] = {}
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 6, 0)
        self._combo("role", _("The file holds"), [(t, key) for key, t in role_titles().items()])
        self.fields["role"].setEnabled(may_change_role)
        self._combo("sheet", _("Sheet"), ())
        self._header_row()
        orders = (("31/12/2019", "dmy"), ("12/31/2019", "mdy"), ("19/12/31", "ymd"))
        self._combo("date_order", _("Dates like"), orders)
        self._combo("decimal", _("Numbers like"), (("1,234.56", "point"), ("1.234,56", "comma")))
        self._combo(
            "weights",
            _("Weights in"),
            ((_("Percent: 25"), "percent"), (_("Fractions: 0.25"), "fraction")),
        )
        units = [(f"{10**power:,}", 10**power) for power in (0, 3, 4, 5, 6, 7, 8)]
        self._combo("unit", _("Amounts in units of"), units)
        titles = column_titles("prices")
        self._combo("content", _("The values are"), [(titles[key], key) for key in _CONTENTS])
        self._text("instrument", _("Instrument"), ".{0,60}")
        self._text("values_in", _("Currency of the values"), "([A-Za-z]{3})?")
        self._text("rate_base", _("Rates are for one"), "([A-Za-z]{3})?")
        self._text("as_of", _("Date of the holdings"), r"(\d{4}-\d\d-\d\d)?")
        self._combo("encoding", _("Encoding"), _encodings())
        marks = (
            (_("Comma"), ","),
            (_("Semicolon"), ";"),
            (_("Tab character"), "\t"),
            (_("Space"), " "),
            ("|", "|"),
        )
        self._combo("separator", _("Separator"), marks)

    def _add(self, name: str, title: str, field: QWidget) -> None:
        field.setAccessibleName(title)
        self.fields[name] = field
        self._form.addRow(title, field)

    def _combo(self, name: str, title: str, options: Options) -> None:
        combo = QComboBox()
        combo.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        combo.setMinimumContentsLength(12)
        _fill(combo, options if name == "role" else ((_("Automatic"), None), *options))
        combo.activated.connect(lambda: self.changed.emit(name, combo.currentData()))
        self._add(name, title, combo)

    def _header_row(self) -> None:
        spin = QSpinBox(minimum=-1, maximum=9999)
        spin.setKeyboardTracking(False)
        spin.setSpecialValueText(_("Automatic"))
        spin.setToolTip(_("0 means that the file has no header."))
        spin.valueChanged.connect(
            lambda row: self.changed.emit("header_row", None if row < 0 else row)
        )
        self._add("header_row", _("Header in row"), spin)

    def _text(self, name: str, title: str, pattern: str) -> None:
        edit = QLineEdit(placeholderText="YYYY-MM-DD" if name == "as_of" else _("Automatic"))
        edit.setValidator(QRegularExpressionValidator(QRegularExpression(pattern), edit))

        def finish() -> None:
            text = edit.text().strip()
            if edit.isModified():
                edit.setModified(False)
                self.changed.emit(name, (text if name == "instrument" else text.upper()) or None)

        edit.editingFinished.connect(finish)
        self._add(name, title, edit)

    def show_preview(self, preview: "Preview") -> None:
        file, sheets = preview.file, preview.sheets
        names = [grid.name or "" for grid in sheets.grids] if sheets else []
        is_text = sheets is None or sheets.encoding is not None
        shown = {"sheet": len(names) > 1, "encoding": is_text, "separator": is_text}
        for name, field in self.fields.items():
            self._form.setRowVisible(
                field, shown.get(name, file.role in _ONLY_FOR.get(name, (file.role,)))
            )
            value = file.role if name == "role" else getattr(file.choices, name)
            if name == "sheet" and isinstance(field, QComboBox):
                every = (_("All sheets together"), EVERY_SHEET)
                _fill(field, ((_("Automatic"), None), *((each, each) for each in names), every))
            _show(field, value)


def _fill(combo: QComboBox, options: Options) -> None:
    combo.clear()
    for text, value in options:
        combo.addItem(text, value)


def _show(field: QWidget, value: str | int | dt.date | None) -> None:
    field.blockSignals(True)
    if isinstance(field, QComboBox):
        if value is not None and field.findData(value) < 0:
            field.addItem(str(value), value)
        field.setCurrentIndex(max(field.findData(value), 0))
    elif isinstance(field, QSpinBox):
        field.setValue(value if isinstance(value, int) else -1)
    elif isinstance(field, QLineEdit) and not field.isModified():
        field.setText("" if value is None else str(value))
    field.blockSignals(False)
