"""A volatility filter fitted by maximum likelihood, plus a tail: the GARCH family."""

import math
from abc import abstractmethod
from collections.abc import Mapping
from functools import cached_property
from typing import ClassVar

import numpy as np

from engine.estimation.diagnostics import diagnose
from engine.estimation.filters import Filter
from engine.estimation.laws import Empirical
from engine.estimation.maximum import Point, Uncertainty, evaluate, on_bounds, on_cap
from engine.estimation.preparing import LIKELIHOOD
from engine.estimation.search import Search, search
from engine.findings import Finding
from engine.i18n import Message, msg
from engine.models.base import Estimates, Fit, Forecast, InSample, Model, NoFigure
from engine.models.parts.figures import ONE_DAY, criteria, daily_loglik, forecast_of
from engine.models.parts.paths import Dynamics, by_simulation
from engine.models.parts.problem import FilterProblem, Problem
from engine.models.parts.screening import (
    AMPLE_DAYS,
    FEWEST_DAYS,
    NOT_CONVERGED,
    USUAL_DAYS,
    Screened,
    note,
    on_edge,
    screen,
)
from engine.models.parts.tails import Tail
from engine.models.sample import Sample
from engine.values import Floats

#: A volatility forecast is refused above this multiple of the window's largest move, and below
#: this multiple of its standard deviation.
_WILDEST, _FAINTEST = 1.5, 0.01

_ON_CAP = note(
    "fit-persistent",
    "warning",
    msg(
        "The persistence of volatility is at its limit of 1, so shocks never fade. One-day "
        "figures are sound; longer horizons are less certain."
    ),
    msg("Look for a break or an extreme day in the window, and compare with another model."),
)


class FilteredModel(Model):
    """A subclass names its filter, and its tail if that is not the likelihood's own law."""

    kernels = (LIKELIHOOD,)

    def window(self, chosen: int | None = None) -> int:
        return chosen or USUAL_DAYS

    def least_days(self) -> int:
        return FEWEST_DAYS

    @abstractmethod
    def problem(self, window: Sample, days: Screened, earlier: "FilteredFit | None") -> Problem:
        """The likelihood to maximise. `earlier` is the fit that the search will start from."""

    def tail(self, fit: "FilteredFit") -> Tail:
        return Tail(fit.problem.law(fit.point.x))

    def remark(self, fit: "FilteredFit") -> Message | None:
        """The `note` of the estimates."""
        return None

    def screened(self, window: Sample) -> Screened:
        ample = self.least_days() + AMPLE_DAYS - FEWEST_DAYS
        return screen(window, self.least_days(), ample, skip_suspensions=True)

    def fit(self, window: Sample, start: Fit | None = None) -> "FilteredFit":
        earlier = start if isinstance(start, FilteredFit) else None
        problem = self.problem(window, self.screened(window), earlier)
        alike = earlier is not None and earlier.problem.region is problem.region
        warm = earlier.found if earlier is not None and alike else None
        found = search(problem, warm)
        if not math.isfinite(found.best.loglik):
            raise NoFigure(msg("The likelihood cannot be calculated on these returns."))
        return self.assemble(problem, found)

    def assemble(self, problem: Problem, found: Search) -> "FilteredFit":
        return FilteredFit(self, problem, found)


class GarchFamily(FilteredModel):
    """A model with one fixed filter."""

    spec: ClassVar[Filter]

    def problem(self, window: Sample, days: Screened, earlier: "FilteredFit | None") -> Problem:
        return FilterProblem.of(self.spec, days)


