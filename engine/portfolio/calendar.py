"""The portfolio's trading days, and series carried onto them."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from engine.market import PriceSeries, RateSeries
from engine.values import Dates, Floats

# Two days in seven fall on a weekend for a series with a row every day, and one in five for a
# market that trades on Sundays. Fewer are strays, such as a fund's NAV on 31 December.
_EVERY_DAY_SHARE = 0.24
_STRAY_SHARE = 0.1
#: No market closes for longer than this between two trading days.
LONGEST_HOLIDAY = np.timedelta64(14, "D")


def last_rows(dates: Dates, days: Dates) -> NDArray[np.intp]:
    """For each day, the index of the last of `dates` on or before it; -1 where there is none."""
    return np.searchsorted(dates.view(np.int64), days.view(np.int64), side="right") - 1


def carried(dates: Dates, values: Floats, days: Dates) -> Floats:
    """The last value on or before each day, and NaN before the first."""
    return np.concatenate(([np.nan], values))[last_rows(dates, days) + 1]


def trading_days(
    listed: Sequence[PriceSeries], funds: Sequence[PriceSeries], rates: Sequence[RateSeries]
) -> Dates:
    """The days on which any exchange-traded holding has a price.

    Money `funds` never add a day after the first of those. Yields, and prices with a row for every
    day, add their weekdays only where the exchange-traded prices stop for longer than a holiday.
    With nothing exchange-traded, the other series set the calendar.
    """
    traded: list[Dates] = []
    every_day: list[Dates] = []
    yields = [series.dates for series in listed if series.kind == "yield"]
    for dates in (series.dates for series in listed if series.kind == "price"):
        weekday = np.is_busday(dates)
        weekend_share = 1 - weekday.mean()
        if weekend_share > _EVERY_DAY_SHARE:
            every_day.append(dates)
        else:
            traded.append(dates[weekday] if 0 < weekend_share < _STRAY_SHARE else dates)
    days = _union(traded or every_day)
    spare, accruing = _weekdays(yields + every_day), _weekdays(fund.dates for fund in funds)
    if not len(days):
        days = next(filter(len, (spare, accruing)), _weekdays(rate.dates for rate in rates))
    if not len(days):
        return days
    # The days before the first are kept so that the user is told who shortens the history.
    earlier = np.union1d(spare[spare < days[0]], accruing[accruing < days[0]])
    return _union((earlier, days, _in_long_gaps(spare[spare > days[0]], days)))


def _in_long_gaps(spare: Dates, days: Dates) -> Dates:
    if not len(spare):
        return spare
    gaps = np.diff(days, append=max(days[-1], spare[-1]))
    return spare[gaps[last_rows(days, spare)] > LONGEST_HOLIDAY]


def _weekdays(calendars: Iterable[Dates]) -> Dates:
    days = _union(calendars)
    return days[np.is_busday(days)]


def _union(calendars: Iterable[Dates]) -> Dates:
    numbers = [dates.view(np.int64) for dates in calendars if len(dates)]
    if not numbers:
        return np.array([], dtype="datetime64[D]")
    first = min(days[0] for days in numbers)
    seen = np.zeros(max(days[-1] for days in numbers) - first + 1, dtype=bool)
    for days in numbers:
        seen[days - first] = True
    return (np.flatnonzero(seen) + first).astype("datetime64[D]")
