"""GLVaR = −(μ + F⁻¹(p)·√τ): the GARCH-MIDAS fit, with its long run alone."""

from dataclasses import replace
from functools import cached_property

from engine.estimation.search import Search
from engine.i18n import msg
from engine.models.base import Forecast, InSample, NoFigure
from engine.models.garch_midas import GarchMidas, MidasFit
from engine.models.parts.filtered import FilteredFit
from engine.models.parts.paths import Dynamics
from engine.models.parts.problem import Problem
from engine.values import Floats

#: The imbalance at which GLVaR would be out by a factor of two, and is refused.
_MEANINGLESS = 4.0


class LongRunFit(MidasFit):
    @cached_property
    def variance(self) -> Floats:
        return self.problem.long_run(self.point.x)

    def forecast(self, confidence: float, horizon: int = 1) -> Forecast:
        if (self.basis or self).imbalance > _MEANINGLESS:
            raise NoFigure((self.basis or self).imbalance_in_words())
        return super().forecast(confidence, horizon)

    def dynamics(self) -> Dynamics:
        variances = self.variance[-2:] * self.problem.days.sd**2
        return replace(
            super().dynamics(), variances=variances, next_variance=lambda errors, past: past[-1]
        )

    def in_sample(self) -> InSample:
        return replace(super().in_sample(), scale=self.long_run[:-1])


class GarchMidasLong(GarchMidas):
    id = "garch-midas-long"
    title = msg("GARCH-MIDAS, long run (GLVaR)")
    description = msg(
        "The same fit as GARCH-MIDAS, with VaR from the long-run level of variance alone. It "
        "moves slowly, and shows the risk that remains when recent shocks have faded."
    )

    def assemble(self, problem: Problem, found: Search) -> FilteredFit:
        return LongRunFit(self, problem, found)
