"""Forecasts beside what happened: the input of every test."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.backtest.draws import Flags
from engine.values import Floats

#: Depths into the tail at which a model's losses are sampled: the probability is rate·e^−depth.
TAIL_DEPTHS = np.array([0, 0.5, 1, 1.5, 2, 3, 4, 5, 6, 8])


def tail_rate(confidence: float) -> float:
    """1 − confidence, without the noise of floating point."""
    return round(1 - confidence, 12)


@dataclass(frozen=True, eq=False)
class Record:
    """One value a day, in one unit. A field is None unless the model gave it on every day.

    `pnl` and `var` are NaN where a reported series lacks them. `tail` is days × `TAIL_DEPTHS`, in
    losses. `levels` is the forecast probability of a P&L as low as the one that followed.
    """

    confidence: float
    pnl: Floats
    var: Floats
    es: Floats | None = None
    volatility: Floats | None = None
    tail: Floats | None = None
    levels: Floats | None = None

    @property
    def rate(self) -> float:
        return tail_rate(self.confidence)

    @cached_property
    def hits(self) -> Flags:
        """True for a loss strictly above VaR, and for a day that lacks either figure."""
        return ~(-self.pnl <= self.var)
