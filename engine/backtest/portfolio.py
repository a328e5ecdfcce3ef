"""The backtest of today's portfolio, held fixed over the past."""

from collections.abc import Sequence

import numpy as np

from engine.backtest.results import Backtest, Breach, Driver
from engine.backtest.rolling import Plan
from engine.backtest.study import Presentation, Study, study
from engine.models.base import Model
from engine.portfolio.book import Book
from engine.progress import SILENT, Progress
from engine.settings import Settings

_DRIVERS = 3


def backtest_book(
    book: Book,
    models: Sequence[Model],
    settings: Settings,
    progress: Progress = SILENT,
    jobs: int | None = None,
) -> Study:
    """One-day backtests in money, whatever horizons are reported: that is what supervisors test."""
    plan = Plan(
        settings.confidences,
        days=settings.backtest.days,
        window=settings.window,
        refit_every=settings.backtest.refit_every,
    )
    in_money = Presentation(book.unit, parameters=False)
    result = study([book.sample], models, plan, progress, jobs, in_money)
    backtests = tuple(b.replace(breaches=_breaches(b, book)) for b in result.backtests)
    return result._replace(backtests=backtests)


def _breaches(backtest: Backtest, book: Book) -> tuple[Breach, ...]:
    dates = [day.date for day in backtest.days if day.exception and day.date]
    rows = np.searchsorted(book.dates, np.array(dates, dtype="datetime64[D]"))
    return tuple(
        Breach(date=date, drivers=_drivers(book, row))
        for date, row in zip(dates, rows.tolist(), strict=True)
    )


def _drivers(book: Book, row: int) -> tuple[Driver, ...]:
    pnl = book.position_pnl[row]
    return tuple(
        Driver(id=book.positions[index].id, name=book.positions[index].name, pnl=pnl[index])
        for index in np.argsort(pnl, kind="stable")[:_DRIVERS]
        if pnl[index] < 0
    )
