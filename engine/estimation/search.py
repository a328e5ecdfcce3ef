"""The search for the highest maximum of a likelihood, cold or from yesterday's."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from engine.estimation.kernels.layout import Data, Region
from engine.estimation.maximum import Point, climb, summits
from engine.values import Floats

#: A lower maximum is followed from day to day while it is within this of the highest.
_CONTENDER = 6.0
_MOST_FOLLOWED = 3
#: One of the cold starts is tried again every so many refits, to find a maximum that is new.
_REFITS_BETWEEN_PROBES = 5
#: A warm climb that moves the likelihood's peak this far has met a changed landscape.
_UPHEAVAL = 0.5


@dataclass(frozen=True, eq=False)
class Search:
    """The maxima worth following, the highest first, and how many warm refits led to them."""

    points: tuple[Point, ...]
    age: int = 0

    @property
    def best(self) -> Point:
        return self.points[0]


def search(
    data: Data, region: Region, starts: Callable[[], Iterable[Floats]], earlier: Search | None
) -> Search:
    """Climb from every start, or from each maximum of an earlier and similar problem.

    A likelihood can have several maxima whose order changes as the window moves, so the close
    ones are all followed. A warm climb that stalls or travels far brings in every cold start.
    """
    points: list[Point] = []
    age = 0
    if earlier is not None:
        points = [climb(p.x, data, region, p.curvature) for p in earlier.points]
        age = earlier.age + 1
    if not points or not points[0].converged or points[0].gain > _UPHEAVAL:
        points += [climb(start, data, region) for start in starts()]
    elif age % _REFITS_BETWEEN_PROBES == 0:
        cold = list(starts())
        points.append(climb(cold[age // _REFITS_BETWEEN_PROBES % len(cold)], data, region))
    best, *others = summits(points)
    close = [p for p in others if p.converged and p.loglik > best.loglik - _CONTENDER]
    return Search((best, *close)[:_MOST_FOLLOWED], age)
