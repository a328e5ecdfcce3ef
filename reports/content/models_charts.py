"""The bench's charts, for one model on one series."""

from typing import Any

import numpy as np

from engine.i18n import Message, _
from engine.models.base import PastVar
from engine.models.bench.curves import Curves, Shape
from engine.models.registry import model_title
from reports.content.blocks import Block, Chart, Guide, Notice, Paragraph, Trace
from reports.content.findings import finding_notices
from reports.content.formats import level_text


def volatility_blocks(curves: Curves) -> list[Block]:
    return [chart for chart in (_var_chart(curves), _volatility_chart(curves)) if chart]


def correlation_blocks(curves: Curves) -> list[Block]:
    titles = {
        "returns": _("Autocorrelation of the returns"),
        "returns_squared": _("Autocorrelation of the squared returns"),
        "residuals": _("Autocorrelation of the residuals"),
        "residuals_squared": _("Autocorrelation of the squared residuals"),
    }
    note = _("Bars beyond the dashed lines are more than chance would usually give.")
    return [
        Chart(
            titles[name],
            [Trace(titles[name], np.arange(1, len(values) + 1), values, "bars")],
            x_label=_("Lag, days"),
            x_kind="integer",
            y_kind="general",
            guides=[Guide("", "y", band), Guide("", "y", -band)],
            note=note,
        )
        for name, (values, band) in curves.correlograms.items()
    ]


def distribution_blocks(curves: Curves) -> list[Block]:
    if curves.shape is None:
        return [Paragraph(_("There is no fitted distribution to show."))]
    law = _("Fitted law") if curves.shape.fitted else _("Normal law")
    return [_quantile_chart(curves.shape, law), _density_chart(curves.shape, law)]


def midas_blocks(curves: Curves) -> list[Block]:
    names = {"garch-midas": _("GSVaR"), "garch-midas-long": _("GLVaR"), "midas-qr": _("QVaR")}
    lines = [
        Trace(names[id], _times(curves, past.rows), -past.var)
        for id, past in curves.midas.items()
        if isinstance(past, PastVar)
    ]
    failures: list[Block] = [
        Notice("warning", _("{model} gives no figure. {reason}", model=model_title(id), reason=why))
        for id, why in curves.midas.items()
        if isinstance(why, Message)
    ]
    if not lines:
        return failures
    rows = max((p.rows for p in curves.midas.values() if isinstance(p, PastVar)), key=len)
    returns = Trace(
        _("Return"), _times(curves, rows), curves.sample.returns[rows], "points", "neutral"
    )
    title = _("GSVaR, GLVaR and QVaR at {level}, one day", level=level_text(curves.confidence))
    note = _(
        "GSVaR follows both parts of volatility, GLVaR the long run alone, and QVaR is a quantile "
        "regression. All three are in sample, and drawn below zero, beside the losses."
    )
    return [
        *finding_notices(curves.doubts),
        _over_time(curves, title, [returns, *lines], note),
        *failures,
    ]


def _times(curves: Curves, rows: Any) -> Any:
    return rows + 1 if curves.sample.dates is None else curves.sample.dates[rows]


def _over_time(curves: Curves, title: str, traces: list[Trace], note: str) -> Chart:
    if curves.sample.dates is None:
        return Chart(title, traces, _("Day"), "%", x_kind="integer", note=note)
    return Chart(title, traces, y_label="%", note=note)


def _var_chart(curves: Curves) -> Chart | None:
    named = ((_("VaR, in sample"), curves.estimation), (_("VaR, out of sample"), curves.test))
    spans = [(name, past) for name, past in named if past is not None]
    if not spans:
        return None
    times = _times(curves, np.concatenate([past.rows for _name, past in spans]))
    outcomes = np.concatenate([past.outcomes for _name, past in spans])
    beyond = np.concatenate([past.exceptions for _name, past in spans])
    traces = [
        Trace(_("Return"), times, outcomes, "points", "neutral"),
        *(Trace(name, _times(curves, past.rows), -past.var) for name, past in spans),
        Trace(_("Exception"), times[beyond], outcomes[beyond], "points", "bad"),
    ]
    level, horizon = level_text(curves.confidence), spans[0][1].horizon
    title = _("Returns against VaR at {level}", level=level)
    if horizon > 1:
        title = _("{days}-day returns against VaR at {level}", days=horizon, level=level)
    note = _("VaR is drawn below zero. A point under the line is an exception.")
    return _over_time(curves, title, traces, note)


def _volatility_chart(curves: Curves) -> Chart | None:
    seen = curves.seen
    if seen is None or np.ptp(seen.scale) == 0:
        return None
    times = _times(curves, seen.rows)
    traces = [Trace(_("Volatility"), times, seen.scale)]
    if seen.long_run is not None:
        traces.append(Trace(_("Long run"), times, seen.long_run, "step"))
    note = _("The standard deviation that the model gives each day, from the days before it.")
    return _over_time(curves, _("Fitted volatility"), traces, note)


def _quantile_chart(shape: Shape, law: str) -> Chart:
    ends = shape.expected[[0, -1]]
    traces = [
        Trace(_("Residuals"), shape.expected, shape.observed, "points"),
        Trace(law, ends, ends),
    ]
    note = _("Points below the line at the left are losses that the law makes too rare.")
    if not shape.fitted:
        note = _("This model takes the residuals as they are, so they are held against the normal.")
    labels = (_("Quantile of the law"), _("Residual"))
    return Chart(_("QQ plot"), traces, *labels, x_kind="number", note=note)


def _density_chart(shape: Shape, law: str) -> Chart:
    traces = [
        Trace(_("Residuals"), shape.centres, shape.heights, "bars"),
        Trace(law, shape.grid, shape.density),
    ]
    note = _("Residuals more than six standard deviations out are on the QQ plot alone.")
    return Chart(_("Density"), traces, _("Residual"), x_kind="number", y_kind="general", note=note)
