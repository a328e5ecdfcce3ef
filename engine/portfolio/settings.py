"""Choices for the history, the contributions and the stress tests."""

import datetime as dt
from typing import Literal, Self

from pydantic import Field, model_validator

from engine.values import Frozen

ShockTarget = Literal["all", "instrument", "group", "currency", "yield"]


class Shock(Frozen):
    """One move, as a fraction: -0.1 is a fall of 10%, and 0.01 on a yield is 100 basis points.

    `name` is the instrument, the group within `column`, the currency or the yield series. A yield
    shock without a name moves every yield.
    """

    target: ShockTarget
    name: str = ""
    column: str = ""
    size: float

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if self.size < -1 or (self.target == "currency" and self.size == -1):
            raise ValueError("nothing can fall by more than all of its value")
        if self.target in ("instrument", "group", "currency") and not self.name:
            raise ValueError("the shock needs the name of what it moves")
        return self


class Scenario(Frozen):
    """Shocks that happen together."""

    name: str = Field(min_length=1)
    shocks: tuple[Shock, ...] = Field(min_length=1)


class Period(Frozen):
    """A span of the past to replay, from the close of `start` to the close of `end`."""

    name: str = Field(min_length=1)
    start: dt.date
    end: dt.date

    @model_validator(mode="after")
    def _runs_forward(self) -> Self:
        if self.end <= self.start:
            raise ValueError("the period must end after it starts")
        return self


class AnalysisSettings(Frozen):
    """`late_listings` says what to do about the days before a position's first price.

    `shorten` starts everyone's history there; `estimate` gives the position the mean move of the
    others. `refits` is how many of the largest positions get the official model fitted anew;
    each column's groups get half as many. `stress_start` None searches for the worst 12 months.
    """

    late_listings: Literal["shorten", "estimate"] = "shorten"
    refits: int = Field(default=50, ge=0)
    stress_start: dt.date | None = None
    periods: tuple[Period, ...] = ()
    scenarios: tuple[Scenario, ...] = ()
