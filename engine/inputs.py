"""Everything that a run reads, apart from its settings."""

import datetime as dt
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from engine.findings import Finding
from engine.holdings import Holdings
from engine.market import MacroSeries, PriceSeries, RateSeries, ReportedSeries
from engine.portfolio.previous import PreviousRun
from engine.strategy.assessment import Assessment
from engine.values import Frozen

Role = Literal["holdings", "prices", "rates", "reported", "macro"]


class Source(Frozen):
    """A file that the inputs came from, by its name without the folder."""

    role: Role
    name: str
    size: int
    sha256: str


@dataclass(frozen=True, eq=False)
class Inputs:
    """Clean tables, with the findings made while reading them."""

    holdings: Holdings
    prices: tuple[PriceSeries, ...]
    rates: tuple[RateSeries, ...] = ()
    reported: ReportedSeries | None = None
    macro: MacroSeries | None = None
    assessment: Assessment | None = None
    previous: PreviousRun | None = None
    sources: tuple[Source, ...] = ()
    findings: tuple[Finding, ...] = ()

    @cached_property
    def likely_day(self) -> dt.date | None:
        """The holdings' date, or the last with a price: a guess for forms, before any matching."""
        if self.holdings.as_of:
            return self.holdings.as_of
        held = {position.id for position in self.holdings.positions}
        series = [one for one in self.prices if one.id in held] or self.prices
        return max((one.dates[-1].item() for one in series if len(one.dates)), default=None)
