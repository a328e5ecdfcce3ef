"""A file's cells, with each column's role above it and the findings marked where they are."""

from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, QPoint, Qt, Signal
from PySide6.QtGui import QColor, QFont
from PySide6.QtWidgets import QComboBox, QMenu, QTableView, QWidget

from desktop.pages.data.titles import column_titles
from desktop.theme import colours
from desktop.widgets.basic import column, label, row, tooltip
from desktop.widgets.table_model import Index
from engine.findings import Finding
from engine.i18n import _
from engine.intake.choices import COLUMN_ROLES
from engine.intake.grid import letter_of
from reports.content.findings import severity_status
from reports.content.formats import SYMBOLS

if TYPE_CHECKING:
    from engine.intake.preview import Excerpt, Preview

_ROOT = QModelIndex()
_ROLE = Qt.ItemDataRole
_LONGEST_TEXT = 200
_WIDEST = 220
_MEASURED_ROWS = 25


class _Cells(QAbstractTableModel):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.excerpt: Excerpt | None = None
        self._titles: dict[str, str] = {}
        self._marks: dict[tuple[int, int | None], Finding] = {}

    def show(self, preview: "Preview") -> None:
        self.beginResetModel()
        excerpt = self.excerpt = preview.excerpt
        self._titles = column_titles(preview.file.role)
        header = [at for at, number in enumerate(excerpt.rows) if number in excerpt.header_rows]
        self._marks = {}
        for finding, (at, across) in excerpt.places.items():
            at = header[0] if at is None and across is not None and header else at
            if at is not None and finding.severity != "info":
                self._marks.setdefault((at, across), finding)
        self.endResetModel()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() or self.excerpt is None else len(self.excerpt.cells)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() or self.excerpt is None else len(self.excerpt.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if self.excerpt is None or role != _ROLE.DisplayRole:
            return None
        if orientation == Qt.Orientation.Vertical:
            return self.excerpt.rows[section] + 1
        title = self._titles.get(self.excerpt.roles[section] or "ignore", self._titles["ignore"])
        return f"{letter_of(self.excerpt.columns[section])}: {title} ▾"

    def data(self, index: Index, role: int = 0) -> Any:
        if (excerpt := self.excerpt) is None:
            return None
        at, across = index.row(), index.column()
        finding = self._marks.get((at, across)) or self._marks.get((at, None))
        is_header = excerpt.rows[at] in excerpt.header_rows
        if role == _ROLE.DisplayRole:
            text = " ".join(excerpt.cells[at][across][:_LONGEST_TEXT].split())
            marked = finding and ((at, across) in self._marks or across == 0)
            return (
                f"{SYMBOLS[severity_status(finding).level]} {text}" if finding and marked else text
            )
        if role == _ROLE.BackgroundRole and finding:
            return QColor(colours().tints[severity_status(finding).level])
        if role == _ROLE.ToolTipRole:
            return tooltip(
                str(finding.message) if finding else excerpt.cells[at][across][:_LONGEST_TEXT]
            )
        used = excerpt.rows[at] in excerpt.used_rows and excerpt.roles[across] in self._titles
        used = used and excerpt.roles[across] != "ignore"
        if role == _ROLE.ForegroundRole and not (used or is_header):
            return QColor(colours().levels["neutral"])
        if role == _ROLE.FontRole and (is_header or not used):
            font = QFont()
            font.setBold(is_header)
            font.setItalic(not is_header)
            return font
        return None


class SheetView(QWidget):
    #: A column's name, and the role that the user gave it; an empty role withdraws the choice.
    role_chosen = Signal(str, str)

    def __init__(self) -> None:
        super().__init__()
        self._preview: Preview | None = None
        self._model = _Cells(self)
        self.view = QTableView()
        self.view.setModel(self._model)
        self.view.setAccessibleName(_("The file's cells"))
        self.view.setWordWrap(False)
        self.view.setTabKeyNavigation(False)
        self.view.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.view.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.view.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.view.horizontalHeader().sectionClicked.connect(self._offer_roles)
        self.view.selectionModel().currentColumnChanged.connect(self._show_role)
        self._column = label(wrap=False)
        self.role = QComboBox()
        self.role.setAccessibleName(_("The role of the selected column"))
        self.role.setMaxVisibleItems(30)
        self.role.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.role.activated.connect(lambda: self._choose(self.role.currentData()))
        hint = label(_("Cells in grey italics are not used."), "muted", wrap=False)
        layout = column(row(self._column, self.role, None, hint), self.view)
        layout.setContentsMargins(0, 6, 0, 0)
        self.setLayout(layout)

    def show_preview(self, preview: "Preview") -> None:
        same = self._preview is not None and self._preview.file.data is preview.file.data
        across = max(self.view.currentIndex().column(), 0) if same else 0
        self._preview = preview
        self._model.show(preview)
        self.role.clear()
        self.role.addItem(_("Automatic"), "")
        titles = column_titles(preview.file.role)
        for key in COLUMN_ROLES[preview.file.role]:
            self.role.addItem(titles[key], key)
        self._fit(preview.excerpt)
        self._span_titles(preview.excerpt)
        self.view.setCurrentIndex(self._model.index(0, min(across, self._model.columnCount() - 1)))
        self._show_role()

    def go_to(self, finding: Finding) -> None:
        at, across = (
            self._preview.excerpt.places.get(finding, (None, None))
            if self._preview
            else (None, None)
        )
        if at is not None or across is not None:
            index = self._model.index(at or 0, across or 0)
            self.view.setCurrentIndex(index)
            self.view.scrollTo(index, QTableView.ScrollHint.PositionAtCenter)

    def _fit(self, excerpt: "Excerpt") -> None:
        metrics = self.view.fontMetrics()
        shown = excerpt.header_rows | excerpt.used_rows
        rows = [
            cells
            for number, cells in zip(excerpt.rows, excerpt.cells, strict=False)
            if number in shown
        ]
        for across in range(len(excerpt.columns)):
            texts = [cells[across][:40] for cells in rows[:_MEASURED_ROWS]]
            widest = max(texts, key=lambda text: len(text.encode("gb18030", "replace")), default="")
            title = self._model.headerData(across, Qt.Orientation.Horizontal, _ROLE.DisplayRole)
            width = max(
                min(metrics.horizontalAdvance(widest), _WIDEST), metrics.horizontalAdvance(title)
            )
            self.view.setColumnWidth(across, round(width * 1.15) + 20)

    def _span_titles(self, excerpt: "Excerpt") -> None:
        """A title or a footer runs on over the blank cells beside it, as in a spreadsheet."""
        self.view.clearSpans()
        used = excerpt.used_rows | excerpt.header_rows
        for at, cells in enumerate(excerpt.cells):
            if len(cells) > 1 and cells[0] and not any(cells[1:]) and excerpt.rows[at] not in used:
                self.view.setSpan(at, 0, 1, len(cells))

    def _show_role(self) -> None:
        across = self.view.currentIndex().column()
        excerpt = self._preview.excerpt if self._preview else None
        self.role.setEnabled(across >= 0)
        if excerpt is None or not 0 <= across < len(excerpt.columns):
            self._column.setText("")
            return
        self._column.setText(_("Column {letter} is", letter=letter_of(excerpt.columns[across])))
        found = self.role.findData(excerpt.roles[across])
        self.role.setCurrentIndex(found if found > 0 else self.role.findData("ignore"))

    def _offer_roles(self, across: int) -> None:
        at = max(self.view.rowAt(0), 0)
        self.view.setCurrentIndex(self._model.index(at, across))
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        for index in range(self.role.count()):
            action = menu.addAction(self.role.itemText(index).replace("&", "&&"))
            action.setCheckable(True)
            action.setChecked(index == self.role.currentIndex())
            action.setData(self.role.itemData(index))
        menu.triggered.connect(lambda action: self._choose(action.data()))
        header = self.view.horizontalHeader()
        menu.popup(
            header.mapToGlobal(QPoint(header.sectionViewportPosition(across), header.height()))
        )

    def _choose(self, key: str) -> None:
        across = self.view.currentIndex().column()
        if self._preview is not None and across >= 0:
            self.role_chosen.emit(self._preview.excerpt.names[across], key)
