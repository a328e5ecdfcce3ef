"""A form for any model's options, built from their declarations."""

from collections.abc import Mapping

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QDoubleSpinBox, QFormLayout, QSpinBox, QWidget

from desktop.widgets.basic import label, tooltip
from engine.i18n import _
from engine.models.parts.options import Option, options_of
from engine.models.registry import MODELS
from engine.settings import OptionValue

_Editor = QComboBox | QSpinBox | QDoubleSpinBox


class OptionsForm(QWidget):
    """`values()` holds only what differs from the defaults, as `Settings.model_options` does."""

    #: The user changed a value. `set_model` does not emit it.
    changed = Signal()

    def __init__(
        self, model: str | None = None, values: Mapping[str, OptionValue] | None = None
    ) -> None:
        super().__init__()
        self.editors: dict[str, _Editor] = {}
        self._options: tuple[Option, ...] = ()
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 0, 0)
        self._form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self._form.setRowWrapPolicy(QFormLayout.RowWrapPolicy.WrapLongRows)
        if model is not None:
            self.set_model(model, values)

    def set_model(self, model: str, values: Mapping[str, OptionValue] | None = None) -> None:
        while self._form.rowCount():
            self._form.removeRow(0)
        self._options = options_of(MODELS[model].Options) if model in MODELS else ()
        self.editors = {}
        for option in self._options:
            editor = self._editor(option, (values or {}).get(option.name, option.default))
            title = label(str(option.about.title), wrap=False)
            editor.setAccessibleName(title.text())
            editor.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
            for widget in (title, editor):
                widget.setToolTip(tooltip(str(option.about.help)))
            self._form.addRow(title, editor)
            self.editors[option.name] = editor
        if not self._options:
            self._form.addRow(label(_("This model has no options."), "muted"))

    def values(self) -> dict[str, OptionValue]:
        shown = {
            name: editor.currentData() if isinstance(editor, QComboBox) else editor.value()
            for name, editor in self.editors.items()
        }
        return {o.name: shown[o.name] for o in self._options if shown[o.name] != o.default}

    def _editor(self, option: Option, value: OptionValue) -> _Editor:
        if option.choices:
            choice = QComboBox()
            for name, title in zip(option.choices, option.about.choices, strict=True):
                choice.addItem(str(title), name)
            choice.setCurrentIndex(max(choice.findData(value), 0))
            choice.currentIndexChanged.connect(lambda index: self.changed.emit())
            return choice
        try:
            number = float(value)
        except ValueError:
            number = option.default
        box: QSpinBox | QDoubleSpinBox
        if isinstance(option.default, int):
            box = QSpinBox(minimum=int(option.low), maximum=int(option.high))
            box.setGroupSeparatorShown(True)
            box.setValue(int(min(max(number, option.low), option.high)))
        else:
            box = QDoubleSpinBox(decimals=4, singleStep=0.005)
            box.setRange(option.low, option.high)
            box.setValue(number)
        box.setKeyboardTracking(False)
        box.valueChanged.connect(lambda number: self.changed.emit())
        return box
