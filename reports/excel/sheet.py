"""One sheet of the workbook, filled from the top down."""

import math
from collections.abc import Sequence

from openpyxl.styles import Alignment, Border, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.hyperlink import Hyperlink
from openpyxl.worksheet.worksheet import Worksheet

from reports.content.blocks import Cell, Column, Level, Missing, Status, Table, Tiles
from reports.content.formats import NUMERIC, SYMBOLS
from reports.excel.cells import aligned, fill, font, put, put_text, shown_width
from reports.palette import LIGHT

#: Column widths and the width of running text, in characters.
_NARROWEST, _WIDEST, _TEXT = 11, 60, 112
#: Where tables share a sheet, one table's sentences must not push another's figures out of sight.
_WIDEST_SHARED = 32
_LINE = 15
#: Excel's tallest row holds this many lines.
_MOST_LINES = 27
#: Text that follows a figure is indented, to keep the two apart.
_BESIDE = Alignment(horizontal="left", vertical="top", wrap_text=True, indent=1)
_RULE = Border(top=Side("thin", color="FF" + LIGHT.muted[1:]))


def column_widths(tables: Sequence[Table], least: Sequence[float] = ()) -> list[float]:
    """Widths that suit every table of a sheet, and enough of them to hold running text."""
    widths, most = list(least), _WIDEST if len(tables) == 1 else _WIDEST_SHARED
    for table in tables:
        rows = [*table.rows, *([table.total] if table.total else [])]
        widths += [_NARROWEST] * (len(table.columns) - len(widths))
        for index, column in enumerate(table.columns):
            cells = (row[index] for row in rows)
            widest = max((shown_width(c, column.kind, column.digits) for c in cells), default=0)
            title = shown_width(column.title)
            wanted = max(widest + 2, min(title, max(14, title / 2 + 2)) + 3)
            widths[index] = max(widths[index], min(wanted, most))
    while sum(widths) < _TEXT:
        widths.append(_NARROWEST + 3)
    return widths


def fit_to_paper(sheet: Worksheet, landscape: bool = False) -> None:
    """Printed, the sheet is one A4 page wide."""
    sheet.page_setup.orientation = "landscape" if landscape else "portrait"
    sheet.page_setup.paperSize = sheet.PAPERSIZE_A4
    sheet.page_margins.left = sheet.page_margins.right = 0.5
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.fitToHeight = 0
    sheet.oddFooter.center.text = "&A  &P / &N"


class Sheet:
    def __init__(self, sheet: Worksheet, widths: Sequence[float]) -> None:
        self.sheet, self.row, self._widths = sheet, 1, widths
        for index, width in enumerate(widths, 1):
            sheet.column_dimensions[get_column_letter(index)].width = width
        sheet.sheet_view.showGridLines = False
        fit_to_paper(sheet, landscape=sum(widths) > 1.4 * _TEXT)

    def skip(self, rows: int = 1) -> None:
        self.row += rows

    def freeze(self, columns: int = 0) -> None:
        """Keep what has been written so far in view."""
        self.sheet.freeze_panes = f"{get_column_letter(columns + 1)}{self.row}"

    def title(self, text: str, size: float = 16, colour: str = LIGHT.accent) -> None:
        cell = self.sheet.cell(self.row, 1)
        put_text(cell, text)
        cell.font = font(colour, size, bold=True)
        self.sheet.row_dimensions[self.row].height = size * 1.55
        self.row += 1

    def text(self, text: str, colour: str = LIGHT.ink, ground: str | None = None) -> None:
        """Running text across the first columns, a row for each of its paragraphs."""
        span = next(n for n in range(len(self._widths) + 1) if sum(self._widths[:n]) >= _TEXT)
        room = sum(self._widths[:span])
        most = int(room * (_MOST_LINES - 2) / 2.2)
        for line in text.splitlines():
            for start in range(0, len(line) or 1, most):
                piece, cell = line[start : start + most], self.sheet.cell(self.row, 1)
                put_text(cell, piece)
                cell.font, cell.alignment = font(colour), aligned()
                if ground:
                    cell.fill = fill(ground)
                self.sheet.merge_cells(None, self.row, 1, self.row, span)
                self._end_row(_lines(piece, room))

    def notice(self, level: Level, text: str) -> None:
        self.text(f"{SYMBOLS[level]} {text}", ground=LIGHT.tints[level])

    def link(self, text: str, sheet: str) -> None:
        cell = self.sheet.cell(self.row, 1)
        self.text(text, LIGHT.accent)
        place = "'{}'!A1".format(sheet.replace("'", "''"))
        cell.hyperlink = Hyperlink(cell.coordinate, location=place)

    def tiles(self, tiles: Tiles) -> None:
        """A row each: the label, the figure and its note."""
        span = max(3, len(self._widths))
        for tile in tiles.tiles:
            label, value, note = (self.sheet.cell(self.row, column) for column in (1, 2, 3))
            put_text(label, tile.label)
            put(value, tile.value)
            put_text(note, tile.note)
            colour = LIGHT.levels[tile.value.level] if isinstance(tile.value, Status) else LIGHT.ink
            value.font, note.font = font(colour, bold=True), font(LIGHT.muted)
            label.alignment, value.alignment, note.alignment = aligned(), aligned("right"), _BESIDE
            self.sheet.merge_cells(None, self.row, 3, self.row, span)
            rooms = (*self._widths[:2], sum(self._widths[2:]))
            self._end_row(max(map(_lines, (tile.label, tile.value, tile.note), rooms)))

    def header(self, columns: Sequence[Column]) -> None:
        for index, column in enumerate(columns, 1):
            cell = self.sheet.cell(self.row, index)
            put_text(cell, column.title)
            cell.font, cell.fill = font(LIGHT.paper, bold=True), fill(LIGHT.accent)
            cell.alignment = aligned("right") if column.kind in NUMERIC else _left(index - 1)
        titles = (column.title for column in columns)
        self._end_row(max(map(_lines, titles, (width - 1 for width in self._widths))))

    def cells(self, row: Sequence[Cell], columns: Sequence[Column], total: bool = False) -> None:
        lines = 1
        for index, (value, column) in enumerate(zip(row, columns, strict=True)):
            cell = self.sheet.cell(self.row, index + 1)
            put(cell, value, column.kind, column.digits)
            numeric = column.kind in NUMERIC
            if isinstance(value, str | Status | Missing):
                lines = max(lines, _lines(value, self._widths[index]))
                cell.alignment = aligned("right") if numeric else _left(index)
            elif not numeric:
                cell.alignment = _left(index)
            if total:
                cell.font, cell.border = font(bold=True), _RULE
        if lines > 1:
            for index, column in enumerate(columns, 1):
                if column.kind in NUMERIC:
                    self.sheet.cell(self.row, index).alignment = aligned("right")
        self._end_row(lines)

    def _end_row(self, lines: int) -> None:
        if lines > 1:
            self.sheet.row_dimensions[self.row].height = _LINE * min(lines, _MOST_LINES) + 2
        self.row += 1


def _left(index: int) -> Alignment:
    return _BESIDE if index else aligned()


def _lines(cell: Cell, room: float) -> int:
    width = shown_width(cell)
    return 1 if width <= room - 2 else math.ceil(width * 1.02 / room + 0.1)
