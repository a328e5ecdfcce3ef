"""What a report is made of. The window, the PDF, the workbook and the terminal all draw these.

Text is plain and already translated; no renderer reads markup in it. Numbers stay numbers.
"""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from engine.values import Floats

#: `percent` takes a fraction. `general` shows significant digits, for parameters and p-values.
Kind = Literal["text", "money", "percent", "number", "general", "integer", "date"]
Level = Literal["good", "warning", "bad", "neutral"]


@dataclass(frozen=True)
class Status:
    """A verdict in words. Renderers add a colour and a symbol."""

    level: Level
    label: str


@dataclass(frozen=True)
class Missing:
    """A figure that could not be had. Every renderer shows the reason, never 0 or a blank."""

    reason: str


@dataclass(frozen=True)
class Amount:
    """A number with a format of its own, for a tile or a column of mixed units.

    Money with a `currency` is spelled out as a reader expects it: CNY 5,890,800, or 589.08 万元.
    """

    value: float
    kind: Kind
    digits: int | None = None
    currency: str | None = None


#: None is a cell where nothing applies.
Cell = str | int | float | dt.date | Status | Missing | Amount | None


@dataclass(frozen=True)
class Column:
    """`help` is one sentence on what the statistic means."""

    title: str
    kind: Kind = "text"
    digits: int | None = None
    help: str = ""


@dataclass(frozen=True)
class Table:
    """The workbook and the window hold every row.

    The PDF and the terminal print the first `printed_rows` and say how many more there are; 0
    keeps the table out of them. The PDF fits about nine columns.
    """

    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    total: Sequence[Cell] | None = None
    note: str = ""
    printed_rows: int | None = None


Style = Literal["line", "step", "area", "bars", "points", "marks"]


@dataclass(frozen=True, eq=False)
class Trace:
    """One series of a chart: lists or arrays of one length, with None or NaN for a gap.

    `x` holds numbers, dates, or texts for a bar of each category. `marks` are points that must
    stand out. Without a `level` the trace takes the next colour of the palette.
    """

    name: str
    x: Any
    y: Any
    style: Style = "line"
    level: Level | None = None

    def numbers(self) -> tuple[Floats, Floats]:
        """x and y as floats: dates as days from 1970, categories by their place."""
        first = self.x[0] if len(self.x) else 0
        if isinstance(first, str):
            x = np.arange(len(self.x), dtype=float)
        elif isinstance(first, dt.date | np.datetime64):
            x = np.asarray(self.x, dtype="datetime64[D]").astype(float)
        else:
            x = np.asarray(self.x, dtype=float)
        return x, np.asarray(self.y, dtype=float)


@dataclass(frozen=True)
class Guide:
    """A labelled straight line across a chart, at a value on one axis."""

    name: str
    axis: Literal["x", "y"]
    value: float
    level: Level = "neutral"


@dataclass(frozen=True)
class Band:
    """A labelled, shaded range of y values."""

    name: str
    low: float
    high: float
    level: Level


@dataclass(frozen=True, eq=False)
class Chart:
    title: str
    traces: Sequence[Trace]
    x_label: str = ""
    y_label: str = ""
    x_kind: Kind = "date"
    y_kind: Kind = "number"
    guides: Sequence[Guide] = ()
    bands: Sequence[Band] = ()
    note: str = ""

    @property
    def categories(self) -> list[str]:
        """The names of the bars, which all traces share; empty where x holds numbers or dates."""
        x: Any = self.traces[0].x if self.traces else ()
        return [str(name) for name in x] if len(x) and isinstance(x[0], str) else []


@dataclass(frozen=True)
class Tile:
    label: str
    value: Cell
    note: str = ""
    help: str = ""


@dataclass(frozen=True)
class Tiles:
    """Up to four key figures, side by side."""

    tiles: Sequence[Tile]


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Paragraph:
    text: str


@dataclass(frozen=True)
class Notice:
    """A sentence that needs attention, or a verdict."""

    level: Level
    text: str


Block = Heading | Paragraph | Notice | Tiles | Table | Chart


@dataclass(frozen=True)
class Section:
    """A chapter of the PDF, and a sheet of the workbook. Keep `title` to a few words."""

    title: str
    blocks: Sequence[Block]
