"""Joint Student-t draws of the positions, with a shrunk covariance.

P&L is the sum of the positions' results, and the sum of a joint Student-t draw is itself
Student-t with the variance 1ᵀΣ1. So each scenario is drawn for the sum, whatever the book's size.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Annotated

import numpy as np

from engine.estimation.laws import Empirical, Student
from engine.estimation.shrinkage import shrunk_variance
from engine.i18n import msg
from engine.models.base import Fit
from engine.models.parts.figures import criteria, daily_loglik
from engine.models.parts.options import About, between
from engine.models.parts.plain import PlainFit, PlainModel
from engine.models.parts.screening import Screened
from engine.models.sample import Sample
from engine.values import Frozen, read_only

_FREEDOMS = (3.0, 3.5, 4.0, 5.0, 6.0, 8.0, 12.0, 30.0)


class MonteCarloOptions(Frozen):
    draws: Annotated[
        int,
        between(10_000, 1_000_000),
        About(msg("Scenarios"), msg("The number of simulated days. More gives less noise.")),
    ] = 200_000


@lru_cache(maxsize=len(_FREEDOMS))
def _scenarios(nu: float, draws: int, seed: int) -> Empirical:
    """Student-t draws of variance one."""
    values = np.random.default_rng(seed).standard_t(nu, draws) * math.sqrt(1 - 2 / nu)
    values.sort()
    law = Empirical(values)
    law.ordered = read_only(values)
    return law


def _loglik(nu: float, days: Screened, sd: float) -> float:
    return float(daily_loglik(Student(nu), days.returns, sd).sum())


@dataclass(frozen=True, eq=False)
class MonteCarloFit(PlainFit):
    def advance(self, window: Sample) -> Fit:
        """The sample's variance is measured again. The shrinkage's effect on it and ν are kept."""
        days = self.model.screened(window)
        sd = days.sd * self.scale / self.days.sd
        parameters = {**self.parameters, "sd": sd}
        return replace(self, days=days, scale=sd, parameters=parameters, findings=days.findings)

    def evidence(self) -> dict[str, object]:
        loglik = _loglik(self.parameters["nu"], self.days, self.scale)
        return {
            "standard_errors": dict.fromkeys(self.parameters),
            "note": msg("The degrees of freedom are the likeliest of eight values from 3 to 30."),
            **criteria(loglik, 2, len(self.days.returns)),
        }


class MonteCarlo(PlainModel):
    id = "monte-carlo"
    title = msg("Monte Carlo")
    description = msg(
        "Scenarios are drawn from a joint Student-t law of the positions. Its covariance is "
        "shrunk towards one common factor, which stops chance correlations from passing for "
        "hedges. The draws are seeded, so the figure can be repeated."
    )
    Options = MonteCarloOptions
    options: MonteCarloOptions
    refit_every = 5
    uses_parts = True

    def estimate(self, window: Sample, days: Screened) -> PlainFit:
        variance, intensity = (
            (days.sd**2, 0.0) if window.parts is None else shrunk_variance(window.parts)
        )
        sd, nu = math.sqrt(variance), max(_FREEDOMS, key=lambda nu: _loglik(nu, days, days.sd))
        law = _scenarios(nu, self.options.draws, self.seed)
        parameters = {"sd": sd, "nu": nu, "shrinkage": intensity}
        return MonteCarloFit(self, days, law, sd, parameters, days.findings)
