"""What every distribution offers a model, and the plain ones: normal, Student-t, empirical."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from engine.estimation import special
from engine.values import Floats, read_only

#: One number or an array of them. The answer has the shape of the question.
Numbers = Any

_SCORES = np.linspace(-5.5, 5.5, 1101)


def normal_density(x: Numbers) -> Numbers:
    return np.exp(-0.5 * x * x) / math.sqrt(2 * math.pi)


def tail_count(observations: int, p: float) -> float:
    """n·p, rounded: 500 × (1 − 0.99) is 5.000000000000004 in floating point."""
    return round(observations * p, 9)


def midpoints(count: int) -> Floats:
    return (np.arange(count) + 0.5) / count


@lru_cache(maxsize=4)
def _normal_ladder(count: int) -> Floats:
    return read_only(special.ndtri(midpoints(count)))


class Law(ABC):
    """The distribution of a return, or of a standardised residual. Losses are the left tail."""

    @property
    def observations(self) -> int | None:
        """How many values a law is made of, if it knows nothing beyond them."""
        return None

    @abstractmethod
    def quantile(self, p: Numbers) -> Numbers: ...

    @abstractmethod
    def cdf(self, x: Numbers) -> Numbers: ...

    @abstractmethod
    def tail_mean(self, p: float) -> float | None:
        """The mean below the `p` quantile; None where the tail is too heavy to have one."""

    def density(self, x: Floats) -> Floats | None:
        return None

    def log_density(self, x: Floats) -> Floats | None:
        density = self.density(x)
        return None if density is None else np.log(density)

    def ladder(self, count: int) -> Floats:
        """`count` equally likely values, rising, for a simulation to draw from."""
        known = self.quantile(special.ndtr(_SCORES))
        return np.interp(_normal_ladder(count), _SCORES, known)


class Normal(Law):
    def quantile(self, p: Numbers) -> Numbers:
        return special.ndtri(p)

    def cdf(self, x: Numbers) -> Numbers:
        return special.ndtr(x)

    def tail_mean(self, p: float) -> float:
        return float(-normal_density(self.quantile(p)) / p)

    def density(self, x: Floats) -> Floats:
        return normal_density(x)

    def log_density(self, x: Floats) -> Floats:
        return -0.5 * (x * x + math.log(2 * math.pi))


@dataclass(frozen=True)
class Student(Law):
    """Student's t with `nu` > 2 degrees of freedom, scaled to a variance of one."""

    nu: float

    @property
    def _scale(self) -> float:
        return math.sqrt(1 - 2 / self.nu)

    def quantile(self, p: Numbers) -> Numbers:
        return self._scale * special.stdtrit(self.nu, p)

    def cdf(self, x: Numbers) -> Numbers:
        return special.stdtr(self.nu, x / self._scale)

    def tail_mean(self, p: float) -> float:
        x = float(self.quantile(p))
        return float(-self.density(x) * (self.nu - 2 + x * x) / (self.nu - 1) / p)

    def density(self, x: Numbers) -> Numbers:
        nu = self.nu
        peak = math.exp(math.lgamma((nu + 1) / 2) - math.lgamma(nu / 2))
        return peak / math.sqrt(math.pi * (nu - 2)) * (1 + x * x / (nu - 2)) ** (-(nu + 1) / 2)


class Empirical(Law):
    """The observations themselves. Quantiles interpolate as Excel's PERCENTILE.INC does."""

    def __init__(self, values: Floats) -> None:
        self.values = values

    @property
    def observations(self) -> int:
        return len(self.values)

    @cached_property
    def ordered(self) -> Floats:
        return np.sort(self.values)

    def quantile(self, p: Numbers) -> Numbers:
        last = len(self.ordered) - 1
        if isinstance(p, float):
            below = min(int(p * last), last - 1)
            low, high = self.ordered[below], self.ordered[below + 1]
            return low + (p * last - below) * (high - low)
        return np.interp(np.asarray(p) * last, np.arange(last + 1), self.ordered)

    def cdf(self, x: Numbers) -> Numbers:
        """The mid-rank among the observations and `x` itself, so never 0 or 1."""
        rank = self.ordered.searchsorted(x, "left") + self.ordered.searchsorted(x, "right")
        return (rank + 1) / (2 * (len(self.ordered) + 1))

    def tail_mean(self, p: float) -> float:
        """The mean of the worst n·p observations, the last one weighted by the fraction."""
        count = max(tail_count(len(self.ordered), p), 1.0)
        whole = min(int(count), len(self.ordered) - 1)
        return float(self.ordered[:whole].sum() + (count - whole) * self.ordered[whole]) / count

    def ladder(self, count: int) -> Floats:
        return self.ordered[(midpoints(count) * len(self.ordered)).astype(np.intp)]


def invert(rising: Any, targets: Numbers, low: float, high: float) -> Numbers:
    """Where a rising function reaches each target, or the nearer end if it never does."""
    if np.ndim(targets) == 0:
        from scipy.optimize import brentq

        if rising(low) >= targets or rising(high) <= targets:
            return low if rising(low) >= targets else high
        return brentq(lambda x: rising(x) - targets, low, high, xtol=1e-14)
    lows, width = np.full(np.shape(targets), low), high - low
    for _halving in range(52):
        width /= 2
        lows += width * (rising(lows + width) < targets)
    return lows
