"""GSVaR = −(μ + F⁻¹(p)·√(τg)): a short-run GARCH g about a long run τ, and empirical residuals."""

from dataclasses import replace

import numpy as np

from engine.estimation.kernels.layout import LOG_MIDAS
from engine.estimation.laws import Empirical
from engine.estimation.search import Search
from engine.findings import Finding
from engine.i18n import Message, msg
from engine.models.base import Estimates, Fit, Forecast, NoFigure, PastVar
from engine.models.parts.filtered import FilteredFit, FilteredModel
from engine.models.parts.long_run import MidasOptions, MidasProblem
from engine.models.parts.problem import Problem
from engine.models.parts.screening import FEWEST_DAYS, Screened, note
from engine.models.parts.tails import Tail
from engine.models.sample import Sample
from engine.values import Floats

#: The imbalance above which the long run draws a warning.
_DOUBTFUL = 2.0
_REFITTED = note(
    "fit-renewed",
    "info",
    msg("The earlier estimates gave no volatility on this window, so the model was fitted again."),
)


def split_var(estimates: Estimates, var: float) -> tuple[float, float] | None:
    """A one-day GSVaR as its long-run part, which is GLVaR, and the rest. None for other models."""
    if estimates.model != GarchMidas.id:
        return None
    mu, derived = estimates.parameters["mu"], estimates.derived
    long_run = (var + mu) * derived["long_run_volatility"] / derived["volatility"] - mu
    return long_run, var - long_run


class MidasFit(FilteredFit):
    model: "GarchMidas"
    problem: MidasProblem
    basis: "MidasFit | None"

    @property
    def long_run(self) -> Floats:
        """√τ on each modelled day and the next."""
        return self.problem.days.sd * np.sqrt(self.problem.long_run(self.point.x))

    @property
    def imbalance(self) -> float:
        """The factor, at least 1, by which g's mean misses the 1 that it should have.

        As α + β nears 1, g can carry any level, and the data no longer fix the level of τ.
        """
        mean = float(np.mean(self.point.variance / self.problem.long_run(self.point.x)))
        return max(mean, 1 / mean)

    def imbalance_in_words(self) -> Message:
        return msg(
            "The data do not fix the level of the long run: it differs from the window's variance "
            "by a factor of {factor:,.1f}. GLVaR and the split of VaR cannot be relied on.",
            factor=self.imbalance,
        )

    def forecast(self, confidence: float, horizon: int = 1) -> Forecast:
        if self.model.options.sums > 1:
            raise NoFigure(msg("A fit on overlapping sums describes them, and gives no forecast."))
        return super().forecast(confidence, horizon)

    def advance(self, window: Sample) -> Fit:
        try:
            return super().advance(self.model.summed(window))
        except NoFigure:
            # With a negative θ or m, held estimates can take τ below zero.
            fit = self.model.fit(window)
            fit.findings += _REFITTED
            return fit

    def past_var(self, window: Sample, confidence: float) -> PastVar | None:
        sums = self.model.options.sums
        past = super().past_var(self.model.summed(window), confidence)
        return None if past is None else replace(past, horizon=sums)

    def derived(self) -> dict[str, float]:
        """τ's share is Engle, Ghysels and Sohn's ratio, Var(ln τ)/Var(ln τg)."""
        tau, variance = self.problem.long_run(self.point.x)[:-1], self.point.variance[:-1]
        spread = float(np.log(variance).var())
        share = {"long_run_share": float(np.log(tau).var()) / spread} if spread > 1e-12 else {}
        return {**super().derived(), "long_run_volatility": float(self.long_run[-1]), **share}


class GarchMidas(FilteredModel):
    id = "garch-midas"
    title = msg("GARCH-MIDAS (GSVaR)")
    description = msg(
        "Variance is a slow, long-run level times a quick, short-run GARCH factor. The long run "
        "follows past months' realised variance, or a macro series. VaR uses both parts, and the "
        "residuals' empirical quantile. A backtest refits it monthly."
    )
    Options = MidasOptions
    options: MidasOptions
    refit_every = 22

    @property
    def _lag_days(self) -> int:
        return self.options.block * self.options.lags if self.options.driver != "macro" else 1

    def window(self, chosen: int | None = None) -> int:
        return super().window(chosen) + self._lag_days

    def least_days(self) -> int:
        return FEWEST_DAYS + self._lag_days

    def fit(self, window: Sample, start: Fit | None = None) -> FilteredFit:
        """Always from every start: new blocks make a new likelihood, with several maxima."""
        return super().fit(self.summed(window))

    def summed(self, window: Sample) -> Sample:
        """The rolling sums that the options ask for, each dated on its first day."""
        sums = self.options.sums
        if sums == 1 or len(window) < sums:
            return window
        returns = np.convolve(window.returns, np.ones(sums), "valid")
        dates = None if window.dates is None else window.dates[: len(returns)]
        return Sample(returns, dates, macro=window.macro, name=window.name)

    def problem(self, window: Sample, days: Screened, earlier: FilteredFit | None) -> Problem:
        problem = MidasProblem.of(self.options, window, days)
        held = problem.data.held
        if problem.data.kind == LOG_MIDAS and held > 1:
            cause = msg(
                "The macro series does not cover the first {days:,} days, which are left out.",
                days=held,
            )
            remedy = msg("Supply a longer macro series, without gaps.")
            findings = days.findings + note("macro-short", "warning", cause, remedy)
            return replace(problem, days=replace(days, findings=findings))
        return problem

    def assemble(self, problem: Problem, found: Search) -> FilteredFit:
        return MidasFit(self, problem, found)

    def tail(self, fit: FilteredFit) -> Tail:
        findings: tuple[Finding, ...] = ()
        if isinstance(fit, MidasFit) and fit.imbalance > _DOUBTFUL:
            remedy = msg("Rely on GSVaR, which this does not affect, or try a longer window.")
            findings = note("long-run-doubtful", "warning", fit.imbalance_in_words(), remedy)
        return Tail(Empirical(fit.residuals), findings=findings)

    def remark(self, fit: FilteredFit) -> Message:
        lags = self.options.lags
        if fit.problem.data.kind == LOG_MIDAS:
            return msg("The long run follows {lags} months of the macro series.", lags=lags)
        return msg(
            "The long run follows realised variance in {lags} blocks of {days} days.",
            lags=lags,
            days=self.options.block,
        )
