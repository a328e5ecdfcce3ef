"""The inputs once they are matched, cut at the as-of date and decided on."""

import datetime as dt
from dataclasses import dataclass

from engine.findings import Finding
from engine.holdings import Holdings
from engine.market import PriceSeries, RateSeries


@dataclass(frozen=True, eq=False)
class Prepared:
    """Nothing in here is dated after `as_of`, and every price that is used is above zero.

    `drivers` runs parallel to `holdings.positions`: the series that moves each position (its
    own, its underlying, its yield or its proxy). It is None for cash and for the positions whose
    index is in `excluded`. For an index in `proxied` the driver gives returns but not the value,
    which comes from `own_close` or the holdings file. `own_close` is each position's own last
    close, where it has one. `prices` holds every series, held or not.
    """

    as_of: dt.date
    holdings: Holdings
    drivers: tuple[PriceSeries | None, ...]
    own_close: tuple[float | None, ...]
    excluded: frozenset[int]
    proxied: frozenset[int]
    prices: tuple[PriceSeries, ...]
    rates: tuple[RateSeries, ...]
    findings: tuple[Finding, ...]
