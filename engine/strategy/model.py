"""Strategic VaR and its yardsticks as models, so that they are backtested as any other is."""

import math
from dataclasses import dataclass
from typing import Any

from engine.backtest.record import tail_rate
from engine.estimation.gandh import GH
from engine.i18n import msg
from engine.models.base import Estimates, Fit, Forecast, Model
from engine.models.sample import Sample
from engine.strategy import advisory
from engine.strategy.outlook import WINDOW
from engine.strategy.results import Parameters
from engine.strategy.shift import LEAST_DAYS, Shift, fit_parameters, law_of
from engine.values import Floats, Frozen

_PERCENT = 100


class StrategicVar(Model):
    """g-and-h on the window, moved by a shift that stays the same on every day."""

    id = advisory.ID
    title = advisory.TITLE
    description = advisory.DESCRIPTION

    def __init__(self, shift: Shift) -> None:
        super().__init__(Frozen(), seed=0)
        self.shift = shift

    def window(self, chosen: int | None = None) -> int:
        return chosen or WINDOW

    def least_days(self) -> int:
        return LEAST_DAYS

    def fit(self, window: Sample, start: Fit | None = None) -> Fit:
        return _Shifted(self.shift.apply(fit_parameters(window.returns / _PERCENT)), len(window))


@dataclass(eq=False)
class _Shifted(Fit):
    shifted: Parameters
    observations: int

    def __post_init__(self) -> None:
        law = law_of(self.shifted)
        self._law = GH(law.A * _PERCENT, law.B * _PERCENT, law.g, law.h)
        self.parameters: dict[str, Any] = {name: getattr(self._law, name) for name in "ABgh"}

    def forecast(self, confidence: float, horizon: int = 1) -> Forecast:
        rate, root = tail_rate(confidence), math.sqrt(horizon)
        mean = self._law.tail_mean(rate)
        return Forecast(
            var=-float(self._law.quantile(rate)) * root,
            es=None if mean is None else -mean * root,
            method=msg("One day") if horizon == 1 else msg("Square root of time"),
            reason=msg("The tail is too heavy to have a mean.") if mean is None else None,
        )

    def advance(self, window: Sample) -> Fit:
        return self

    def estimates(self) -> Estimates:
        return Estimates(
            model=advisory.ID, observations=self.observations, parameters=self.parameters
        )

    def quantile(self, probabilities: Floats) -> Floats:
        return self._law.quantile(probabilities)

    def cdf(self, value: float) -> float:
        return float(self._law.cdf(value))
