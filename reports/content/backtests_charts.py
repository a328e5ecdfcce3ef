"""The charts of one dated backtest."""

import numpy as np

from engine.backtest.record import tail_rate
from engine.backtest.results import SUPERVISORY_DAYS, Backtest
from engine.backtest.zones import zone_starts
from engine.i18n import _
from reports.content.backtests_words import subject_of, zone_status
from reports.content.blocks import Band, Chart, Trace
from reports.content.formats import level_text


def pnl_chart(backtest: Backtest, currency: str) -> Chart:
    """Each day's P&L over its VaR and ES, which are drawn as losses, with the exceptions marked."""
    dates = [day.date for day in backtest.days]
    pnl, var, es = np.array([(d.pnl, d.var, d.es) for d in backtest.days], dtype=float).T
    level = level_text(backtest.confidence)
    traces = [
        Trace(_("Daily P&L"), dates, pnl, "bars", "neutral"),
        Trace(_("VaR at {level}", level=level), dates, -var),
    ]
    if not np.isnan(es).all():
        traces.append(Trace(_("ES at {level}", level=level), dates, -es))
    if hits := [day for day in backtest.days if day.exception]:
        # A day without its P&L counts too, and is marked on the zero line.
        losses = [day.pnl or 0.0 for day in hits]
        traces.append(Trace(_("Exception"), [day.date for day in hits], losses, "marks", "bad"))
    title = _("{subject}: each day's P&L and VaR", subject=subject_of(backtest))
    return Chart(title, traces, y_label=currency, y_kind="money")


def rolling_counts(backtest: Backtest) -> np.ndarray:
    """For each day, the exceptions in the 250 days that end with it, or in all the days so far."""
    total = np.cumsum([day.exception for day in backtest.days], dtype=int)
    return total - np.concatenate([np.zeros(SUPERVISORY_DAYS, dtype=int), total])[: len(total)]


def rolling_chart(backtest: Backtest) -> Chart:
    """The rolling count over the zones of 250 days. A count of fewer days is a trace apart."""
    dates, counts = [day.date for day in backtest.days], rolling_counts(backtest)
    amber, red = zone_starts(SUPERVISORY_DAYS, tail_rate(backtest.confidence))
    top = max(int(counts.max()) + 1, red + (red - amber) // 2)
    bands = [
        Band(status.label, low - 0.5, high - 0.5, status.level)
        for status, low, high in (
            (zone_status("green"), 0, amber),
            (zone_status("amber"), amber, red),
            (zone_status("red"), red, top + 1),
        )
    ]
    early, full = slice(SUPERVISORY_DAYS), slice(SUPERVISORY_DAYS - 1, None)
    traces = [Trace(_("Since the first day"), dates[early], counts[early], "step", "neutral")]
    if len(dates) > SUPERVISORY_DAYS:
        traces.append(Trace(_("In the last 250 days"), dates[full], counts[full], "step"))
    note = _(
        "Amber begins at {amber} exceptions and red at {red}. Until the 250th day the count "
        "covers fewer days than the zones assume.",
        amber=amber,
        red=red,
    )
    title = _("Exceptions in 250 days, at {level}", level=level_text(backtest.confidence))
    return Chart(title, traces, y_label=_("Exceptions"), y_kind="integer", bands=bands, note=note)
