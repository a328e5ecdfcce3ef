"""Text in the PDF: embedded fonts, chosen for each character."""

import threading
import unicodedata
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import Literal

from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFError, TTFont
from reportlab.pdfgen.canvas import Canvas

from reports.fonts import chinese_font, chinese_font_missing, is_chinese, latin_font

Side = Literal["left", "right"]
_registering = threading.Lock()


@cache
def _font(path: Path | None) -> TTFont | None:
    if path is None:
        return None
    with _registering:
        try:
            font = TTFont(path.stem, str(path), subfontIndex=0)
        except TTFError:
            return None
        pdfmetrics.registerFont(font)
    return font


def base_font(bold: bool = False) -> str:
    """The name of the Latin font, registered and ready."""
    _font(latin_font(bold))
    return latin_font(bold).stem


@cache
def _font_of(character: str, bold: bool) -> str | None:
    for locate in (latin_font, chinese_font):
        font = _font(locate(bold))
        if font is not None and font.face.charToGlyph.get(ord(character)):
            return str(font.fontName)
    return None


def _drawable(text: str, bold: bool) -> str:
    """reportlab draws nothing for a glyph that a font lacks, so such a character is spelled out."""

    def spelled(character: str) -> str:
        if character.isspace():
            return " "
        if _font_of(character, bold) and unicodedata.category(character) != "Cc":
            return character
        if is_chinese(character) and _font(chinese_font(bold)) is None:
            raise chinese_font_missing(text)
        return f"[U+{ord(character):04X}]"

    return "".join(map(spelled, text))


def runs(text: str, bold: bool = False) -> list[tuple[str, str]]:
    """One line as pieces that each have one font: (font name, characters)."""
    pieces = groupby(_drawable(text, bold), lambda character: _font_of(character, bold))
    return [(font or base_font(bold), "".join(characters)) for font, characters in pieces]


def width(text: str, size: float, bold: bool = False) -> float:
    return sum(pdfmetrics.stringWidth(piece, font, size) for font, piece in runs(text, bold))


def shortened(text: str, room: float, size: float) -> str:
    """The text, ending in an ellipsis if it is wider than `room`."""
    if width(text, size) <= room:
        return text
    text = text[: int(room)]
    while text and width(text + "…", size) > room:
        text = text[:-1]
    return text + "…"


def draw_line(
    canvas: Canvas,
    at: tuple[float, float],
    text: str,
    size: float,
    bold: bool = False,
    side: Side = "left",
) -> None:
    """Draw one line in the canvas's colour, starting or ending `at` a point."""
    x, y = at
    pen = canvas.beginText(x - (width(text, size, bold) if side == "right" else 0), y)
    for font, piece in runs(text, bold):
        pen.setFont(font, size)
        pen.textOut(piece)
    canvas.drawText(pen)
