"""Tables in the PDF. A figure is never broken or cut: a wide table goes on in a second part."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from reportlab.platypus import CondPageBreak, Flowable, KeepTogether, Spacer, TableStyle
from reportlab.platypus import Table as Grid

from engine.i18n import _
from reports.content.blocks import Cell, Column, Status, Table
from reports.content.formats import NUMERIC, Footnotes, settled_columns
from reports.palette import LIGHT
from reports.pdf.paragraphs import paragraph, words
from reports.pdf.text import base_font, width

_SIZES = (7.8, 7.2, 6.6)
_PADDING = 4
#: The gap between a column of figures and the text that follows it, at a font size of 1.
_APART = 0.9
#: The least width of a column of text that wraps, in characters.
_WRAPS_AT = 13
#: A table of up to this many rows is never split between pages.
_SHORT = 7
#: The fewest rows that go on to the next page.
_LAST_ROWS = 3


@dataclass(frozen=True)
class _Lane:
    """A column with its texts, and the widths that it needs and wants at a font size of 1."""

    column: Column
    cells: Sequence[Cell]
    texts: Sequence[str]
    least: float
    most: float
    apart: bool = False

    @property
    def filled(self) -> float:
        """The share of its cells that hold text."""
        return sum(map(bool, self.texts)) / max(1, len(self.texts))

    def set_apart(self) -> "_Lane":
        return replace(self, least=self.least + _APART, most=self.most + _APART, apart=True)


def table_flowables(table: Table, room: float) -> list[Flowable]:
    printed = table.rows[: table.printed_rows]
    rows = [*printed, *([table.total] if table.total else [])]
    columns, footnotes = settled_columns(table), Footnotes()
    texts = [footnotes.row_texts(row, columns) for row in rows]
    lanes = [
        _lane(column, [row[i] for row in rows], [row[i] for row in texts], bool(table.total))
        for i, column in enumerate(columns)
    ]
    for index in range(1, len(lanes)):
        if columns[index - 1].kind in NUMERIC and columns[index].kind not in NUMERIC:
            lanes[index] = lanes[index].set_apart()
    size = next((s for s in _SIZES if _needed(lanes, s) <= room), _SIZES[1])
    body: list[Flowable] = []
    if table.title:
        body += [caption(table.title), Spacer(0, 4)]
    for part in _parts(lanes, size, room):
        body += [_grid(part, size, room, bool(table.total)), Spacer(0, 4)]
    notes = (*footnotes.lines(), _left_out(len(printed), len(table.rows)), table.note)
    body += [paragraph(note, 7.4, LIGHT.muted) for note in notes if note]
    return [KeepTogether(body)] if len(rows) <= _SHORT else [CondPageBreak(110), *body]


def caption(title: str) -> Flowable:
    """The title of a table or a chart."""
    text = paragraph(title, 9.5, bold=True)
    text.spaceBefore = 4
    return text


def _left_out(printed: int, count: int) -> str:
    if printed == count:
        return ""
    return _(
        "{printed:,} of {count:,} rows are shown here. The workbook has them all.",
        printed=printed,
        count=count,
    )


def _lane(column: Column, cells: Sequence[Cell], texts: Sequence[str], has_total: bool) -> _Lane:
    widths = [width(text, 1, has_total and i == len(texts) - 1) for i, text in enumerate(texts)]
    widest = max(widths, default=0.0)
    fixed = [w for w, cell in zip(widths, cells, strict=True) if not isinstance(cell, str | Status)]
    title = width(column.title, 1, bold=True)
    word = max((width(w.rstrip(), 1, bold=True) for w in words(column.title)), default=0.0)
    least = max(*fixed, min(widest, _WRAPS_AT * 0.62), min(word, _WRAPS_AT), title / 2.6)
    return _Lane(column, cells, texts, least, max(least, widest, min(title, 14)))


def _points(size: float, characters: float) -> float:
    return size * characters + 2 * _PADDING + 0.5


def _needed(lanes: Sequence[_Lane], size: float) -> float:
    return sum(_points(size, lane.least) for lane in lanes)


def _parts(lanes: Sequence[_Lane], size: float, room: float) -> list[list[_Lane]]:
    """The columns in even groups that fit the page, each starting with the first column."""
    first, others = lanes[0], lanes[1:]
    for count in range(1, len(others) + 1):
        step = -(-len(others) // count)
        parts = [[first, *others[i : i + step]] for i in range(0, len(others), step)]
        if all(_needed(part, size) <= room for part in parts):
            return parts
    return [list(lanes)]


def _widths(lanes: Sequence[_Lane], size: float, room: float) -> list[float]:
    """Short texts get their whole width first, and long ones share the rest."""
    widths = [_points(size, lane.least) for lane in lanes]
    wanted = [_points(size, lane.most) - given for lane, given in zip(lanes, widths, strict=True)]
    spare = room - sum(widths)
    order = sorted(range(len(lanes)), key=wanted.__getitem__)
    for place, index in enumerate(order):
        weights = [(wanted[i] * lanes[i].filled) ** 0.5 for i in order[place:]]
        share = spare * weights[0] / sum(weights) if sum(weights) else 0.0
        given = min(wanted[index], max(share, spare / len(weights) / 2))
        widths[index] += given
        spare -= given
    return [given + spare / len(widths) for given in widths]


def _grid(lanes: Sequence[_Lane], size: float, room: float, has_total: bool) -> Grid:
    count = len(lanes[0].cells)
    header = [_text(lane, lane.column.title, None, size, True) for lane in lanes]
    body = [
        [_text(n, n.texts[i], n.cells[i], size, has_total and i == count - 1) for n in lanes]
        for i in range(count)
    ]
    style: list[tuple[Any, ...]] = [
        ("VALIGN", (0, 0), (-1, 0), "BOTTOM"),
        ("BACKGROUND", (0, 0), (-1, 0), LIGHT.tints["neutral"]),
        ("LINEBELOW", (0, 0), (-1, 0), 0.7, LIGHT.accent),
        ("LINEBELOW", (0, -1), (-1, -1), 0.5, LIGHT.rule),
        ("ROWBACKGROUNDS", (0, 1), (-1, -1), [LIGHT.paper, LIGHT.stripe]),
    ]
    style += [
        ("LEFTPADDING", (index, 0), (index, -1), _PADDING + size * _APART)
        for index, lane in enumerate(lanes)
        if lane.apart
    ]
    if has_total:
        style.append(("LINEABOVE", (0, -1), (-1, -1), 0.7, LIGHT.muted))
    if count > _LAST_ROWS and all(len(t) < 200 for lane in lanes for t in lane.texts[-_LAST_ROWS:]):
        style.append(("NOSPLIT", (0, -_LAST_ROWS), (-1, -1)))
    # A row taller than a page is the only kind that may be split.
    tall = any(len(text) > 900 for lane in lanes for text in lane.texts)
    grid = Grid([header, *body], _widths(lanes, size, room), repeatRows=1, splitInRow=int(tall))
    grid.setStyle(padded(_PADDING, 2.2, *style))
    return grid


def _text(lane: _Lane, text: str, cell: Cell, size: float, bold: bool) -> Flowable:
    colour = LIGHT.levels[cell.level] if isinstance(cell, Status) else LIGHT.ink
    return paragraph(text, size, colour, bold, "right" if lane.column.kind in NUMERIC else "left")


def padded(across: float, down: float, *commands: tuple[Any, ...]) -> TableStyle:
    """A style for any grid. It names our font, or reportlab would refer to Helvetica."""
    cells = ((0, 0), (-1, -1))
    sides = {"LEFT": across, "RIGHT": across, "TOP": down, "BOTTOM": down}
    paddings = [(f"{side}PADDING", *cells, amount) for side, amount in sides.items()]
    basics = [("FONTNAME", *cells, base_font()), ("VALIGN", *cells, "TOP")]
    return TableStyle([*basics, *paddings, *commands])
