"""Cells of the workbook. Numbers stay numbers, and text stays text."""

import datetime as dt
import math
import re
from functools import cache

from openpyxl.cell import Cell as SheetCell
from openpyxl.styles import Alignment, Font, PatternFill

from reports.content.blocks import Amount, Cell, Kind, Missing, Status
from reports.content.formats import cell_text, digits_of
from reports.palette import LIGHT

#: The most characters that go into one cell, with room for escapes under Excel's 32,767.
LONGEST_TEXT = 30_000
# XML cannot hold these, and Excel reads _x0041_ as a letter unless its underscore is escaped.
_ESCAPED = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def storable(text: str) -> str:
    """The text in the form that ECMA-376 stores it in."""
    kept = text if len(text) <= LONGEST_TEXT else text[:LONGEST_TEXT] + "…"
    return _ESCAPED.sub(lambda found: f"_x{ord(found[0]):04X}_", kept)


def put_text(target: SheetCell, text: str) -> None:
    target.value = storable(text)
    # openpyxl would take "=1+1" for a formula and "#N/A" for an error.
    target.data_type = "s"
    if text[:1] in ("=", "+", "-", "@"):
        target.quotePrefix = True


def put(target: SheetCell, cell: Cell, kind: Kind = "text", digits: int | None = None) -> None:
    if isinstance(cell, Amount):
        put(target, cell.value, cell.kind, cell.digits)
        if cell.currency:
            target.number_format = f'"{cell.currency} "{number_format(cell.kind, cell.digits)}'
    elif isinstance(cell, str | Status | Missing):
        put_text(target, cell_text(cell))
        if not isinstance(cell, str):
            target.font = font(LIGHT.levels[cell.level if isinstance(cell, Status) else "neutral"])
    elif cell is not None:
        target.value = cell
        target.number_format = number_format("date" if isinstance(cell, dt.date) else kind, digits)
        if kind == "general" and isinstance(cell, float):
            target.number_format = _significant(cell, digits_of(kind, digits))


def _significant(value: float, digits: int) -> str:
    """A format that shows so many digits of this value. General would fill the column with them."""
    places = max(0, digits - 1 - math.floor(math.log10(abs(value)))) if value else 0
    return number_format("number", places) if places < digits + 4 else "0.00E+00"


def number_format(kind: Kind, digits: int | None = None) -> str:
    if kind == "date":
        return "yyyy-mm-dd"
    if kind in ("text", "general"):
        return "General"
    places = "0" * digits_of(kind, digits)
    return "#,##0" + (f".{places}" if places else "") + ("%" if kind == "percent" else "")


def shown_width(cell: Cell, kind: Kind = "text", digits: int | None = None) -> int:
    """About how many of Excel's character widths the cell takes. A Chinese character takes two."""
    if isinstance(cell, Amount):
        return shown_width(cell.value, cell.kind, cell.digits) + (4 if cell.currency else 0)
    if kind == "general" and isinstance(cell, float):
        return 11
    text = cell_text(cell, kind, digits)
    return len(text) if text.isascii() else sum(2 if c >= "\u2e80" else 1 for c in text)


@cache
def font(colour: str = LIGHT.ink, size: float = 11, bold: bool = False) -> Font:
    return Font(name="Calibri", size=size, bold=bold, color="FF" + colour[1:])


@cache
def fill(colour: str) -> PatternFill:
    return PatternFill("solid", fgColor="FF" + colour[1:])


@cache
def aligned(side: str = "left") -> Alignment:
    return Alignment(horizontal=side, vertical="top", wrap_text=True)
