"""Stressed VaR, the worst days and the maximum drawdown, all of today's portfolio."""

import datetime as dt
import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from engine.estimation.laws import Empirical
from engine.i18n import msg
from engine.models.base import NoFigure
from engine.portfolio.book import Book
from engine.portfolio.calendar import LONGEST_HOLIDAY
from engine.portfolio.replays import worst_position
from engine.portfolio.results import BadDay, Drawdown, StressedFigure, StressedVar
from engine.settings import Settings
from engine.values import Dates, Floats

STRESSED_DAYS = 250
_WORST_DAYS = 10


def stressed_var(book: Book, settings: Settings) -> StressedVar:
    """Raises `NoFigure` where the history does not hold the 12 months."""
    chosen = settings.analysis.stress_start
    if len(book.dates) < STRESSED_DAYS:
        cause = msg(
            "Stressed VaR needs {least} days of history, and there are {days}.",
            least=STRESSED_DAYS,
            days=len(book.dates),
        )
        raise NoFigure(cause)
    if chosen is None:
        first = _worst_start(book.pnl, 1 - settings.confidences[0])
    else:
        first = _chosen_start(book.dates, chosen)
    pnl = book.pnl[first : first + STRESSED_DAYS]
    return StressedVar(
        start=book.dates[first].item(),
        end=book.dates[first + STRESSED_DAYS - 1].item(),
        chosen=chosen is not None,
        searched_from=book.dates[0].item(),
        figures=tuple(
            stressed_figure(pnl, confidence, horizon)
            for horizon in settings.horizons
            for confidence in settings.confidences
        ),
    )


def stressed_figure(pnl: Floats, confidence: float, horizon: int) -> StressedFigure:
    """Historical simulation on these days, scaled by the square root of the horizon."""
    law, rate, scale = Empirical(pnl), 1 - confidence, math.sqrt(horizon)
    return StressedFigure(
        confidence=confidence,
        horizon=horizon,
        var=-law.quantile(rate) * scale,
        es=-law.tail_mean(rate) * scale,
    )


def _worst_start(pnl: Floats, rate: float) -> int:
    """Many spans share their worst days, and so their VaR: the most volatile of them is taken."""
    spans = sliding_window_view(pnl, STRESSED_DAYS)
    quantiles = np.quantile(spans, rate, axis=1)
    worst = np.flatnonzero(quantiles == quantiles.min())
    return int(worst[np.argmax(spans[worst].std(axis=1))])


def _chosen_start(dates: Dates, start: dt.date) -> int:
    day = np.datetime64(start, "D")
    first = int(np.searchsorted(dates, day))
    if day < dates[0] - LONGEST_HOLIDAY or first + STRESSED_DAYS > len(dates):
        raise NoFigure(
            msg(
                "The history does not hold the 12 months from {start}. Choose a start between "
                "{first} and {last}.",
                start=start,
                first=dates[0],
                last=dates[-STRESSED_DAYS],
            )
        )
    return first


def worst_days(book: Book) -> tuple[BadDay, ...]:
    return tuple(
        BadDay(
            date=book.dates[row].item(),
            pnl=book.pnl[row],
            worst=worst_position(book.positions, book.position_pnl[row]),
        )
        for row in np.argsort(book.pnl, kind="stable")[:_WORST_DAYS]
        if book.pnl[row] < 0
    )


def below_peak(pnl: Floats, net_value: float | None) -> tuple[Floats, bool]:
    """How far each day ends below the highest point before it, and whether that is a share.

    Returns are compounded on the net value. Without one, or where a day loses all of it, P&L is
    added up and the answer is money.
    """
    if net_value is not None and pnl.min() > -net_value:
        path = np.concatenate(([0.0], np.cumsum(np.log1p(pnl / net_value))))
        return -np.expm1(path - np.maximum.accumulate(path))[1:], True
    path = np.concatenate(([0.0], np.cumsum(pnl)))
    return (np.maximum.accumulate(path) - path)[1:], False


def drawdown(book: Book) -> Drawdown | None:
    """None for a portfolio that never fell."""
    depths, is_share = below_peak(book.pnl, book.net_value)
    trough = int(np.argmax(depths))
    if depths[trough] <= 0:
        return None
    peaks = np.flatnonzero(depths <= 0)
    before, after = peaks[peaks < trough], peaks[peaks > trough]
    return Drawdown(
        loss=depths[trough] * (book.net_value if is_share and book.net_value else 1.0),
        share=depths[trough] if is_share else None,
        peak=book.dates[before[-1]].item() if len(before) else None,
        trough=book.dates[trough].item(),
        recovered=book.dates[after[0]].item() if len(after) else None,
    )
