"""Draws a `Chart`, with one code for the window and the PDF."""

import io
import logging
import threading
import warnings
from dataclasses import dataclass
from functools import cache
from itertools import cycle
from typing import Any

import matplotlib
import numpy as np
from matplotlib import dates, font_manager, ticker
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from engine.values import Floats
from reports.content.blocks import Chart, Kind, Trace
from reports.content.formats import tick_text
from reports.fonts import chinese_font
from reports.palette import LIGHT, Palette, trace_colours

# matplotlib's fonts and settings are shared by all threads.
_drawing = threading.Lock()
_LONGEST_LABEL = 28


@dataclass(frozen=True, eq=False)
class Picture:
    """A drawn chart. `frame` is the plot area in pixels: left, top, right, bottom."""

    pixels: np.ndarray
    frame: tuple[float, float, float, float]
    x_range: tuple[float, float]
    y_range: tuple[float, float]

    def png(self) -> bytes:
        stream = io.BytesIO()
        Image.fromarray(self.pixels).convert("RGB").save(stream, "PNG")
        return stream.getvalue()


def draw(
    chart: Chart,
    inches: tuple[float, float],
    dpi: float,
    palette: Palette = LIGHT,
    x_range: tuple[float, float] | None = None,
) -> Picture:
    """Draw the chart without its title. Dates in `x_range` count days from 1970."""
    with _drawing, matplotlib.rc_context(_style(palette)):
        figure = Figure(inches, dpi, layout="constrained")
        canvas = FigureCanvasAgg(figure)
        axes = figure.add_subplot()
        if chart.categories:
            _plot_categories(axes, chart, palette)
        else:
            _plot_series(axes, chart, palette, x_range)
        _legend(figure, axes, inches[0])
        canvas.draw()
        pixels = np.array(canvas.buffer_rgba())
        box, height = axes.bbox, pixels.shape[0]
        frame = (box.x0, height - box.y1, box.x1, height - box.y0)
        return Picture(pixels, frame, axes.get_xlim(), axes.get_ylim())


@cache
def _families() -> list[str]:
    # The PDF checks its own glyphs; in a chart a missing one shows as a box.
    warnings.filterwarnings("ignore", message="Glyph .* missing from")
    warnings.filterwarnings("ignore", message="constrained_layout not applied")
    logging.getLogger("matplotlib").setLevel(logging.ERROR)
    path = chinese_font()
    if path is None:
        return ["DejaVu Sans"]
    font_manager.fontManager.addfont(path)
    return ["DejaVu Sans", font_manager.FontProperties(fname=path).get_name()]


def _style(palette: Palette) -> Any:
    return {
        "font.family": _families(),
        "font.size": 8,
        "text.parse_math": False,
        "text.color": palette.ink,
        "figure.facecolor": palette.paper,
        "axes.facecolor": palette.paper,
        "axes.edgecolor": palette.rule,
        "axes.labelcolor": palette.muted,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.axisbelow": True,
        "axes.xmargin": 0.02,
        "grid.color": palette.rule,
        "grid.linewidth": 0.5,
        "xtick.color": palette.muted,
        "ytick.color": palette.muted,
        "legend.frameon": False,
    }


def _plot_series(
    axes: Axes, chart: Chart, palette: Palette, x_range: tuple[float, float] | None
) -> None:
    for trace, colour in zip(chart.traces, trace_colours(chart, palette), strict=True):
        x, y = trace.numbers()
        shown = slice(None) if x_range is None else (x >= x_range[0]) & (x <= x_range[1])
        _plot_trace(axes, trace, x[shown], y[shown], colour)
    dashes = cycle(("--", ":", "-."))
    for guide in chart.guides:
        line = axes.axvline if guide.axis == "x" else axes.axhline
        colour = palette.levels[guide.level]
        line(guide.value, color=colour, linestyle=next(dashes), linewidth=1.2, label=guide.name)
    for band in chart.bands:
        axes.axhspan(band.low, band.high, color=palette.tints[band.level], zorder=0, lw=0)
        spot = (0.006, (band.low + band.high) / 2)
        colour = palette.levels[band.level]
        axes.annotate(
            band.name, spot, xycoords=("axes fraction", "data"), color=colour, va="center"
        )
    if x_range is not None:
        axes.set_xlim(x_range)
    _format_axis(axes.xaxis, chart.x_kind, chart.x_label)
    _format_axis(axes.yaxis, chart.y_kind, chart.y_label)
    axes.grid(axis="y")


