"""Each kind of content block, laid out for the PDF."""

from PIL import Image
from reportlab.lib.utils import ImageReader
from reportlab.platypus import Flowable, KeepTogether, Spacer
from reportlab.platypus import Table as Grid

from reports.charts import draw
from reports.content.blocks import (
    Block,
    Chart,
    Heading,
    Missing,
    Notice,
    Paragraph,
    Status,
    Table,
    Tile,
    Tiles,
)
from reports.content.formats import SYMBOLS, cell_text
from reports.palette import LIGHT
from reports.pdf.paragraphs import paragraph
from reports.pdf.tables import caption, padded, table_flowables
from reports.pdf.text import width

_DPI = 190
_CHART_HEIGHT = 168
_TILE_PADDING = 8


class Picture(Flowable):
    def __init__(self, image: Image.Image, width: float, height: float) -> None:
        super().__init__()
        self._image, self.width, self.height = image, width, height

    def draw(self) -> None:
        self.canv.drawImage(ImageReader(self._image), 0, 0, self.width, self.height, mask="auto")


def flowables(block: Block, room: float, chart_height: float = _CHART_HEIGHT) -> list[Flowable]:
    """The block, `room` points wide, with the space that follows it."""
    if isinstance(block, Heading):
        title = paragraph(block.text, 11, LIGHT.accent, bold=True)
        title.spaceBefore, title.spaceAfter = 4, 5
        return [title]
    if isinstance(block, Paragraph):
        return [paragraph(block.text, 8.8), Spacer(0, 7)]
    if isinstance(block, Notice):
        return [_notice(block, room), Spacer(0, 4)]
    if isinstance(block, Tiles):
        return [_tiles(block, room), Spacer(0, 9)]
    if isinstance(block, Table):
        return [] if block.printed_rows == 0 else [*table_flowables(block, room), Spacer(0, 10)]
    return [_chart(block, room, chart_height), Spacer(0, 8)]


def _notice(notice: Notice, room: float) -> Grid:
    colour = LIGHT.levels[notice.level]
    cells = [[paragraph(SYMBOLS[notice.level], 8.4, colour), paragraph(notice.text, 8.4)]]
    style = padded(
        6,
        3.5,
        ("BACKGROUND", (0, 0), (-1, -1), LIGHT.tints[notice.level]),
        ("LINEBEFORE", (0, 0), (0, -1), 2, colour),
        ("RIGHTPADDING", (0, 0), (0, -1), 0),
    )
    return Grid(cells, [16, room - 16], style=style, splitInRow=int(len(notice.text) > 900))


def _tiles(tiles: Tiles, room: float) -> Grid:
    each = room / len(tiles.tiles)
    inner = each - 2 * _TILE_PADDING - 1
    texts = [cell_text(t.value) for t in tiles.tiles if not isinstance(t.value, Missing)]
    size = max(8.5, min([15.0, *(inner / width(text, 1, bold=True) for text in texts if text)]))
    rows = list(zip(*(_tile(tile, size) for tile in tiles.tiles), strict=True))
    gaps = [("LINEAFTER", (0, 0), (-2, -1), 4, LIGHT.paper)] if len(tiles.tiles) > 1 else []
    style = padded(
        _TILE_PADDING,
        1,
        ("BACKGROUND", (0, 0), (-1, -1), LIGHT.stripe),
        ("TOPPADDING", (0, 0), (-1, 0), 7),
        ("BOTTOMPADDING", (0, -1), (-1, -1), 7),
        *gaps,
    )
    return Grid(rows, [each] * len(tiles.tiles), style=style, splitByRow=0)


def _tile(tile: Tile, size: float) -> list[Flowable]:
    colour = LIGHT.levels[tile.value.level] if isinstance(tile.value, Status) else LIGHT.accent
    if isinstance(tile.value, Missing):
        value = paragraph(cell_text(tile.value), 7.8)
    else:
        value = paragraph(cell_text(tile.value), size, colour, bold=True)
    return [paragraph(tile.label, 7.6, LIGHT.muted), value, paragraph(tile.note, 7.2, LIGHT.muted)]


def _chart(chart: Chart, room: float, usual_height: float) -> Flowable:
    bars = len(chart.categories) * (7 + 5 * len(chart.traces))
    height = min(bars + 52, 560) if bars else usual_height
    pixels = draw(chart, (room / 72, height / 72), _DPI).pixels
    picture = Picture(Image.fromarray(pixels).convert("RGB"), room, height)
    note = [paragraph(chart.note, 7.4, LIGHT.muted)] if chart.note else []
    return KeepTogether([caption(chart.title), Spacer(0, 2), picture, *note])
