"""Choices for the backtests."""

from pydantic import Field

from engine.values import Frozen


class BacktestSettings(Frozen):
    """`refit_every` is in days; None takes each model's own default.

    `reported_confidence` is the confidence of the VaR in the file of reported figures.
    """

    days: int = Field(default=250, ge=1)
    refit_every: int | None = Field(default=None, ge=1)
    reported_confidence: float = Field(default=0.99, gt=0.5, lt=1)
