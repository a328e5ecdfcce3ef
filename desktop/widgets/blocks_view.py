"""Report content in the window."""

from collections.abc import Iterable

from PySide6.QtWidgets import QScrollArea, QWidget

from desktop.widgets.basic import card, clear, column, label, notice, row, tooltip
from desktop.widgets.chart_view import ChartView
from desktop.widgets.table_view import TableView
from reports.content.blocks import (
    Block,
    Heading,
    Missing,
    Notice,
    Paragraph,
    Status,
    Table,
    Tile,
    Tiles,
)
from reports.content.formats import cell_text

_MOST_ROWS = 16


class BlocksPanel(QWidget):
    """Blocks one below the other, as tall as they need to be."""

    def __init__(self, blocks: Iterable[Block] = ()) -> None:
        super().__init__()
        self._layout = column()
        self._layout.setSpacing(12)
        self.setLayout(self._layout)
        self.set_blocks(blocks)

    def set_blocks(self, blocks: Iterable[Block]) -> None:
        self.blocks = list(blocks)
        clear(self._layout)
        for block in self.blocks:
            self._layout.addWidget(_widget(block))


class BlocksView(QScrollArea):
    """The same in an area that scrolls, for a tab or the body of a page."""

    def __init__(self, blocks: Iterable[Block] = ()) -> None:
        super().__init__()
        self._panel = BlocksPanel(blocks)
        layout = column(self._panel, None)
        layout.setContentsMargins(0, 10, 6, 6)
        layout.setStretch(1, 1)
        content = QWidget()
        content.setLayout(layout)
        self.setWidgetResizable(True)
        self.setWidget(content)

    @property
    def blocks(self) -> list[Block]:
        return self._panel.blocks

    def set_blocks(self, blocks: Iterable[Block]) -> None:
        self._panel.set_blocks(blocks)


def _widget(block: Block) -> QWidget:
    if isinstance(block, Heading):
        return label(block.text, "title")
    if isinstance(block, Paragraph):
        return label(block.text)
    if isinstance(block, Notice):
        return notice(block.level, block.text)
    if isinstance(block, Table):
        return TableView(block, _MOST_ROWS)
    if isinstance(block, Tiles):
        strip, layout = QWidget(), row()
        for tile in block.tiles:
            layout.addWidget(_tile(tile), 1)
        strip.setLayout(layout)
        return strip
    return ChartView(block)


def _tile(tile: Tile) -> QWidget:
    value = label(cell_text(tile.value), "" if isinstance(tile.value, Missing) else "figure")
    if isinstance(tile.value, Status):
        value.setProperty("level", tile.value.level)
    note = [label(tile.note, "muted")] if tile.note else []
    frame = card(label(tile.label, "muted"), value, *note, None)
    if (layout := frame.layout()) is not None:
        layout.setSpacing(2)
    frame.setAccessibleName(f"{tile.label}: {value.text()}")
    frame.setToolTip(tooltip(tile.help))
    return frame
