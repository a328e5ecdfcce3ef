"""Excel's own charts, drawn from numbers on a sheet of their own."""

import datetime as dt
from collections.abc import Sequence
from typing import Any

import numpy as np
from openpyxl.chart import BarChart, LineChart, Reference, ScatterChart, Series
from openpyxl.chart.series import SeriesLabel
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.chart.text import RichText
from openpyxl.chart.title import title_maker
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.text import (
    CharacterProperties,
    Paragraph,
    ParagraphProperties,
    RichTextProperties,
)
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from engine.values import Floats
from reports.content.blocks import Cell, Chart, Kind, Style
from reports.excel.cells import font, number_format, put, put_text
from reports.excel.sheet import fit_to_paper
from reports.palette import LIGHT, trace_colours

#: A chart is this many rows of the sheet tall.
CHART_ROWS = 19
_EPOCH = dt.date(1970, 1, 1)
#: Excel's serial number of that day.
_EPOCH_SERIAL = 25569
_THIN = 15000
#: In 60,000ths of a degree.
_SLANT = -30 * 60_000


class ChartData:
    """The sheet that holds the charts' numbers, each chart's columns beside the last one's."""

    def __init__(self, sheet: Worksheet) -> None:
        self.sheet, self._column = sheet, 0
        sheet.freeze_panes = "A3"
        fit_to_paper(sheet)

    def start(self, title: str) -> None:
        self._column += 1 if self._column else 0
        cell = self.sheet.cell(1, self._column + 1)
        put_text(cell, title)
        cell.font = font(LIGHT.accent, bold=True)

    def add(self, name: str, values: Sequence[Cell] | Floats, kind: Kind) -> Reference:
        self._column += 1
        self.sheet.column_dimensions[get_column_letter(self._column)].width = 16
        put_text(self.sheet.cell(2, self._column), name)
        self.sheet.cell(2, self._column).font = font(bold=True)
        for row, value in enumerate(values, 3):
            put(self.sheet.cell(row, self._column), _cell(value, kind), kind)
        return Reference(self.sheet, self._column, 3, self._column, max(3, len(values) + 2))


def _cell(value: Any, kind: Kind) -> Cell:
    if isinstance(value, str):
        return value
    if np.isnan(value):
        return None
    return _EPOCH + dt.timedelta(days=float(value)) if kind == "date" else float(value)


def native_chart(chart: Chart, data: ChartData) -> Any:
    data.start(chart.title)
    has_bars = any(trace.style == "bars" for trace in chart.traces)
    by_category = chart.categories or (has_bars and chart.x_kind == "date")
    drawn = _bar_chart(chart, data) if by_category else _scatter_chart(chart, data)
    drawn.title = _title(chart.title, 1200)
    drawn.width, drawn.height, drawn.roundedCorners = 24, 9.2, False
    if len(chart.traces) + len(chart.guides) + len(chart.bands) > 1:
        drawn.legend.position = "b"
    else:
        drawn.legend = None
    _dress(drawn.x_axis, chart.x_label, "text" if chart.categories else chart.x_kind)
    _dress(drawn.y_axis, chart.y_label, chart.y_kind)
    drawn.x_axis.majorGridlines = None
    drawn.y_axis.majorGridlines.spPr = GraphicalProperties(ln=_line(LIGHT.rule, 6000))
    return drawn


