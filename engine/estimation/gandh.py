"""Tukey's g-and-h distribution, fitted by quantiles (Hoaglin, 1985)."""

import math
from dataclasses import dataclass, replace

import numpy as np

from engine.estimation import special
from engine.estimation.laws import Empirical, Law, Numbers, invert, normal_density
from engine.values import Floats

_LEVELS = 0.5 ** np.arange(2, 8)
_WIDEST_SCORE = 8.0


@dataclass(frozen=True)
class GH(Law):
    """Q(p) = A + B·(e^{gz} − 1)/g·e^{hz²/2}, in the units of the returns.

    A negative h bends Q back, so take VaR from `floored()`.
    """

    A: float
    B: float
    g: float
    h: float

    def floored(self) -> "GH":
        return replace(self, h=max(self.h, 0.0))

    def quantile(self, p: Numbers) -> Numbers:
        return self._at(special.ndtri(p))

    def cdf(self, x: Numbers) -> Numbers:
        return special.ndtr(invert(self._at, x, -_WIDEST_SCORE, _WIDEST_SCORE))

    def density(self, x: Floats) -> Floats:
        z = invert(self._at, x, -_WIDEST_SCORE, _WIDEST_SCORE)
        skewed = z * special.exprel(self.g * z)
        slope = self.B * np.exp(self.h * z * z / 2) * (np.exp(self.g * z) + self.h * z * skewed)
        return np.where(np.abs(z) < _WIDEST_SCORE - 1e-9, normal_density(z) / slope, 0.0)

    def tail_mean(self, p: float) -> float | None:
        if self.h >= 1:
            return None
        root = math.sqrt(1 - self.h)
        z, shift = root * special.ndtri(p), self.g / root
        if abs(shift) < 1e-7:
            partial = -normal_density(z) / root**2
        elif abs(shift) > 30:
            return None
        else:
            tilted = math.exp(shift**2 / 2) * special.ndtr(z - shift)
            partial = (tilted - special.ndtr(z)) / (self.g * root)
        return float(self.A + self.B * partial / p)

    def _at(self, z: Numbers) -> Numbers:
        return self.A + self.B * z * special.exprel(self.g * z) * np.exp(self.h * z * z / 2)


def fit_gh(returns: Floats) -> GH:
    """Fit at p = 1/4, 1/8, ... 1/128. The h that comes back may be negative.

    Raises ValueError if a quartile equals the median, as when most returns are zero.
    """
    sample = Empirical(np.asarray(returns, dtype=float))
    median, z = float(sample.quantile(0.5)), special.ndtri(_LEVELS)
    upper, lower = sample.quantile(1 - _LEVELS) - median, median - sample.quantile(_LEVELS)
    if not (upper.min() > 0 and lower.min() > 0):
        raise ValueError("g-and-h needs quartiles that differ from the median")
    g = float(np.median(-np.log(upper / lower) / z))
    widths = -z * (special.exprel(g * z) + special.exprel(-g * z))
    x, y = z * z / 2, np.log((upper + lower) / widths)
    h = float((x - x.mean()) @ y / ((x - x.mean()) @ x))
    return GH(median, math.exp(y.mean() - h * x.mean()), g, h)
