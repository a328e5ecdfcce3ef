"""What a run needs to know of the report before it."""

import datetime as dt
from typing import Literal, Self

from pydantic import Field, model_validator

from engine.portfolio.book import ValuedPosition
from engine.values import Frozen


class Basis(Frozen):
    """Everything besides the portfolio and the market that decides a VaR figure."""

    model: str
    confidence: float
    horizon: int
    window: int | None = None
    options: dict[str, bool | int | float | str] = Field(default_factory=dict)
    seed: int = 1


class TrendPoint(Frozen):
    """The leading figure of one report. `var` is None where the official model gave none."""

    as_of: dt.date
    base_currency: str
    basis: Basis
    var: float | None
    es: float | None
    net_value: float | None


class PreviousRun(Frozen):
    """`components` runs parallel to `positions`, and `pnl` to `dates`. Money is in that report's
    base currency. `earlier` holds the reports before it, oldest first.
    """

    format: Literal[1] = 1
    run_id: str
    headline: TrendPoint
    positions: tuple[ValuedPosition, ...]
    components: tuple[float, ...] | None
    dates: tuple[dt.date, ...]
    pnl: tuple[float, ...]
    earlier: tuple[TrendPoint, ...] = ()

    @model_validator(mode="after")
    def _runs_parallel(self) -> Self:
        if len(self.dates) != len(self.pnl):
            raise ValueError("pnl needs one value for each date")
        if self.components is not None and len(self.components) != len(self.positions):
            raise ValueError("components needs one value for each position")
        return self

    @property
    def as_of(self) -> dt.date:
        return self.headline.as_of
