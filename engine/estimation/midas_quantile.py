"""MIDAS quantile regression: the p quantile of a sum of returns is b0 + b1·Σ φ_d·|r(t − d)|.

Given κ it is a linear quantile regression, which is solved exactly. κ is profiled over [1, 100].
"""

from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from engine.values import Floats, read_only

KAPPAS = read_only(np.geomspace(1, 100, 41))
_VALLEYS, _ZOOMS, _POINTS_IN_A_ZOOM = 3, 4, 7
_RESAMPLES = 100


class Line(NamedTuple):
    """`loss` is the summed tick loss."""

    loss: float
    b0: float
    b1: float
    kappa: float


@lru_cache(maxsize=4)
def _log_distances(lags: int) -> Floats:
    return read_only(np.log(np.arange(lags - 1, -1, -1) / (lags - 1) + 1e-15))


def weights_of(kappas: Floats, lags: int) -> Floats:
    """A row for each κ: φ_d ∝ ((D − d)/(D − 1) + 1e-15)^(κ − 1), the latest day first."""
    weights = np.exp(np.outer(kappas - 1, _log_distances(lags)))
    return weights / weights.sum(axis=1, keepdims=True)


class Regression:
    """One sample, for any level and horizon. Row i is the period that starts on day `lags` + i."""

    def __init__(self, returns: Floats, lags: int) -> None:
        self.returns, self.lags = returns, lags

    def outcomes(self, horizon: int) -> Floats:
        return np.convolve(self.returns[self.lags :], np.ones(horizon), "valid")

    def regressors(self, kappas: Floats) -> Floats:
        """A row for each κ. The last column is for the period after the sample."""
        from engine.estimation.kernels.quantile import weighted_lags

        return weighted_lags(np.abs(self.returns), weights_of(kappas, self.lags))

    @cached_property
    def _on_grid(self) -> Floats:
        return self.regressors(KAPPAS)

    def profile(self, p: float, horizon: int) -> list[Line]:
        """The best line at each of `KAPPAS`."""
        return _lines(self._on_grid, KAPPAS, self.outcomes(horizon), p)

    def solve(self, p: float, horizon: int) -> Line:
        """The best line, after a closer look at each of the profile's lowest valleys."""
        lines, outcomes = self.profile(p, horizon), self.outcomes(horizon)
        losses = np.array([np.inf, *(line.loss for line in lines), np.inf])
        valleys = np.flatnonzero((losses[1:-1] <= losses[:-2]) & (losses[1:-1] <= losses[2:]))
        lowest = sorted(valleys.tolist(), key=lambda index: lines[index])[:_VALLEYS]
        return min(self._zoom(lines, index, outcomes, p) for index in lowest)

    def standard_errors(self, p: float, horizon: int, seed: int) -> dict[str, float | None]:
        """By a circular block bootstrap of the rows, in blocks longer than their overlap."""
        outcomes, random = self.outcomes(horizon), np.random.default_rng(seed)
        rows = len(outcomes)
        length = min(max(2 * horizon, round(rows ** (1 / 3))), rows // 2)
        refits = []
        for _resample in range(_RESAMPLES):
            firsts = random.integers(rows, size=-(-rows // length))
            picked = (firsts[:, None] + np.arange(length)).ravel()[:rows] % rows
            regressors = np.take(self._on_grid[::2], picked, axis=1)
            refits.append(min(_lines(regressors, KAPPAS[::2], outcomes[picked], p))[1:])
        return dict(zip(Line._fields[1:], np.std(refits, axis=0, ddof=1).tolist(), strict=True))

    def _zoom(self, lines: list[Line], index: int, outcomes: Floats, p: float) -> Line:
        best = lines[index]
        for _closer in range(_ZOOMS):
            low, high = lines[max(index - 1, 0)], lines[min(index + 1, len(lines) - 1)]
            kappas = np.linspace(low.kappa, high.kappa, _POINTS_IN_A_ZOOM)[1:-1]
            lines = [low, *_lines(self.regressors(kappas), kappas, outcomes, p), high]
            index = lines.index(min(lines))
            best = min(best, lines[index])
        return best


def _lines(regressors: Floats, kappas: Floats, outcomes: Floats, p: float) -> list[Line]:
    from engine.estimation.kernels.quantile import quantile_lines

    solved = quantile_lines(regressors, outcomes, p).tolist()
    pairs = zip(solved, kappas.tolist(), strict=True)
    return [Line(loss, b0, b1, kappa) for (loss, b0, b1), kappa in pairs]
