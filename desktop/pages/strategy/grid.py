"""A grid to type and paste into, as in a spreadsheet."""

import csv
import io
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, Qt
from PySide6.QtGui import QAction, QColor, QKeySequence
from PySide6.QtWidgets import QAbstractItemDelegate, QApplication, QLineEdit, QTableView

from desktop.theme import colours
from desktop.widgets.basic import tooltip
from desktop.widgets.table_model import Index
from engine.i18n import _
from engine.strategy.entries import parse_grid
from reports.content.blocks import Level
from reports.content.formats import SYMBOLS

Place = tuple[int, int]
_ROOT = QModelIndex()
_ROLE = Qt.ItemDataRole
_LONGEST_HEADER = 32


@dataclass(frozen=True)
class Field:
    """One cell. A `level` tints it and adds its symbol; `note` is its tooltip.

    `shown` stands in for a long `text` until the cell is edited.
    """

    text: str = ""
    editable: bool = False
    level: Level | None = None
    note: str = ""
    shown: str = ""


class _Model(QAbstractTableModel):
    def __init__(self, grid: "Grid") -> None:
        super().__init__(grid)
        self.grid = grid
        self.rows: Sequence[str] = ()
        self.columns: Sequence[str] = ()
        self.field: Callable[[int, int], Field] = lambda row, column: Field()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        names = self.columns if orientation == Qt.Orientation.Horizontal else self.rows
        if role == _ROLE.DisplayRole:
            name = names[section]
            return name if len(name) <= _LONGEST_HEADER else name[: _LONGEST_HEADER - 1] + "…"
        return tooltip(names[section]) if role == _ROLE.ToolTipRole else None

    def flags(self, index: Index) -> Qt.ItemFlag:
        editable = index.isValid() and self.grid.takes((index.row(), index.column()))
        return super().flags(index) | (Qt.ItemFlag.ItemIsEditable if editable else Qt.ItemFlag(0))

    def data(self, index: Index, role: int = 0) -> Any:
        if role == _ROLE.TextAlignmentRole:
            return Qt.AlignmentFlag.AlignCenter
        if role not in (_ROLE.DisplayRole, _ROLE.EditRole, _ROLE.BackgroundRole, _ROLE.ToolTipRole):
            return None
        field = self.field(index.row(), index.column())
        if role == _ROLE.BackgroundRole:
            plain = colours().paper if field.editable else colours().stripe
            return QColor(colours().tints[field.level] if field.level else plain)
        if role == _ROLE.ToolTipRole:
            return tooltip(field.note)
        if role == _ROLE.EditRole:
            return field.text
        return f"{SYMBOLS[field.level]} {field.text}" if field.level else field.shown or field.text

    def setData(self, index: Index, value: Any, role: int = _ROLE.EditRole) -> bool:
        if value != self.field(index.row(), index.column()).text:
            self.grid.typed({(index.row(), index.column()): str(value)})
        return True


class Grid(QTableView):
    """It holds no values: `typed` and `pasted` hand them on, and `present` shows the outcome."""

    def __init__(
        self,
        name: str,
        typed: Callable[[dict[Place, str]], object],
        pasted: Callable[[list[list[str]], Place], object],
    ) -> None:
        super().__init__()
        self.typed, self._pasted, self.locked = typed, pasted, False
        self._model = _Model(self)
        self.setModel(self._model)
        self.setAccessibleName(name)
        self.setWordWrap(False)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 10)
        self.horizontalHeader().setResizeContentsPrecision(30)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        for text, keys, slot in (
            (_("Copy"), QKeySequence.StandardKey.Copy, self.copy),
            (_("Paste"), QKeySequence.StandardKey.Paste, self.paste),
            (_("Clear the cells"), QKeySequence.StandardKey.Delete, lambda: self.fill("")),
        ):
            action = QAction(text, self)
            action.setShortcut(keys)
            action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
            action.triggered.connect(slot)
            self.addAction(action)

    def present(
        self, rows: Sequence[str], columns: Sequence[str], field: Callable[[int, int], Field]
    ) -> bool:
        """Show these cells, and say whether the headers changed. An open editor keeps its text."""
        model = self._model
        if (rows, columns) == (model.rows, model.columns):
            model.field = field
            # Not dataChanged, which would put the stored text back into an open editor.
            self.viewport().update()
            return False
        self.commit()
        row, column = self.place()
        model.beginResetModel()
        model.rows, model.columns, model.field = rows, columns, field
        model.endResetModel()
        self.resizeColumnsToContents()
        self.go_to((min(row, len(rows) - 1), min(column, len(columns) - 1)))
        return True

    def place(self) -> Place:
        return max(self.currentIndex().row(), 0), max(self.currentIndex().column(), 0)

    def go_to(self, place: Place) -> None:
        self.setCurrentIndex(self._model.index(*place))

    def field_at(self, place: Place) -> Field:
        return self._model.field(*place)

    def takes(self, place: Place) -> bool:
        return not self.locked and self.field_at(place).editable

    def selection(self) -> list[Place]:
        return sorted((index.row(), index.column()) for index in self.selectedIndexes())

    def fill(self, text: str) -> None:
        """Put one text into every selected cell that takes it."""
        if cells := {place: text for place in self.selection() if self.takes(place)}:
            self.typed(cells)

    def copy(self) -> None:
        rows, columns = (sorted({place[side] for place in self.selection()}) for side in (0, 1))
        text = io.StringIO()
        writer = csv.writer(text, dialect="excel-tab", lineterminator="\n")
        writer.writerows([self.field_at((r, c)).text for c in columns] for r in rows)
        QApplication.clipboard().setText(text.getvalue())

    def paste(self) -> None:
        if not self.locked and (text := QApplication.clipboard().text()).strip():
            self._pasted(parse_grid(text), min(self.selection(), default=self.place()))

    def commit(self) -> None:
        """Take the text of a cell that is still being typed in."""
        if self.state() == QTableView.State.EditingState:
            for editor in self.viewport().findChildren(QLineEdit):
                if not editor.isHidden():
                    self.commitData(editor)
                    self.closeEditor(editor, QAbstractItemDelegate.EndEditHint.NoHint)
