"""Choices for the backtests."""

from pydantic import Field

from engine.values import Frozen


class BacktestSettings(Frozen):
    """`refit_every` is in days; None takes each model's own default."""

    days: int = Field(default=250, ge=1)
    refit_every: int | None = Field(default=None, ge=1)