def _plot_trace(axes: Axes, trace: Trace, x: Floats, y: Floats, colour: str) -> None:
    common: dict[str, Any] = {"color": colour, "label": trace.name}
    if trace.style == "bars":
        gap = float(np.median(np.abs(np.diff(x)))) if len(x) > 1 else 1.0
        # One polygon for all the bars: a thousand rectangles take a second to draw.
        edges = (x[:, None] + 0.43 * gap * np.array([-1, -1, 1, 1])).ravel()
        heights = (np.nan_to_num(y)[:, None] * np.array([0, 1, 1, 0])).ravel()
        axes.fill_between(edges, heights, linewidth=0.3, alpha=0.8, **common)
    elif trace.style == "area":
        axes.fill_between(x, y, alpha=0.35, linewidth=0.6, **common)
    elif trace.style == "points":
        axes.plot(x, y, "o", markersize=2.4 if len(x) > 100 else 4, alpha=0.75, mew=0, **common)
    elif trace.style == "marks":
        axes.plot(x, y, "X", markersize=7, mew=0, zorder=5, **common)
    else:
        steps = "steps-post" if trace.style == "step" else "default"
        marker = "o" if 0 < len(x) <= 24 and len(x) != 2 else ""
        axes.plot(x, y, linewidth=1.2, drawstyle=steps, marker=marker, markersize=3, **common)


def _plot_categories(axes: Axes, chart: Chart, palette: Palette) -> None:
    """Bars that lie flat, so that long names stay readable."""
    names = chart.categories
    thickness = 0.75 / len(chart.traces)
    for index, colour in enumerate(trace_colours(chart, palette)):
        trace = chart.traces[index]
        places = np.arange(len(trace.y)) + (index - (len(chart.traces) - 1) / 2) * thickness
        axes.barh(places, trace.numbers()[1], thickness, color=colour, label=trace.name)
    for guide in chart.guides:
        colour = palette.levels[guide.level]
        axes.axvline(guide.value, color=colour, linestyle="--", linewidth=1.2, label=guide.name)
    labels = [n if len(n) <= _LONGEST_LABEL else n[: _LONGEST_LABEL - 1] + "…" for n in names]
    axes.set_yticks(range(len(names)), labels, color=palette.ink)
    axes.set_ylim(len(names) - 0.4, -0.6)
    _format_axis(axes.xaxis, chart.y_kind, chart.y_label)
    axes.grid(axis="x")


def _format_axis(axis: Any, kind: Kind, label: str) -> None:
    axis.set_label_text(label)
    if kind == "date":
        low, high = axis.get_view_interval()
        pattern = "%Y" if high - low > 1500 else "%Y-%m" if high - low > 130 else "%Y-%m-%d"
        axis.set_major_locator(dates.AutoDateLocator(minticks=3, maxticks=8))
        axis.set_major_formatter(dates.DateFormatter(pattern))
    else:
        steps = [1, 2, 5, 10] if kind == "integer" else [1, 2, 2.5, 5, 10]
        axis.set_major_locator(ticker.MaxNLocator(7, steps=steps, integer=kind == "integer"))
        axis.set_major_formatter(ticker.FuncFormatter(lambda value, at: tick_text(value, kind)))


def _legend(figure: Figure, axes: Axes, width: float) -> None:
    handles, labels = axes.get_legend_handles_labels()
    if len(labels) > 1:
        longest = max(len(label.encode("gb18030")) for label in labels)
        columns = max(1, min(len(labels), int(width / (0.5 + 0.062 * longest))))
        figure.legend(handles, labels, loc="outside upper left", ncols=columns)
