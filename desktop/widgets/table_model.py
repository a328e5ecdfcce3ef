"""A content `Table` as a Qt model that sorts and filters."""

import csv
import datetime as dt
import io
from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor, QFont

from desktop.theme import colours
from desktop.widgets.basic import tooltip
from reports.content.blocks import Amount, Cell, Missing, Status, Table
from reports.content.formats import NUMERIC, Footnotes, cell_text, settled_columns

Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_ROLE = Qt.ItemDataRole
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class TableModel(QAbstractTableModel):
    """Sorts by itself: a proxy model would call into Python for every comparison."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.set_table(Table("", (), ()))

    def set_table(self, table: Table) -> None:
        self.beginResetModel()
        self.table, self.columns = table, settled_columns(table)
        self.footnotes = Footnotes()
        for cells in table.rows:
            for cell, column in zip(cells, self.columns, strict=True):
                if type(cell) is Missing:
                    self.footnotes.text(cell, column)
        self._order = list(range(len(table.rows)))
        self._shown, self._wanted = self._order, ""
        self.endResetModel()

    def source_row(self, row: int) -> int | None:
        """The index in `table.rows` of a row on screen; None for the total."""
        return self._shown[row] if 0 <= row < len(self._shown) else None

    def cells(self, row: int) -> Sequence[Cell]:
        source = self.source_row(row)
        return self.table.total or () if source is None else self.table.rows[source]

    def text(self, row: int, column: int) -> str:
        return self.footnotes.text(self.cells(row)[column], self.columns[column])

    def set_filter(self, wanted: str) -> None:
        """Show only the rows in which some text or date contains `wanted`."""
        self.beginResetModel()
        self._wanted = wanted.strip().casefold()
        self._shown = [row for row in self._order if self._matches(self.table.rows[row])]
        self.endResetModel()

    def _matches(self, cells: Sequence[Cell]) -> bool:
        texts = (cell_text(c) for c in cells if isinstance(c, str | Status | dt.date))
        return not self._wanted or any(self._wanted in text.casefold() for text in texts)

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._order = list(range(len(self.table.rows)))
        if 0 <= column < len(self.columns):
            keys = [_sort_key(cells[column]) for cells in self.table.rows]
            self._order.sort(key=keys.__getitem__, reverse=order == Qt.SortOrder.DescendingOrder)
            self._order.sort(key=lambda row: keys[row][0])
        self.set_filter(self._wanted)

    def as_tabs(self, rows: Sequence[int], columns: Sequence[int]) -> str:
        """Cells with their headers, unrounded, as Excel takes them from the clipboard."""
        text = io.StringIO()
        writer = csv.writer(text, dialect="excel-tab", lineterminator="\n")
        writer.writerow(_for_excel(self.columns[column].title) for column in columns)
        writer.writerows([_for_excel(self.cells(r)[c]) for c in columns] for r in rows)
        return text.getvalue()

    def rowCount(self, parent: Index = _ROOT) -> int:
        has_total = self.table.total is not None and not self._wanted
        return 0 if parent.isValid() else len(self._shown) + has_total

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.columns):
            return None
        column = self.columns[section]
        if role == _ROLE.DisplayRole:
            return column.title
        if role == _ROLE.TextAlignmentRole:
            return _RIGHT if column.kind in NUMERIC else _LEFT
        return tooltip(column.help) if role == _ROLE.ToolTipRole else None

    def data(self, index: Index, role: int = 0) -> Any:
        row, column = index.row(), index.column()
        if role == _ROLE.DisplayRole:
            return self.text(row, column)
        if role == _ROLE.TextAlignmentRole:
            return _RIGHT if self.columns[column].kind in NUMERIC else _LEFT
        if role == _ROLE.ForegroundRole:
            cell = self.cells(row)[column]
            return QColor(colours().levels[cell.level]) if isinstance(cell, Status) else None
        if role == _ROLE.ToolTipRole:
            cell = self.cells(row)[column]
            return tooltip(cell_text(cell)) if isinstance(cell, str | Missing) else None
        if role == _ROLE.FontRole and self.source_row(row) is None:
            bold = QFont()
            bold.setBold(True)
            return bold
        return None


def _sort_key(cell: Cell) -> tuple[int, float, str]:
    """Numbers, then texts, then cells without a value, whichever way the column is sorted."""
    if isinstance(cell, Amount):
        return 0, cell.value, ""
    if isinstance(cell, dt.date):
        return 0, cell.toordinal(), ""
    if isinstance(cell, str | Status):
        return 1, 0, cell_text(cell).casefold()
    return (2, 0, "") if cell is None or isinstance(cell, Missing) else (0, cell, "")


def _for_excel(cell: Cell) -> str:
    if isinstance(cell, str):
        # Pasted bare, Excel would run a formula and strip the zeros from a code.
        changes = cell[:1] in ("=", "+", "-", "@") or (cell.isdecimal() and cell[0] == "0")
        return '="' + cell.replace('"', '""') + '"' if changes else cell
    if isinstance(cell, Amount):
        return str(cell.value)
    return str(cell) if isinstance(cell, int | float) else cell_text(cell)