def _bar_chart(chart: Chart, data: ChartData) -> Any:
    """Bars by name, or by day with the other traces as lines over them."""
    numbers = [trace.numbers() for trace in chart.traces]
    places = np.unique(np.concatenate([x for x, y in numbers]))
    names = data.add(chart.x_label, chart.categories or places, chart.x_kind)
    bars, lines = BarChart(gapWidth=40), LineChart()
    for trace, (x, y), colour in zip(chart.traces, numbers, trace_colours(chart), strict=True):
        values = np.full(len(places), np.nan)
        values[np.searchsorted(places, x)] = y
        style = "bars" if chart.categories else trace.style
        series = _series(trace.name, data.add(trace.name, values, chart.y_kind), style, colour)
        (bars if style == "bars" else lines).series.append(series)
    bars.set_categories(names)
    if chart.categories:
        bars.type, bars.x_axis.scaling.orientation = "bar", "maxMin"
        bars.y_axis.crosses = "max"
        return bars
    lines.set_categories(names)
    bars.x_axis.tickLblSkip = bars.x_axis.tickMarkSkip = max(1, len(places) // 5)
    # LibreOffice ignores the skip and packs the dates together, so they are slanted.
    words = Paragraph(ParagraphProperties(defRPr=CharacterProperties(sz=900)))
    bars.x_axis.txPr = RichText(RichTextProperties(rot=_SLANT), p=[words])
    if lines.series:
        bars += lines
    return bars


def _scatter_chart(chart: Chart, data: ChartData) -> Any:
    drawn = ScatterChart(scatterStyle="lineMarker")
    paths = [
        (trace.name, *_path(*trace.numbers(), trace.style), trace.style, colour)
        for trace, colour in zip(chart.traces, trace_colours(chart), strict=True)
    ]
    across, up = (_span(np.concatenate([path[axis] for path in paths])) for axis in (1, 2))
    for guide in chart.guides:
        level = np.full(2, guide.value)
        x, y = (level, up) if guide.axis == "x" else (across, level)
        paths.append((guide.name, x, y, "line", LIGHT.levels[guide.level]))
    for band in chart.bands:
        paths.append((band.name, across, np.full(2, band.low), "line", LIGHT.levels[band.level]))
    for name, x, y, style, colour in paths:
        places = data.add(chart.x_label, x, chart.x_kind)
        drawn.series.append(_series(name, data.add(name, y, chart.y_kind), style, colour, places))
    if chart.x_kind == "date" and across[1] > across[0]:
        drawn.x_axis.scaling.min, drawn.x_axis.scaling.max = across + _EPOCH_SERIAL
    drawn.x_axis.crosses = drawn.y_axis.crosses = "min"
    return drawn


def _span(values: Floats) -> Floats:
    finite = values[np.isfinite(values)]
    return np.array([finite.min(), finite.max()] if len(finite) else [0.0, 0.0])


def _path(x: Floats, y: Floats, style: Style) -> tuple[Floats, Floats]:
    """Excel cannot put bars on an axis of numbers, so they are drawn by their outline."""
    if style != "bars" or len(x) < 2:
        return x, y
    half = float(np.median(np.diff(x))) / 2
    edges = (x[:, None] + half * np.array([-1, -1, 1, 1])).ravel()
    return edges, (y[:, None] * np.array([0, 1, 1, 0])).ravel()


def _series(
    name: str, values: Reference, style: Style, colour: str, x: Reference | None = None
) -> Any:
    series = Series(values, x)
    series.tx = SeriesLabel(v=_printable(name))
    if style == "bars" and x is None:
        series.graphicalProperties.solidFill, series.invertIfNegative = colour[1:], False
        series.graphicalProperties.line.noFill = True
        series.graphicalProperties.line.prstDash = None
    elif style in ("points", "marks"):
        series.graphicalProperties.line.noFill = True
        series.marker.symbol, series.marker.size = (
            ("circle", 4) if style == "points" else ("diamond", 9)
        )
        series.marker.graphicalProperties = GraphicalProperties(
            solidFill=colour[1:], ln=_line(colour, 3000)
        )
    else:
        series.graphicalProperties.line = _line(colour, _THIN)
        series.marker.symbol = "none"
    series.smooth = False
    return series


def _line(colour: str, width: int) -> LineProperties:
    return LineProperties(solidFill=colour[1:], w=width)


def _dress(axis: Any, label: str, kind: Kind) -> None:
    axis.delete, axis.tickLblPos = False, "low"
    axis.title = _title(label, 900) if label else None
    axis.number_format = number_format(kind, {"money": 0, "percent": 1}.get(kind))
    axis.numFmt.sourceLinked = False


def _title(text: str, size: int) -> Any:
    title = title_maker(_printable(text))
    title.overlay = False
    for paragraph in title.tx.rich.p:
        for run in paragraph.r:
            run.rPr = CharacterProperties(sz=size, b=size > 1000)
    return title


def _printable(text: str) -> str:
    return "".join(character if character >= " " else " " for character in text)
