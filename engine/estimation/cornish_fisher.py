"""The Cornish-Fisher expansion, and the kurtosis that an EGARCH model implies."""

import math
from dataclasses import dataclass

import numpy as np

from engine.estimation import special
from engine.estimation.laws import Law, Numbers, invert, normal_density
from engine.values import Floats

_GREATEST_SKEW = 6 * (math.sqrt(2) - 1)
_WIDEST_SCORE = 8.0


@dataclass(frozen=True)
class CornishFisher(Law):
    """q = z + S(z² − 1)/6 + k(z³ − 3z)/24 − S²(2z³ − 5z)/36, for skew S and excess kurtosis k."""

    skew: float
    excess: float

    def monotone(self) -> "CornishFisher":
        """The same law, or else the nearest whose quantiles rise: S is moved first, then k."""
        skew = min(max(self.skew, -_GREATEST_SKEW), _GREATEST_SKEW)
        middle = 216 + 66 * skew**2
        reach = math.sqrt(max(middle**2 - 108 * (40 * skew**4 + 336 * skew**2), 0.0))
        excess = min(max(self.excess, (middle - reach) / 54), (middle + reach) / 54)
        return CornishFisher(skew, excess)

    @property
    def _terms(self) -> tuple[float, float, float]:
        """The weights of the Hermite polynomials H1, H2 and H3."""
        return 1 - self.skew**2 / 36, self.skew / 6, self.excess / 24 - self.skew**2 / 18

    def quantile(self, p: Numbers) -> Numbers:
        return self._at(special.ndtri(p))

    def cdf(self, x: Numbers) -> Numbers:
        return special.ndtr(invert(self._at, x, -_WIDEST_SCORE, _WIDEST_SCORE))

    def tail_mean(self, p: float) -> float:
        (first, second, third), z = self._terms, float(special.ndtri(p))
        return float(-normal_density(z) * (first + second * z + third * (z * z - 1)) / p)

    def density(self, x: Floats) -> Floats:
        (first, second, third), z = self._terms, invert(self._at, x, -_WIDEST_SCORE, _WIDEST_SCORE)
        return normal_density(z) / np.maximum(
            first + 2 * second * z + 3 * third * (z * z - 1), 1e-9
        )

    def ladder(self, count: int) -> Floats:
        """Scaled to a variance of one, which the expansion lacks and a recursion needs."""
        first, second, third = self._terms
        return super().ladder(count) / math.sqrt(first**2 + 2 * second**2 + 6 * third**2)

    def _at(self, z: Numbers) -> Numbers:
        first, second, third = self._terms
        return first * z + second * (z * z - 1) + third * z * (z * z - 3)


def egarch_kurtosis(alpha: float, gamma: float, beta: float) -> float:
    """K = 3·Π M(2β^i)/M(β^i)², where M(c) = E exp(c·(α|z| + γz)) for a normal z."""

    def log_mean(c: Floats) -> Floats:
        up, down = c * (alpha + gamma), c * (alpha - gamma)
        log_ndtr = special.log_ndtr
        return np.logaddexp(up**2 / 2 + log_ndtr(up), down**2 / 2 + log_ndtr(down))

    terms = min(int(18 / (1 - beta)) + 1, 100_000)
    decay = beta ** np.arange(terms, dtype=float)
    return 3 * math.exp(min(float(np.sum(log_mean(2 * decay) - 2 * log_mean(decay))), 200.0))
