"""The portfolio's trading days, and series carried onto them."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from engine.market import Dated, PriceSeries, RateSeries
from engine.values import Dates, Floats

# Two days in seven fall on a weekend for a series with a row every day, and one in five for a
# market that trades on Sundays. Fewer are strays, such as a fund's NAV on 31 December.
_EVERY_DAY_SHARE = 0.24
_STRAY_SHARE = 0.1


def last_rows(dates: Dates, days: Dates) -> NDArray[np.intp]:
    """For each day, the index of the last of `dates` on or before it; -1 where there is none."""
    return np.searchsorted(dates.view(np.int64), days.view(np.int64), side="right") - 1


def carried(dates: Dates, values: Floats, days: Dates) -> Floats:
    """The last value on or before each day, and NaN before the first."""
    return np.concatenate(([np.nan], values))[last_rows(dates, days) + 1]


def trading_days(drivers: Sequence[PriceSeries], rates: Sequence[RateSeries]) -> Dates:
    """The days on which any exchange-traded holding has a price.

    Other series add only their weekdays before and after that span. Prices with a row for every
    day set the calendar only where nothing is exchange-traded.
    """
    traded: list[Dates] = []
    every_day: list[Dates] = []
    others: list[Dated] = [*rates]
    for series in drivers:
        weekday = np.is_busday(series.dates)
        weekend_share = 1 - weekday.mean()
        if series.kind != "price":
            others.append(series)
        elif weekend_share > _EVERY_DAY_SHARE:
            every_day.append(series.dates)
        else:
            has_strays = 0 < weekend_share < _STRAY_SHARE
            traded.append(series.dates[weekday] if has_strays else series.dates)
    days = _union(traded or every_day)
    held = [series.dates for series in others if isinstance(series, PriceSeries)]
    spare = _union(held + every_day if len(days) or held else [series.dates for series in others])
    spare = spare[np.is_busday(spare)]
    if not len(days):
        return spare
    return np.concatenate((spare[spare < days[0]], days, spare[spare > days[-1]]))


def _union(calendars: Iterable[Dates]) -> Dates:
    numbers = [dates.view(np.int64) for dates in calendars if len(dates)]
    if not numbers:
        return np.array([], dtype="datetime64[D]")
    first = min(days[0] for days in numbers)
    seen = np.zeros(max(days[-1] for days in numbers) - first + 1, dtype=bool)
    for days in numbers:
        seen[days - first] = True
    return (np.flatnonzero(seen) + first).astype("datetime64[D]")
