"""The portfolio's past under Strategic VaR and under the three methods that it is held against."""

import datetime as dt

import numpy as np

from engine.backtest.frequency import kupiec
from engine.backtest.record import tail_rate
from engine.backtest.rolling import Plan
from engine.i18n import Message, msg
from engine.portfolio.book import Book
from engine.progress import Progress
from engine.settings import Settings
from engine.strategy.outlook import WINDOW, measured
from engine.strategy.results import Coverage, Level, Method, Outlook, StrategyBacktest, Trail
from engine.strategy.shift import LEAST_DAYS

_METHODS: tuple[Method, ...] = ("normal", "gh", "gh-shift", "gh-svar")


def in_sample(trail: Trail, first_day: dt.date) -> Message | None:
    """Why a backtest that starts on this day is not a fair test of Strategic VaR, if it is not."""
    if trail.calibration is None or trail.latest is None:
        return None
    if trail.calibration.second_period.end >= first_day:
        return msg(
            "In sample: the calibration uses prices up to {end}, and the backtest starts on "
            "{start}.",
            end=trail.calibration.second_period.end,
            start=first_day,
        )
    if trail.latest.date is None:
        return msg("Possibly in sample: the latest indicators have no date.")
    if trail.latest.date >= first_day:
        return msg(
            "In sample: the scores use indicators up to {end}, and the backtest starts on {start}.",
            end=trail.latest.date,
            start=first_day,
        )
    return None


def compare_methods(
    book: Book,
    trail: Trail,
    portfolio: Outlook,
    direction: float,
    settings: Settings,
    progress: Progress,
) -> StrategyBacktest | None:
    """Each day's four figures from the days before it, on the days when all four exist."""
    returns, window = book.pnl / book.gross, settings.window or WINDOW
    origins = Plan(settings.confidences, settings.backtest.days).origins(len(returns), LEAST_DAYS)
    days: dict[int, tuple[Level, ...]] = {}
    for done, origin in enumerate(origins):
        progress.step(done / len(origins))
        span = slice(max(0, origin - window), origin)
        history = book.dates[span], returns[span]
        day = measured(portfolio, history, trail.calibration, settings.confidences, direction)
        if day.shifted is not None:
            days[origin] = day.levels
    if not days:
        return None
    dates, pnl = book.dates[list(days)].tolist(), book.pnl[list(days)]
    caveat = in_sample(trail, dates[0])
    methods = []
    for place, confidence in enumerate(settings.confidences):
        for method in _METHODS:
            field = method.replace("-", "_")
            var = np.array([getattr(levels[place], field) for levels in days.values()]) * book.gross
            exceptions = int(np.sum(-pnl > var))
            test = kupiec(len(pnl), exceptions, tail_rate(confidence))
            methods.append(
                Coverage(
                    method=method,
                    confidence=confidence,
                    exceptions=exceptions,
                    p_value=test.p_value or 0.0,
                    verdict=test.verdict,
                    in_sample=caveat is not None and method in ("gh-shift", "gh-svar"),
                    var=tuple(var.tolist()),
                )
            )
    return StrategyBacktest(
        dates=dates, pnl=tuple(pnl.tolist()), methods=tuple(methods), caveat=caveat
    )
