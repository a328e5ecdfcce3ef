"""The list in which series are ticked."""

from collections.abc import Sequence

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QLineEdit, QListWidget, QListWidgetItem, QWidget

from desktop.widgets.basic import button, column, row
from engine.i18n import _

#: The portfolio's key, which no instrument can have.
PORTFOLIO = ""
_TICKED, _CLEAR = Qt.CheckState.Checked, Qt.CheckState.Unchecked


class SeriesList(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.entries: list[tuple[str, str]] = []
        self.list = QListWidget()
        self.list.setUniformItemSizes(True)
        self.list.setAccessibleName(_("Series to fit"))
        self.list.setMinimumHeight(90)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.itemChanged.connect(lambda item: self.changed.emit())
        self.filter = QLineEdit(placeholderText=_("Filter"), clearButtonEnabled=True)
        self.filter.setAccessibleName(_("Filter the series"))
        self.filter.textChanged.connect(self._apply_filter)
        every = button(_("All"), lambda: self._tick_all(True))
        none = button(_("None"), lambda: self._tick_all(False))
        self.setLayout(column(row(self.filter, every, none), self.list))

    def set_entries(self, entries: Sequence[tuple[str, str]], tick_all: bool = False) -> None:
        """Keys and their labels. Ticks are kept where they can be, or else go to the first."""
        if list(entries) == self.entries:
            return
        keys = [key for key, _text in entries]
        ticked = set(keys if tick_all else set(self.ticked()) & set(keys) or keys[:1])
        self.entries = list(entries)
        with QSignalBlocker(self.list):
            self.list.clear()
            for key, text in entries:
                item = QListWidgetItem(text)
                item.setCheckState(_TICKED if key in ticked else _CLEAR)
                self.list.addItem(item)
        self.filter.clear()

    def ticked(self) -> list[str]:
        return [
            key
            for index, (key, _text) in enumerate(self.entries)
            if self.list.item(index).checkState() == _TICKED
        ]

    def _tick_all(self, ticked: bool) -> None:
        """All ticks what the filter shows; None clears everything."""
        with QSignalBlocker(self.list.model()):
            for index in range(self.list.count()):
                if not (ticked and self.list.isRowHidden(index)):
                    self.list.item(index).setCheckState(_TICKED if ticked else _CLEAR)
        self.list.viewport().update()
        self.changed.emit()

    def _apply_filter(self, text: str) -> None:
        wanted = text.strip().casefold()
        for index, (_key, label) in enumerate(self.entries):
            self.list.setRowHidden(index, wanted not in label.casefold())
