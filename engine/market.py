"""Market data as clean, dated series."""

from dataclasses import dataclass, fields
from typing import Literal

import numpy as np

from engine.values import Dates, Floats, read_only

SeriesKind = Literal["price", "income", "yield"]


@dataclass(frozen=True, eq=False)
class Dated:
    """Read-only arrays that share one list of days, oldest first and each day once."""

    dates: Dates

    def __post_init__(self) -> None:
        if self.dates.dtype != "datetime64[D]" or np.any(self.dates[1:] <= self.dates[:-1]):
            raise ValueError("dates must be days that rise strictly")
        for field in fields(self):
            array = getattr(self, field.name)
            if isinstance(array, np.ndarray):
                if array.shape != self.dates.shape:
                    raise ValueError(f"{field.name} needs one value for each date")
                object.__setattr__(self, field.name, read_only(array))


@dataclass(frozen=True, eq=False, kw_only=True)
class PriceSeries(Dated):
    """One instrument on the days for which it has a value. A day without one has no entry.

    `close` values a position. Returns come from `adjusted` where there is one, else from `close`;
    `close_is_adjusted` says that the file gave an adjusted price alone. For the kind `income`,
    `close` is a money fund's daily income per 10,000 units; for `yield`, a rate in percent.
    """

    id: str
    close: Floats
    adjusted: Floats | None = None
    close_is_adjusted: bool = False
    kind: SeriesKind = "price"
    name: str = ""
    currency: str | None = None
    file: str | None = None

    @property
    def levels(self) -> Floats:
        """The values that returns are taken from."""
        return self.close if self.adjusted is None else self.adjusted


@dataclass(frozen=True, eq=False, kw_only=True)
class RateSeries(Dated):
    """An exchange rate, in units of `quote` for one `base`: EURUSD is dollars per euro.

    `quote` is None where the file names one currency alone, for a rate in the base currency.
    """

    base: str
    quote: str | None
    values: Floats
    file: str | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class MacroSeries(Dated):
    """A monthly economic series, dated on the first day of the month that it describes."""

    id: str
    values: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class ReportedSeries(Dated):
    """The VaR that was reported for each day, and that day's P&L, as read. A blank is NaN."""

    var: Floats
    actual: Floats | None = None
    hypothetical: Floats | None = None
    file: str | None = None
