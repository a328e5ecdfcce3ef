"""A table that sorts, filters and copies into Excel."""

from PySide6.QtCore import QEvent, QObject, Qt, QTimer, Signal
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QApplication, QLineEdit, QTableView, QWidget

from desktop.widgets.basic import column, label, row
from desktop.widgets.table_model import TableModel
from engine.i18n import _
from reports.content.blocks import Table

_FILTER_FROM = 12
_MEASURED_ROWS = 40
_WIDE = 300
_PADDING = 24


class TableView(QWidget):
    """With `most_rows` it is as tall as its rows, up to that many; without, it fills its space."""

    #: The index in `table.rows` of the row that became current, or was double-clicked.
    selected = Signal(int)
    activated = Signal(int)

    def __init__(self, table: Table | None = None, most_rows: int | None = None) -> None:
        super().__init__()
        self._most_rows = most_rows
        self._widths: list[int] = []
        self.model = TableModel(self)
        self.view = self._build_view()
        self._title, self._note = label(role="heading"), label(role="muted")
        self._filter = QLineEdit(placeholderText=_("Filter"), clearButtonEnabled=True)
        self._filter.setAccessibleName(_("Filter"))
        self._filter.setFixedWidth(200)
        self._filter.textChanged.connect(self.model.set_filter)
        top = row(self._title, None, self._filter)
        top.setStretch(0, 1)
        self.setLayout(column(top, self.view, self._note))
        self.set_table(table or self.model.table)

    def _build_view(self) -> QTableView:
        view = QTableView()
        view.setModel(self.model)
        view.setAlternatingRowColors(True)
        view.setShowGrid(False)
        view.setTabKeyNavigation(False)
        view.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        view.verticalHeader().hide()
        view.verticalHeader().setDefaultSectionSize(view.fontMetrics().height() + 10)
        view.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        view.horizontalHeader().setSortIndicatorClearable(True)
        view.horizontalHeader().setHighlightSections(False)
        view.setSortingEnabled(True)
        view.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        copy, copy_all = QAction(_("Copy"), view), QAction(_("Copy the whole table"), view)
        copy.setShortcut(QKeySequence.StandardKey.Copy)
        copy.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        copy.triggered.connect(self.copy)
        copy_all.triggered.connect(self.copy_all)
        view.addActions([copy, copy_all])
        view.selectionModel().currentRowChanged.connect(self._announce_selection)
        view.doubleClicked.connect(self._announce_activation)
        view.installEventFilter(self)
        return view

    def set_table(self, table: Table) -> None:
        self._filter.clear()
        self.model.set_table(table)
        self.view.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.view.setAccessibleName(table.title or ", ".join(c.title for c in table.columns))
        notes = "\n".join(filter(None, [*self.model.footnotes.lines(), table.note]))
        for widget, text in ((self._title, table.title), (self._note, notes)):
            widget.setText(text)
            widget.setVisible(bool(text))
        self._filter.setVisible(len(table.rows) >= _FILTER_FROM)
        self._widths = [self._natural_width(index) for index in range(len(table.columns))]
        self._fit()

    def current_row(self) -> int | None:
        """The index in `table.rows` of the current row."""
        return self.model.source_row(self.view.currentIndex().row())

    def selected_rows(self) -> list[int]:
        rows = {self.model.source_row(r) for r in self._selection()[0]}
        return sorted(r for r in rows if r is not None)

    def copy(self) -> None:
        rows, columns = self._selection()
        if rows:
            QApplication.clipboard().setText(self.model.as_tabs(rows, columns))

    def copy_all(self) -> None:
        everything = range(self.model.rowCount()), range(self.model.columnCount())
        QApplication.clipboard().setText(self.model.as_tabs(*everything))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            QTimer.singleShot(0, self, self._fit)
        return False

    def _selection(self) -> tuple[list[int], list[int]]:
        selection = self.view.selectionModel().selection()
        ranges = [selection.at(index) for index in range(selection.count())]
        rows = {r for part in ranges for r in range(part.top(), part.bottom() + 1)}
        columns = {c for part in ranges for c in range(part.left(), part.right() + 1)}
        return sorted(rows), sorted(columns)

    def _announce_selection(self) -> None:
        if (current := self.current_row()) is not None:
            self.selected.emit(current)

    def _announce_activation(self) -> None:
        if (current := self.current_row()) is not None:
            self.activated.emit(current)

    def _natural_width(self, index: int) -> int:
        count, metrics = self.model.rowCount(), self.view.fontMetrics()
        rows = {*range(min(count, _MEASURED_ROWS)), *range(max(0, count - 2), count)}
        texts = [self.model.text(r, index) for r in rows]
        widest = max(texts, key=lambda text: len(text.encode("gb18030", "replace")), default="")
        title = metrics.horizontalAdvance(self.model.columns[index].title)
        return round(max(metrics.horizontalAdvance(widest) * 1.08, title * 1.18)) + _PADDING

    def _fit(self) -> None:
        """Share the width among the columns; sentences wrap before anything scrolls."""
        view, count = self.view, self.model.rowCount()
        scrolls = self._most_rows is None or count > self._most_rows
        room = view.width() - 4 - (view.verticalScrollBar().sizeHint().width() if scrolls else 0)
        widths = _shared(self._widths, room)
        wraps = any(given < wanted for given, wanted in zip(widths, self._widths, strict=True))
        # Qt's hint leaves out the style sheet's padding, so rows are measured in narrower columns.
        for index, width in enumerate(widths if wraps else ()):
            view.setColumnWidth(index, width - _PADDING // 2)
        usual = view.verticalHeader().defaultSectionSize()
        for index in range(min(count, _MEASURED_ROWS)):
            view.setRowHeight(index, max(usual, view.sizeHintForRow(index) + 6) if wraps else usual)
        for index, width in enumerate(widths):
            view.setColumnWidth(index, width)
        if self._most_rows is not None:
            rows = sum(view.rowHeight(index) for index in range(min(count, self._most_rows)))
            bar = view.horizontalScrollBar().sizeHint().height() if sum(widths) > room else 0
            view.setFixedHeight(view.horizontalHeader().sizeHint().height() + rows + bar + 4)


def _shared(wanted: list[int], room: int) -> list[int]:
    if sum(wanted) <= room:
        return [width + (room - sum(wanted)) // len(wanted) for width in wanted]
    narrow = sum(width for width in wanted if width <= _WIDE)
    share = (room - narrow) / max(1, sum(wanted) - narrow)
    return [width if width <= _WIDE else max(200, int(width * share)) for width in wanted]
