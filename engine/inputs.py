"""Everything that a run reads, apart from its settings."""

from dataclasses import dataclass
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
