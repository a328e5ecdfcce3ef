"""Peaks over threshold: a generalised Pareto law for the losses beyond a high quantile."""

import math
from dataclasses import dataclass

import numpy as np

from engine.estimation import special
from engine.estimation.kernels.layout import PARETO, Data
from engine.estimation.laws import Empirical, Law, Numbers
from engine.estimation.maximum import Coordinate, Point, Uncertainty, climb, region_of
from engine.values import Floats

#: Below ξ = −0.5 maximum likelihood is irregular, and below −1 it has no maximum.
REGION = region_of([Coordinate("xi", -0.5, 3), Coordinate("scale", -20, 20)])


@dataclass(frozen=True, eq=False)
class ParetoTail(Law):
    """A `share` of the losses exceed `threshold` by a Pareto amount. The rest are `body`'s.

    VaR = threshold + (scale/ξ)·[(p/share)^(−ξ) − 1].
    """

    body: Empirical
    threshold: float
    xi: float
    scale: float
    share: float

    def quantile(self, p: Numbers) -> Numbers:
        depth = np.log(self.share / p)
        loss = self.threshold + self.scale * depth * special.exprel(self.xi * depth)
        return np.where(depth > 0, -loss, np.maximum(self.body.quantile(p), -self.threshold))

    def cdf(self, x: Numbers) -> Numbers:
        inside = np.maximum(self.body.cdf(x), self.share)
        return np.where(x < -self.threshold, self.share * self._survival(x), inside)

    def density(self, x: Floats) -> Floats:
        """NaN inside the threshold, where the law is the observations themselves."""
        tail = self.share / self.scale * self._survival(x) ** (1 + self.xi)
        return np.where(x < -self.threshold, tail, np.nan)

    def tail_mean(self, p: float) -> float | None:
        if self.xi >= 1:
            return None
        if p <= self.share:
            loss = -float(self.quantile(p))
            return -(loss + self.scale - self.xi * self.threshold) / (1 - self.xi)
        beyond = -self.threshold - self.scale / (1 - self.xi)
        return self.body.tail_mean(p) + self.share / p * (beyond - self.body.tail_mean(self.share))

    def _survival(self, x: Numbers) -> Numbers:
        excess = np.maximum(-x - self.threshold, 0.0) / self.scale
        if abs(self.xi) < 1e-12:
            return np.exp(-excess)
        return np.exp(-np.log1p(np.maximum(self.xi * excess, 1e-16 - 1)) / self.xi)


@dataclass(frozen=True, eq=False)
class ParetoFit:
    """The excesses are fitted in multiples of their mean, `unit`."""

    data: Data
    point: Point
    unit: float

    def named(self, x: Floats) -> dict[str, float]:
        return {"xi": float(x[0]), "scale": math.exp(x[1]) * self.unit}

    @property
    def loglik(self) -> float:
        return self.point.loglik - len(self.data.values) * math.log(self.unit)

    def standard_errors(self) -> dict[str, float | None]:
        return Uncertainty(self.point.x, self.data, REGION, self.named).standard_errors()


def fit_pareto(excesses: Floats) -> ParetoFit:
    """Maximum likelihood, from the exponential law of the same mean."""
    unit = float(excesses.mean())
    data = Data(PARETO, excesses / unit)
    return ParetoFit(data, climb(np.zeros(2), data, REGION), unit)
