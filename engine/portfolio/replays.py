"""Today's portfolio bought at the start of a past crisis and held to its end."""

import csv
import datetime as dt
from collections.abc import Sequence

import numpy as np

from engine.portfolio.book import ValuedPosition
from engine.portfolio.moves import Market
from engine.portfolio.results import PositionPnl, Replay
from engine.portfolio.settings import Period
from engine.portfolio.subject import Subject
from engine.values import Floats
from resources import resource_path

#: Below this share of gross exposure, the positions with prices do not speak for the portfolio.
LEAST_COVERAGE = 0.8
#: A built-in crisis with less than this lies before the data, and is not listed.
_WORTH_LISTING = 0.5


def crises() -> list[tuple[Period, str]]:
    """The built-in crises, oldest first, each with its Chinese name."""
    with resource_path("crises.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    day = dt.date.fromisoformat
    return [
        (Period(name=row["name"], start=day(row["start"]), end=day(row["end"])), row["name_zh"])
        for row in rows
    ]


def replays(subject: Subject) -> tuple[Replay, ...]:
    """The user's periods, whether or not prices cover them, and the crises that prices reach."""
    book = subject.book
    periods = [(period, "") for period in subject.settings.analysis.periods] + crises()
    ends = [day for period, _name in periods for day in (period.start, period.end)]
    # Every second move runs from one period's end to the next one's start, and is passed over.
    market = Market(np.array(ends, dtype="datetime64[D]"), subject.currencies)
    table = market.table(subject.legs, slice(None, None, 2))
    sizes = np.array([abs(each.exposure) if each.covered else 0.0 for each in book.positions])
    found = []
    for (period, name_zh), pnl in zip(periods, table, strict=True):
        priced = ~np.isnan(pnl) & (period.end <= book.as_of)
        coverage = float(sizes[priced].sum() / sizes.sum())
        if name_zh and coverage < _WORTH_LISTING:
            continue
        known, enough = np.where(priced, pnl, 0.0), coverage >= LEAST_COVERAGE
        found.append(
            Replay(
                name=period.name,
                name_zh=name_zh,
                start=period.start,
                end=period.end,
                pnl=float(known.sum()) if enough else None,
                coverage=coverage,
                positions_left_out=int(np.count_nonzero(sizes[~priced])),
                worst=worst_position(book.positions, known) if enough else None,
            )
        )
    return tuple(found)


def worst_position(positions: Sequence[ValuedPosition], pnl: Floats) -> PositionPnl | None:
    """The position that lost most; None if none lost."""
    index = int(np.argmin(pnl))
    if pnl[index] >= 0:
        return None
    return PositionPnl(id=positions[index].id, name=positions[index].name, pnl=pnl[index])
