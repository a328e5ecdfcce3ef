"""RiskMetrics: σ²(t) = decay·σ²(t − 1) + (1 − decay)·r²(t − 1), from the window's mean square."""

import math
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import Annotated

import numpy as np

from engine.estimation.diagnostics import diagnose
from engine.estimation.laws import Normal
from engine.i18n import msg
from engine.models.base import Fit, InSample, NoFigure
from engine.models.parts.figures import criteria, daily_loglik
from engine.models.parts.options import About, between
from engine.models.parts.plain import PlainFit, PlainModel
from engine.models.parts.screening import Screened
from engine.models.sample import Sample
from engine.values import Floats, Frozen


class EwmaOptions(Frozen):
    decay: Annotated[
        float,
        between(0.5, 0.999),
        About(msg("Decay"), msg("Each day's weight relative to the next. Lower reacts faster.")),
    ] = 0.94


@dataclass(frozen=True, eq=False, kw_only=True)
class EwmaFit(PlainFit):
    """`path` is the volatility on each day that was fitted, and then the next."""

    path: Floats
    volatility: Floats

    def advance(self, window: Sample) -> Fit:
        return self.model.fit(window)

    def in_sample(self) -> InSample:
        scale = self.path[:-1]
        return replace(super().in_sample(), scale=scale, residuals=self.days.returns / scale)

    def evidence(self) -> dict[str, object]:
        returns = self.days.returns
        loglik = math.fsum(daily_loglik(self.law, returns, self.path[:-1]))
        return {
            "standard_errors": {"decay": None},
            "derived": {"volatility": self.scale},
            "residual_diagnostics": diagnose(self.in_sample().residuals),
            "note": msg("The decay is set, not estimated."),
            **criteria(loglik, 0, len(returns)),
        }


class Ewma(PlainModel):
    id = "ewma"
    title = msg("EWMA (RiskMetrics)")
    description = msg(
        "Volatility is an exponentially weighted average of past squared results, and VaR is a "
        "normal quantile times it. It follows volatility quickly, but keeps the normal law's "
        "thin tails."
    )
    Options = EwmaOptions
    options: EwmaOptions
    skips_suspensions = True
    quick = True

    def estimate(self, window: Sample, days: Screened) -> PlainFit:
        decay, squares = self.options.decay, days.returns**2
        news = ((1 - decay) * squares).tolist()
        variances = accumulate(news, lambda last, new: decay * last + new, initial=squares.mean())
        path = np.sqrt(np.fromiter(variances, float))
        if not path.min() > 0:
            raise NoFigure(msg("The fitted volatility has collapsed to almost nothing."))
        return EwmaFit(
            self,
            days,
            Normal(),
            float(path[-1]),
            {"decay": decay},
            days.findings,
            path=path,
            volatility=days.on_every_day(path),
        )
