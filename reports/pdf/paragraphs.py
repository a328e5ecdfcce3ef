"""Plain text that wraps, in English and Chinese alike.

reportlab's own paragraph reads markup, and in Chinese text it breaks lines inside figures.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from reportlab.platypus import Flowable

from reports.palette import LIGHT
from reports.pdf.text import Side, draw_line, width

_LEADING = 1.36
_IDEOGRAPH = "\u2e80-\u9fff\uff00-\uffef"
#: What stays on one line: a word or a Chinese character, with the punctuation that clings to it.
_UNIT = re.compile(
    f"[（《“‘]*(?:[^\\s{_IDEOGRAPH}]+|[{_IDEOGRAPH}])[，。、；：？！）》”’]*\\s*|\\s+"
)


@dataclass(frozen=True)
class Look:
    size: float = 9
    colour: str = LIGHT.ink
    bold: bool = False
    side: Side = "left"


def words(text: str) -> list[str]:
    return _UNIT.findall(text)


def broken(text: str, room: float, look: Look) -> Iterator[str]:
    """The text in lines of at most `room` points. Only a word wider than that is cut."""

    def measure(piece: str) -> float:
        return width(piece, look.size, look.bold)

    for own_line in text.splitlines():
        line, used = "", 0.0
        for word in words(own_line):
            for piece in word if measure(word.rstrip()) > room else (word,):
                if line and used + measure(piece.rstrip()) > room:
                    yield line.rstrip()
                    line, used = "", 0.0
                line, used = line + piece, used + measure(piece)
        yield line.rstrip()


class Text(Flowable):
    def __init__(self, text: str, look: Look) -> None:
        super().__init__()
        self._text, self._look = text, look
        self._lines: list[str] = []
        self.width: float = 0

    def wrap(self, room: float, height: float) -> tuple[float, float]:
        if room != self.width:
            self._lines = list(broken(self._text, room + 0.01, self._look))
            self.width, self.height = room, len(self._lines) * self._look.size * _LEADING
        return self.width, self.height

    def split(self, room: float, height: float) -> list["Text"]:
        self.wrap(room, height)
        fit = int(height / (self._look.size * _LEADING))
        parts = filter(None, (self._lines[:fit], self._lines[fit:])) if fit >= 2 else ()
        return [Text("\n".join(lines) + "\n", self._look) for lines in parts]

    def draw(self) -> None:
        look = self._look
        self.canv.setFillColor(look.colour)
        x = self.width if look.side == "right" else 0
        for index, line in enumerate(self._lines):
            y = self.height - look.size * (1 + index * _LEADING)
            draw_line(self.canv, (x, y), line, look.size, look.bold, look.side)


def paragraph(
    text: str, size: float = 9, colour: str = LIGHT.ink, bold: bool = False, side: Side = "left"
) -> Text:
    return Text(text, Look(size, colour, bold, side))
