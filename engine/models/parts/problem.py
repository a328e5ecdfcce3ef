"""A likelihood on one window: what a filtered model asks the optimiser to solve."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial

from engine.estimation.filters import Filter
from engine.estimation.kernels.layout import Data, Region
from engine.estimation.laws import Law
from engine.estimation.maximum import Point
from engine.models.parts.paths import Dynamics
from engine.models.parts.screening import Screened
from engine.models.sample import Sample
from engine.values import Floats

#: The days of state that a simulation starts from: more than any order allows.
_MEMORY = 12


class Problem(ABC):
    """`data` holds the returns of `days` divided by `days.sd`, so no fit depends on their unit."""

    days: Screened
    data: Data
    region: Region

    @abstractmethod
    def starts(self) -> Iterable[Floats]: ...

    @abstractmethod
    def named(self, x: Floats) -> dict[str, float]:
        """The parameters as the papers write them, in the order of the coordinates."""

    @abstractmethod
    def law(self, x: Floats) -> Law:
        """The law that the likelihood assumes for the standardised errors."""

    @abstractmethod
    def dynamics(self, point: Point, named: Mapping[str, float]) -> Dynamics: ...

    @abstractmethod
    def moved_to(self, window: Sample, days: Screened) -> "Problem":
        """The same likelihood on a later window, still in this one's units."""

    def spikes(self, x: Floats) -> Iterable[Floats]:
        return ()

    def next_mean(self, named: Mapping[str, float]) -> float:
        lags = range(1, self.data.ar + 1)
        return named["mu"] + sum(named[f"ar{i}"] * float(self.days.returns[-i]) for i in lags)

    def long_run(self, x: Floats) -> Floats | None:
        """The slow part of the variance on each modelled day and the next, in `data`'s units."""
        return None

    def state(self, point: Point) -> tuple[Floats, Floats, Floats]:
        """The latest returns, errors and variances, in the units of the returns."""
        sd, latest = self.days.sd, slice(-_MEMORY, None)
        return self.days.returns[latest], point.errors[latest] * sd, point.variance[latest] * sd**2


@dataclass(frozen=True, eq=False)
class FilterProblem(Problem):
    """A GARCH-family filter."""

    spec: Filter
    days: Screened
    data: Data
    region: Region

    @classmethod
    def of(cls, spec: Filter, days: Screened, held: int | None = None) -> "FilterProblem":
        """`held` days serve only as lags: the filter's own need, unless orders are compared."""
        data = spec.data(days.returns / days.sd, spec.ar if held is None else held)
        return cls(spec, days, data, spec.region)

    def starts(self) -> Iterable[Floats]:
        return self.spec.starts(self.data)

    def spikes(self, x: Floats) -> Iterable[Floats]:
        return self.spec.spikes(x, self.data)

    def named(self, x: Floats) -> dict[str, float]:
        return self.spec.named(x, self.days.sd)

    def law(self, x: Floats) -> Law:
        return self.spec.law(x)

    def moved_to(self, window: Sample, days: Screened) -> Problem:
        return self.of(self.spec, replace(days, sd=self.days.sd))

    def dynamics(self, point: Point, named: Mapping[str, float]) -> Dynamics:
        ar = [named[f"ar{lag}"] for lag in range(1, self.spec.ar + 1)]
        step = partial(self.spec.next_variance, dict(named))
        return Dynamics(named["mu"], ar, step, *self.state(point))
