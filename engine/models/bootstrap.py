"""The mean of the empirical quantiles of many resamples of the window, with their 95% interval."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from engine.estimation.laws import Empirical
from engine.i18n import msg
from engine.models.base import Forecast
from engine.models.parts.options import About, between
from engine.models.parts.plain import PlainFit, PlainModel
from engine.models.parts.screening import Screened
from engine.models.sample import Sample
from engine.values import Floats, Frozen, read_only

_RESAMPLES_AT_ONCE = 250


class BootstrapOptions(Frozen):
    resamples: Annotated[
        int,
        between(100, 5000),
        About(msg("Resamples"), msg("How many times the window is drawn again at random.")),
    ] = 1000


@lru_cache(maxsize=2)
def _ranks(days: int, resamples: int, seed: int) -> NDArray[np.int32]:
    """Resamples × days, each row rising. Ranks pick from any sorted window of this length."""
    ranks = np.random.default_rng(seed).integers(days, size=(resamples, days), dtype=np.int32)
    ranks.sort(axis=1)
    return read_only(ranks)


@dataclass(frozen=True, eq=False, kw_only=True)
class BootstrapFit(PlainFit):
    """`law` holds the mean order statistics: its quantile is the mean of the resamples' own."""

    ordered: Floats
    ranks: NDArray[np.int32]

    def forecast(self, confidence: float, horizon: int = 1) -> Forecast:
        forecast = super().forecast(confidence, horizon)
        place = (1 - confidence) * (len(self.ordered) - 1)
        below, above = self.ordered[self.ranks[:, int(place) : int(place) + 2]].T
        losses = Empirical(-math.sqrt(horizon) * (below + place % 1 * (above - below)))
        low, high = float(losses.quantile(0.025)), float(losses.quantile(0.975))
        method = forecast.method
        if forecast.var > 0:
            method = msg(
                "{method} The 95% interval runs from {low:.0%} to {high:.0%} of VaR.",
                method=method,
                low=low / forecast.var,
                high=high / forecast.var,
            )
        return replace(forecast, method=method, interval=(low, high))


class Bootstrap(PlainModel):
    id = "bootstrap"
    title = msg("Bootstrap")
    description = msg(
        "The past days are drawn again at random many times, and VaR is the mean of the "
        "quantiles of those resamples. It is smoother than historical simulation, and comes with "
        "an interval that shows how uncertain the figure is."
    )
    Options = BootstrapOptions
    options: BootstrapOptions

    def estimate(self, window: Sample, days: Screened) -> PlainFit:
        ordered = np.sort(days.returns)
        ranks = _ranks(len(ordered), self.options.resamples, self.seed)
        total = np.zeros(len(ordered))
        for first in range(0, len(ranks), _RESAMPLES_AT_ONCE):
            total += ordered[ranks[first : first + _RESAMPLES_AT_ONCE]].sum(axis=0)
        law = Empirical(total / len(ranks))
        return BootstrapFit(self, days, law, findings=days.findings, ordered=ordered, ranks=ranks)
