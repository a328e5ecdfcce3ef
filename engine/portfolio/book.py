"""The valued portfolio, and what it would have made or lost on each past day."""

import datetime as dt
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.findings import Finding
from engine.holdings import PositionKind
from engine.market import MacroSeries
from engine.models.sample import Sample
from engine.values import Dates, Floats, Frozen


class ValuedPosition(Frozen):
    """A position in the base currency; `price` alone is in the position's own `currency`.

    `exposure` is the money that moves with the position's returns: its market value, or a
    derivative's notional. A position that is not `covered` is valued but left out of VaR.
    `driver` is the id of the series that moves it, and `duration` is modified, in years.
    """

    id: str
    name: str | None
    kind: PositionKind
    currency: str
    quantity: float | None
    price: float | None
    market_value: float
    exposure: float
    groups: dict[str, str]
    covered: bool = True
    asset_class: str | None = None
    driver: str | None = None
    duration: float | None = None


@dataclass(frozen=True, eq=False)
class Book:
    """`position_pnl` is days × positions, in money, with the as-of exposures held fixed.

    `gross` is the sum of absolute exposures at risk, and `coverage` the share of the portfolio
    that VaR covers, from 0 to 1.
    """

    as_of: dt.date
    base_currency: str
    positions: tuple[ValuedPosition, ...]
    dates: Dates
    position_pnl: Floats
    gross: float
    nav: float | None
    coverage: float
    findings: tuple[Finding, ...]
    macro: MacroSeries | None = None

    @property
    def market_value(self) -> float:
        return float(np.sum([position.market_value for position in self.positions]))

    @cached_property
    def net_value(self) -> float | None:
        """The NAV, or else the market value; None where that is nothing to take a share of."""
        value = self.market_value if self.nav is None else self.nav
        return value if value > 1e-6 * self.gross else None

    @property
    def unit(self) -> float:
        """The money in one unit of what models see: one percent of gross exposure."""
        return self.gross / 100

    @cached_property
    def pnl(self) -> Floats:
        return self.position_pnl.sum(axis=1)

    @cached_property
    def sample(self) -> Sample:
        """The scenario P&L as models see it. Multiply a model's figure by `unit` for money."""
        parts = self.position_pnl / self.unit
        return Sample(self.pnl / self.unit, self.dates, parts, self.macro, "portfolio")
