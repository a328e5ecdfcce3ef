"""The search for the highest maximum of a likelihood, cold or from yesterday's."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Protocol

from engine.estimation.kernels.layout import Data, Region
from engine.estimation.maximum import Point, climb, evaluate, summits
from engine.values import Floats

#: A lower maximum is followed from day to day while it is within this of the highest.
_CONTENDER = 6.0
_MOST_FOLLOWED = 5
#: To find a maximum that is new, a cold start is tried every so many refits, and so are the spikes.
_REFITS_BETWEEN_PROBES, _REFITS_BETWEEN_SCANS = 10, 2
_SPIKES_CLIMBED = 4
#: A warm climb that gains this much has met a changed landscape.
_UPHEAVAL = 0.5
#: The promise at which a warm climb stops, and that at which a scout is compared with known maxima.
_WARM, _ROUGH = 1e-8, 1e-3


class Landscape(Protocol):
    @property
    def data(self) -> Data: ...

    @property
    def region(self) -> Region: ...

    def starts(self) -> Iterable[Floats]: ...

    def spikes(self, x: Floats) -> Iterable[Floats]:
        """Points close to `x` at which the likelihood may have narrow maxima."""


@dataclass(frozen=True, eq=False)
class Search:
    """The maxima worth following, the highest first, and how many warm refits led to them."""

    points: tuple[Point, ...]
    age: int = 0

    @property
    def best(self) -> Point:
        return self.points[0]


def search(land: Landscape, earlier: Search | None = None) -> Search:
    """Climb from every start, or from each maximum of an earlier and similar problem.

    A likelihood can have several maxima whose order changes as the window moves, so the close
    ones are all followed. A warm climb that stalls or travels far brings in every cold start.
    """
    followed, age = ((), 0) if earlier is None else (earlier.points, earlier.age + 1)
    points = [climb(p.x, land.data, land.region, p.curvature, _WARM) for p in followed]
    afresh = not points or not points[0].converged or points[0].gain > _UPHEAVAL
    if afresh:
        for start in land.starts():
            points += _scout(land, start, points)
    elif age % _REFITS_BETWEEN_PROBES == 0:
        cold = list(land.starts())
        points += _scout(land, cold[age // _REFITS_BETWEEN_PROBES % len(cold)], points)
    if afresh or age % _REFITS_BETWEEN_SCANS == 0:
        for start in _highest_spikes(land, summits(points)):
            points += _scout(land, start, points)
    best, *others = summits(points)
    close = [p for p in others if p.converged and p.loglik > best.loglik - _CONTENDER]
    return Search((best, *close)[:_MOST_FOLLOWED], age)


def _highest_spikes(land: Landscape, peaks: list[Point]) -> list[Floats]:
    """Those about the highest contender that has any."""
    for peak in peaks:
        spikes = list(land.spikes(peak.x)) if peak.loglik > peaks[0].loglik - _CONTENDER else []
        if spikes:
            spikes.sort(key=lambda x: -evaluate(x, land.data)[0].loglik)
            return spikes[:_SPIKES_CLIMBED]
    return []


def _scout(land: Landscape, start: Floats, known: list[Point]) -> list[Point]:
    """The maximum above `start`, unless the climb turns out to lead to one that is known."""
    rough = climb(start, land.data, land.region, tolerance=_ROUGH)
    for point in known:
        offset = rough.x - point.x
        near = point.converged and abs(offset @ point.curvature @ offset) < 10 * _ROUGH
        if near and rough.loglik <= point.loglik:
            return []
    return [climb(rough.x, land.data, land.region, rough.curvature)]
