"""Maximum likelihood: warm starts, restarts, and the standard errors of the result."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.estimation.kernels.layout import CAP, Data, Region
from engine.values import Floats

#: A climb stops when a step promises less log-likelihood than this: about a millionth of a
#: standard error from the maximum, so that another machine finds the same figures.
EXACT = 1e-12
#: The log-likelihood still promised, below which a climb has converged.
_CONVERGED = 1e-7
#: A later start must beat an earlier one by this, so that rounding never picks between equals.
_BETTER = 1e-6
_ON_BOUND = 1e-9


class Coordinate(NamedTuple):
    """One dimension of the search, under the name of the parameter that it sets."""

    name: str
    lower: float
    upper: float
    persistence: float = 0.0


def region_of(coordinates: Sequence[Coordinate]) -> Region:
    lower, upper, persistence = np.array([c[1:] for c in coordinates], dtype=float).T.copy()
    return Region(lower, upper, persistence)


@dataclass(frozen=True, eq=False)
class Point:
    """A point of a likelihood, with the errors and variances that it gives.

    `promise` is the log-likelihood that a further step was expected to add, `cost` the number of
    evaluations spent, and `gain` the height climbed. `curvature` is the optimiser's own, for a
    warm start.
    """

    x: Floats
    loglik: float
    errors: Floats
    variance: Floats
    curvature: Floats
    promise: float = 0.0
    cost: int = 1
    gain: float = 0.0

    @property
    def converged(self) -> bool:
        return self.promise < _CONVERGED


def evaluate(x: Floats, data: Data) -> tuple[Point, Floats]:
    """The likelihood at `x`, and its gradient."""
    from engine.estimation.kernels import likelihood

    days, slope = len(data.values) - data.held, np.empty(len(x))
    errors, variance = np.empty(days), np.empty(days + 1)
    loglik = likelihood.evaluate(x, data, slope, errors, variance)
    return Point(x, loglik, errors, variance, np.zeros((len(x), len(x)))), slope


def climb(
    start: Floats,
    data: Data,
    region: Region,
    curvature: Floats | None = None,
    tolerance: float = EXACT,
) -> Point:
    """The local maximum above `start`, which must lie in the region."""
    from engine.estimation.kernels import optimiser

    x, days = start.copy(), len(data.values) - data.held
    curvature = np.zeros((len(x), len(x))) if curvature is None else curvature.copy()
    errors, variance = np.empty(days), np.empty(days + 1)
    loglik, promise, cost, gain = optimiser.climb(
        x, curvature, data, region, tolerance, (errors, variance)
    )
    return Point(x, loglik, errors, variance, curvature, promise, cost, gain)


def summits(points: Iterable[Point]) -> list[Point]:
    """The distinct maxima among the points, the highest first."""
    distinct: list[Point] = []
    for point in points:
        if distinct and point.loglik == -np.inf:
            continue
        twins = [i for i, seen in enumerate(distinct) if abs(seen.loglik - point.loglik) < _BETTER]
        if not twins:
            distinct.append(point)
        elif point.converged and not distinct[twins[0]].converged:
            distinct[twins[0]] = point
    return sorted(distinct, key=lambda point: -point.loglik)


def on_bounds(x: Floats, region: Region) -> NDArray[np.bool_]:
    return (x - region.lower < _ON_BOUND) | (region.upper - x < _ON_BOUND)


def on_cap(x: Floats, region: Region) -> bool:
    return bool(CAP - region.persistence @ x < _ON_BOUND)


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """Standard errors at a maximum, with any coordinate on a bound held there.

    `named` turns coordinates into the parameters that users see, in the same order.
    """

    x: Floats
    data: Data
    region: Region
    named: Callable[[Floats], Mapping[str, float]]

    def standard_errors(
        self, daily_loglik: Callable[[Floats], Floats] | None = None
    ) -> dict[str, float | None]:
        """From the Hessian; or, given each day's log-likelihood, Bollerslev and Wooldridge's."""
        names = list(self.named(self.x))
        moves = self._free_moves()
        if not len(moves):
            return dict.fromkeys(names)
        information = -self._along(moves, lambda x: evaluate(x, self.data)[1]) @ moves.T
        information = (information + information.T) / 2
        if not np.isfinite(information).all() or np.linalg.eigvalsh(information)[0] <= 0:
            return dict.fromkeys(names)
        covariance = np.linalg.inv(information)
        if daily_loglik is not None:
            scores = self._along(moves, daily_loglik)
            covariance = covariance @ scores @ scores.T @ covariance
        slopes = self._along(moves, lambda x: np.array(list(self.named(x).values())))
        variances = np.einsum("ai,ab,bi->i", slopes, covariance, slopes)
        held = on_bounds(self.x, self.region) | ~np.isfinite(variances) | (variances <= 0)
        if on_cap(self.x, self.region):
            held |= self.region.persistence > 0
        return {
            name: None if fixed else float(np.sqrt(variance))
            for name, fixed, variance in zip(names, held, variances, strict=True)
        }

    def _free_moves(self) -> Floats:
        """Small moves, one a row, that span the directions in which no constraint binds."""
        x, weights = self.x, self.region.persistence
        room = np.minimum(x - self.region.lower, self.region.upper - x)
        sizes = np.minimum(1e-5 * np.maximum(np.abs(x), 1e-2), room / 2)
        moves = np.diag(sizes)[~on_bounds(x, self.region)]
        rises = moves @ weights
        if on_cap(x, self.region) and rises.any():
            last = int(np.argmax(rises))
            moves = np.delete(moves - np.outer(rises / rises[last], moves[last]), last, axis=0)
        return moves

    def _along(self, moves: Floats, function: Callable[[Floats], Floats]) -> Floats:
        with np.errstate(all="ignore"):
            return np.array([(function(self.x + m) - function(self.x - m)) / 2 for m in moves])
