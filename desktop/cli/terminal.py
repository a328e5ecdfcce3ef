"""Report content in a terminal. Charts are left to the window and the reports."""

from collections.abc import Iterable

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from engine.i18n import _
from reports.content.blocks import Block, Heading, Notice, Paragraph, Table, Tiles
from reports.content.formats import NUMERIC, SYMBOLS, Footnotes, cell_text, settled_columns

_UNBOUNDED = 400


def show(blocks: Iterable[Block]) -> None:
    console = Console(markup=False, highlight=False, emoji=False)
    for block in blocks:
        if isinstance(block, Heading):
            console.print(Text("\n" + block.text, "bold"))
        elif isinstance(block, Paragraph):
            console.print(block.text, soft_wrap=True)
        elif isinstance(block, Notice):
            console.print(f"{SYMBOLS[block.level]} {block.text}", soft_wrap=True)
        elif isinstance(block, Tiles):
            for tile in block.tiles:
                note = f" ({tile.note})" if tile.note else ""
                console.print(f"{tile.label}: {cell_text(tile.value)}{note}", soft_wrap=True)
        elif isinstance(block, Table) and block.printed_rows != 0:
            _show_table(console, block)


def _show_table(console: Console, table: Table) -> None:
    columns, notes = settled_columns(table), Footnotes()
    drawn = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for column in columns:
        side = "right" if column.kind in NUMERIC else "left"
        drawn.add_column(Text(column.title), justify=side, overflow="fold", max_width=60)  # type: ignore[arg-type]
    printed = table.rows[: table.printed_rows]
    for cells in [*printed, *([table.total] if table.total else [])]:
        drawn.add_row(*map(Text, notes.row_texts(cells, columns)))
    console.print(Text("\n" + table.title, "bold"), soft_wrap=True)
    # Squeezing a wide table into the terminal would break figures across lines.
    Console(width=_UNBOUNDED).print(drawn)
    more = len(table.rows) - len(printed)
    for line in (*notes.lines(), more and _("{count:,} more rows.", count=more), table.note):
        if line:
            console.print(line, soft_wrap=True)