class FilteredFit(Fit):
    """The next day's return is `mean` + `scale` × a draw from the tail's law.

    A `basis` is the fit whose estimates are being carried to this later window.
    """

    def __init__(
        self,
        model: FilteredModel,
        problem: Problem,
        found: Search,
        basis: "FilteredFit | None" = None,
        point: Point | None = None,
    ) -> None:
        self.model, self.problem, self.found, self.basis = model, problem, found, basis
        self.point = point or found.best
        self.named: Mapping[str, float] = problem.named(self.point.x)
        self.mean = problem.next_mean(self.named)
        self.scale = problem.days.sd * math.sqrt(self.variance[-1])
        self._require_sound_volatility()
        self.tail: Tail = model.tail(self) if basis is None else basis.tail
        self.parameters = {**self.named, **self.tail.parameters}
        self.converged = found.best.converged and self.tail.converged
        self._sums: dict[int, Empirical] = {}

    @cached_property
    def variance(self) -> Floats:
        """What VaR is scaled by, on each modelled day and the next, in the problem's units."""
        return self.point.variance

    @property
    def residuals(self) -> Floats:
        return self.point.errors / np.sqrt(self.point.variance[:-1])

    @cached_property
    def volatility(self) -> Floats:  # type: ignore[override]
        days = self.problem.days
        return days.on_every_day(days.sd * np.sqrt(self.variance))

    @cached_property
    def findings(self) -> tuple[Finding, ...]:  # type: ignore[override]
        x, region = self.point.x, self.problem.region
        findings = self.problem.days.findings + self.tail.findings
        findings += _ON_CAP if on_cap(x, region) else ()
        findings += () if self.found.best.converged else NOT_CONVERGED
        held = [name for name, on in zip(self.named, on_bounds(x, region), strict=True) if on]
        return findings + on_edge(held)

    def forecast(self, confidence: float, horizon: int = 1) -> Forecast:
        if horizon == 1:
            return forecast_of(self.tail.law, self.mean, self.scale, confidence, ONE_DAY)
        if horizon not in self._sums:
            self._sums[horizon] = self.dynamics().simulate(self.tail.law, horizon, self.model.seed)
        return forecast_of(self._sums[horizon], 0.0, 1.0, confidence, by_simulation(horizon))

    def dynamics(self) -> Dynamics:
        return self.problem.dynamics(self.point, self.named)

    def advance(self, window: Sample) -> Fit:
        basis = self.basis or self
        problem = basis.problem.moved_to(window, self.model.screened(window))
        point, _slope = evaluate(basis.point.x, problem.data)
        if not math.isfinite(point.loglik):
            raise NoFigure(msg("The earlier estimates give no volatility on this window."))
        return type(self)(self.model, problem, self.found, basis, point)

    def estimates(self) -> Estimates:
        if self.basis is not None:
            return self.basis.estimates()
        problem, x, days = self.problem, self.point.x, len(self.point.errors)
        uncertainty = Uncertainty(x, problem.data, problem.region, problem.named)
        loglik = self.point.loglik - days * math.log(problem.days.sd)
        return Estimates(
            model=self.model.id,
            observations=days,
            parameters=dict(self.parameters),
            standard_errors={**uncertainty.standard_errors(), **self.tail.standard_errors()},
            robust_standard_errors=uncertainty.standard_errors(self._daily_loglik),
            converged=self.converged,
            derived=self.derived(),
            residual_diagnostics=diagnose(self.residuals, problem.data.ar),
            note=self.model.remark(self),
            **criteria(loglik, len(x), days),
        )

    def quantile(self, probabilities: Floats) -> Floats | None:
        return self.mean + self.scale * self.tail.law.quantile(probabilities)

    def cdf(self, value: float) -> float | None:
        return float(self.tail.law.cdf((value - self.mean) / self.scale))

    def in_sample(self) -> InSample:
        days, errors = self.problem.days, self.point.errors
        long_run = self.problem.long_run(self.point.x)
        return InSample(
            days.rows(len(errors)),
            days.returns[-len(errors) :] - days.sd * errors,
            days.sd * np.sqrt(self.point.variance[:-1]),
            self.tail.law,
            self.residuals,
            None if long_run is None else days.sd * np.sqrt(long_run[:-1]),
        )

    def derived(self) -> dict[str, float]:
        persistence = float(self.problem.region.persistence @ self.point.x)
        return {"persistence": persistence, "volatility": self.scale}

    def _daily_loglik(self, x: Floats) -> Floats:
        point, _slope = evaluate(x, self.problem.data)
        return daily_loglik(self.problem.law(x), point.errors, np.sqrt(point.variance[:-1]))

    def _require_sound_volatility(self) -> None:
        variance = float(self.variance[-1])
        if variance < _FAINTEST**2:
            raise NoFigure(msg("The fitted volatility has collapsed to almost nothing."))
        if variance > _WILDEST**2 and variance > (_WILDEST * np.abs(self.point.errors).max()) ** 2:
            raise NoFigure(
                msg(
                    "The fitted volatility of {size:,.1f}% a day is far beyond the largest move "
                    "in the window, so it cannot be trusted.",
                    size=self.scale,
                )
            )
