"""The list in which series are ticked."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QStringListModel, Qt, Signal
from PySide6.QtWidgets import QLineEdit, QListView, QWidget

from desktop.widgets.basic import button, column, row
from desktop.widgets.table_model import Index
from engine.i18n import _

#: The portfolio's key, which no instrument can have.
PORTFOLIO = ""
_TICKED, _CLEAR = Qt.CheckState.Checked, Qt.CheckState.Unchecked
_TICK_ROLE = Qt.ItemDataRole.CheckStateRole


class _Ticks(QStringListModel):
    """An item for each of 5,000 series would stall the window, so the ticks are a set of rows."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.rows: set[int] = set()

    def flags(self, index: Index) -> Qt.ItemFlag:
        flag = Qt.ItemFlag
        return flag.ItemIsEnabled | flag.ItemIsSelectable | flag.ItemIsUserCheckable

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role == _TICK_ROLE:
            return _TICKED if index.row() in self.rows else _CLEAR
        return super().data(index, role)

    def setData(self, index: Index, value: Any, role: int = Qt.ItemDataRole.EditRole) -> bool:
        if role != _TICK_ROLE:
            return False
        (self.rows.add if Qt.CheckState(value) == _TICKED else self.rows.discard)(index.row())
        self.dataChanged.emit(index, index, [role])
        return True


class SeriesList(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.entries: list[tuple[str, str]] = []
        self.list, self._ticks = QListView(), _Ticks(self)
        self.list.setModel(self._ticks)
        self.list.setUniformItemSizes(True)
        self.list.setAccessibleName(_("Series to fit"))
        self.list.setMinimumHeight(90)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._ticks.dataChanged.connect(lambda *cells: self.changed.emit())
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
        self._ticks.rows = {index for index, key in enumerate(keys) if key in ticked}
        self._ticks.setStringList([text for _key, text in entries])
        self.filter.clear()

    def ticked(self) -> list[str]:
        return [self.entries[index][0] for index in sorted(self._ticks.rows)]

    def _tick_all(self, ticked: bool) -> None:
        """All ticks what the filter shows; None clears everything."""
        shown = (index for index in range(len(self.entries)) if not self.list.isRowHidden(index))
        self._ticks.rows = self._ticks.rows.union(shown) if ticked else set()
        self.list.viewport().update()
        self.changed.emit()

    def _apply_filter(self, text: str) -> None:
        wanted = text.strip().casefold()
        for index, (_key, label) in enumerate(self.entries):
            self.list.setRowHidden(index, wanted not in label.casefold())
