"""The PES and PET laws: a normal density times a sum of squared Hermite polynomials."""

import math
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.polynomial import hermite_e

from engine.estimation import special
from engine.estimation.laws import Law, Numbers, normal_density
from engine.values import Floats

_DEGREES = (3, 4, 6)
_LEFT_HALF = np.linspace(-9, 0, 361)


@cache
def _tables() -> Floats:
    """For 1, H3², H4² and H6²: the polynomial P, and those in the integrals of Pφ and xPφ.

    The integral of H_n·φ is −H_{n−1}·φ, which gives both in closed form.
    """
    tables = np.zeros((3, 4, 13))
    for row, degree in enumerate((0, *_DEGREES)):
        square = hermite_e.hermepow([0] * degree + [1], 2)
        series = (square, square[1:] if degree else [0], hermite_e.hermemulx(square)[1:])
        for table, terms in zip(tables, series, strict=True):
            powers = hermite_e.herme2poly(terms)
            table[row, : len(powers)] = powers
    return tables


def _horner(powers: list[float], x: Numbers) -> Numbers:
    value = 0.0
    for coefficient in reversed(powers):
        value = value * x + coefficient
    return value


@dataclass(frozen=True)
class Hermite(Law):
    """f(x) = (1 + d1²·H3² + d2²·H4² + d3²·H6²)·φ(x)/ξ, then scaled to a variance of one."""

    d1: float
    d2: float
    d3: float = 0.0

    @cached_property
    def _mass(self) -> float:
        return 1 + 6 * self.d1**2 + 24 * self.d2**2 + 720 * self.d3**2

    @cached_property
    def raw_sd(self) -> float:
        """The standard deviation of the paper's density, before scaling."""
        return math.sqrt((1 + 42 * self.d1**2 + 216 * self.d2**2 + 9360 * self.d3**2) / self._mass)

    @cached_property
    def _polynomials(self) -> list[list[float]]:
        weights = np.array([1, self.d1**2, self.d2**2, self.d3**2]) / self._mass
        return (weights @ _tables()).tolist()

    def density(self, x: Numbers) -> Numbers:
        raw = x * self.raw_sd
        return self.raw_sd * _horner(self._polynomials[0], raw) * normal_density(raw)

    def cdf(self, x: Numbers) -> Numbers:
        raw = x * self.raw_sd
        return special.ndtr(raw) - _horner(self._polynomials[1], raw) * normal_density(raw)

    def quantile(self, p: Numbers) -> Numbers:
        """From a table of the left half, polished by Newton's method on ln F."""
        target = np.log(np.minimum(p, 1 - p))
        x = np.interp(target, self._log_cdf, _LEFT_HALF)
        for _polish in range(4):
            level = self.cdf(x)
            x = x - (np.log(level) - target) * level / self.density(x)
        return np.where(np.asarray(p) > 0.5, -x, x)

    @cached_property
    def _log_cdf(self) -> Floats:
        return np.log(self.cdf(_LEFT_HALF))

    def tail_mean(self, p: float) -> float:
        raw = self.quantile(p) * self.raw_sd
        return float(-_horner(self._polynomials[2], raw) * normal_density(raw) / p / self.raw_sd)
