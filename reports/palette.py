"""The product's colours, for the window, the charts and both reports."""

from dataclasses import dataclass
from itertools import cycle

from reports.content.blocks import Chart, Level


@dataclass(frozen=True, eq=False)
class Palette:
    """`levels` are for text and marks, `tints` for the ground behind them."""

    ground: str
    paper: str
    stripe: str
    rule: str
    ink: str
    muted: str
    accent: str
    series: tuple[str, ...]
    levels: dict[Level, str]
    tints: dict[Level, str]


LIGHT = Palette(
    ground="#f3f5f8",
    paper="#ffffff",
    stripe="#f4f6f9",
    rule="#d5dbe3",
    ink="#1b2430",
    muted="#586576",
    accent="#1d4e89",
    series=("#2f6db5", "#d97a1a", "#2a9187", "#8358b3", "#a8577e", "#6b7a2a", "#47a3d1", "#85603f"),
    levels={"good": "#1a7040", "warning": "#945c00", "bad": "#b4232c", "neutral": "#66758a"},
    tints={"good": "#e4f4ea", "warning": "#fdf2d7", "bad": "#fce8e9", "neutral": "#eaf0f7"},
)

DARK = Palette(
    ground="#171b22",
    paper="#212730",
    stripe="#282f3a",
    rule="#3b4553",
    ink="#e6eaf0",
    muted="#a3afbf",
    accent="#7db2f2",
    series=("#6ea8f0", "#f0a252", "#55c4b8", "#b794e6", "#e08cb4", "#b3c45f", "#8fd3f0", "#c9a07a"),
    levels={"good": "#6fd39a", "warning": "#f0c05a", "bad": "#ff8a90", "neutral": "#9aa8ba"},
    tints={"good": "#1d3729", "warning": "#3c3219", "bad": "#422326", "neutral": "#273242"},
)


def trace_colours(chart: Chart, palette: Palette = LIGHT) -> list[str]:
    spare = cycle(palette.series)
    return [palette.levels[t.level] if t.level else next(spare) for t in chart.traces]
