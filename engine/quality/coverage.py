"""Whether the held series are long, fresh and daily, and share a calendar."""

import datetime as dt
from collections.abc import Iterator, Sequence

import numpy as np

from engine.findings import Finding, Severity
from engine.i18n import Message, msg
from engine.market import PriceSeries
from engine.portfolio.calendar import trading_days
from engine.progress import Progress
from engine.values import Dates

YEAR = 250
_STALE_DAYS = 10
_FOREIGN_DAYS = 3
_WEEKEND_SHARE = 0.1
_DAILY_GAP = 4


def coverage_findings(
    held: Sequence[PriceSeries], as_of: dt.date, pegged: set[str], progress: Progress
) -> Iterator[Finding]:
    """`pegged` are the ids of money funds, whose price need not move."""
    funds = [one for one in held if one.id in pegged or one.kind == "income"]
    listed = [one for one in held if one.id not in pegged and one.kind != "income"]
    days = trading_days(listed, funds, ())
    if not len(days):
        return
    yield from _on_all(days, as_of)
    usual = _usual_days([one for one in listed if one.kind == "price"], days)
    for done, series in enumerate(held):
        progress.step(done / len(held))
        yield from _on_span(series, days)
        if len(series.dates) > 3 and (gap := _typical_gap(series.dates)) > _DAILY_GAP:
            cause = msg(
                "{id} has a price about every {days:,} days. Daily risk figures need one for "
                "each trading day.",
                id=series.id,
                days=gap,
            )
            yield _finding(
                series,
                "not-daily",
                "warning",
                cause,
                msg("Supply daily prices, or map it to a proxy."),
            )
            continue
        yield from _on_calendar(series, usual)
        if series.kind == "price" and series.id not in pegged:
            yield from _on_staleness(series)


def _finding(
    series: PriceSeries,
    code: str,
    severity: Severity,
    cause: Message,
    remedy: Message | None,
    day: np.datetime64 | None = None,
) -> Finding:
    date = None if day is None else day.item()
    return Finding(
        code=code,
        severity=severity,
        message=cause,
        remedy=remedy,
        file=series.file,
        instrument=series.id,
        date=date,
    )


def _typical_gap(dates: Dates) -> int:
    return int(np.median(np.diff(dates[-YEAR:]).astype(int)))


def _on_all(days: Dates, as_of: dt.date) -> Iterator[Finding]:
    if days[-1] < np.busday_offset(np.datetime64(as_of), 0, roll="backward"):
        cause = msg(
            "The prices end on {last}, before the as-of date {date}.", last=days[-1], date=as_of
        )
        remedy = msg("Supply prices up to the as-of date, or accept this if the market was closed.")
        yield Finding(
            code="old-price", severity="warning", message=cause, remedy=remedy, date=days[-1].item()
        )
    if len(days) <= YEAR:
        cause = msg(
            "The prices give {days:,} daily returns, less than a year's {year}.",
            days=len(days) - 1,
            year=YEAR,
        )
        yield Finding(
            code="short-series",
            severity="warning",
            message=cause,
            remedy=msg("Supply prices that go further back."),
        )


def _on_span(series: PriceSeries, days: Dates) -> Iterator[Finding]:
    if (behind := len(days) - int(np.searchsorted(days, series.dates[-1], side="right"))) > 0:
        cause = msg(
            "The last price of {id} is of {last}. Trading days since then, which show no risk: "
            "{days:,}.",
            id=series.id,
            last=series.dates[-1],
            days=behind,
        )
        remedy = msg(
            "Supply its latest prices. If it is suspended, accept this or map it to a proxy."
        )
        yield _finding(series, "old-price", "warning", cause, remedy, series.dates[-1])
    late = int(np.searchsorted(days, series.dates[0]))
    if len(series.dates) <= YEAR and (len(days) > YEAR or late > _STALE_DAYS):
        cause = msg(
            "{id} has only {days:,} prices, from {first}.",
            id=series.id,
            days=len(series.dates),
            first=series.dates[0],
        )
        remedy = msg("Supply earlier prices, or map it to a proxy.")
        yield _finding(series, "short-series", "warning", cause, remedy)


def _usual_days(traded: Sequence[PriceSeries], days: Dates) -> tuple[Dates, Dates]:
    """The days on which most listed series trade, and those on which the others alone do."""
    trading, listed = np.zeros(len(days)), np.zeros(len(days))
    for index, series in enumerate(traded):
        # The first breaks a tie.
        weight = 1.0 if index else 1.5
        rows = np.minimum(np.searchsorted(days, series.dates), len(days) - 1)
        trading[rows[days[rows] == series.dates]] += weight
        listed[rows[0] : rows[-1] + 1] += weight
    return days[2 * trading > listed], days[2 * trading <= listed]


def _on_calendar(series: PriceSeries, calendars: tuple[Dates, Dates]) -> Iterator[Finding]:
    usual, unusual = calendars
    weekend = 1 - np.is_busday(series.dates).mean()
    if weekend > _WEEKEND_SHARE and len(usual) and np.is_busday(usual).all():
        cause = msg(
            "{id} has values on weekends. Its moves are summed onto the portfolio's trading days.",
            id=series.id,
        )
        yield _finding(series, "calendar-differs", "info", cause, None)
    elif series.kind == "price" and len(unusual):
        rows = np.minimum(np.searchsorted(series.dates, unusual), len(series.dates) - 1)
        extra = unusual[series.dates[rows] == unusual]
        if len(extra) >= _FOREIGN_DAYS:
            cause = msg(
                "{id} trades on {days:,} days when most holdings do not, such as {date}. On those "
                "days the others count as unchanged, which can understate how they move together.",
                id=series.id,
                days=len(extra),
                date=extra[-1],
            )
            yield _finding(
                series,
                "calendar-differs",
                "warning",
                cause,
                msg("Accept this if it trades on another market."),
            )


def _on_staleness(series: PriceSeries) -> Iterator[Finding]:
    """The latest long run of one price. An old one is a note, since few models reach it."""
    changes = np.flatnonzero(np.diff(series.close, prepend=np.nan, append=np.nan) != 0)
    runs = np.flatnonzero(np.diff(changes) >= _STALE_DAYS)
    if len(runs):
        start, stop = changes[runs[-1]], changes[runs[-1] + 1]
        cause = msg(
            "{id} stays at {price:.10g} for {days:,} days from {date}, which hides its risk on "
            "those days.",
            id=series.id,
            price=series.close[start],
            days=stop - start,
            date=series.dates[start],
        )
        remedy = msg("Accept this if it was suspended, or map it to a proxy.")
        recent = len(series.dates) - stop < YEAR
        yield _finding(
            series,
            "stale-prices",
            "warning" if recent else "info",
            cause,
            remedy,
            series.dates[start],
        )
