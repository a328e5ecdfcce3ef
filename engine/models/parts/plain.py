"""Models that give the next day one law, and longer horizons by the square root of time."""

import math
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from engine.estimation.laws import Law
from engine.findings import Finding
from engine.models.base import Estimates, Fit, Forecast, InSample, Model
from engine.models.parts.figures import by_root_of_time, forecast_of
from engine.models.parts.screening import AMPLE_DAYS, FEWEST_DAYS, USUAL_DAYS, Screened, screen
from engine.models.sample import Sample
from engine.values import Floats


@dataclass(frozen=True, eq=False)
class PlainFit(Fit):
    """The next day's return is `scale` × a draw from `law`."""

    model: "PlainModel"
    days: Screened
    law: Law
    scale: float = 1.0
    parameters: Mapping[str, float] = field(default_factory=dict)
    findings: tuple[Finding, ...] = ()
    converged: bool = True

    def forecast(self, confidence: float, horizon: int = 1) -> Forecast:
        scale = self.scale * math.sqrt(horizon)
        return forecast_of(self.law, 0.0, scale, confidence, by_root_of_time(horizon))

    def advance(self, window: Sample) -> Fit:
        return self

    def estimates(self) -> Estimates:
        plain = Estimates(
            model=self.model.id,
            observations=len(self.days.returns),
            parameters=dict(self.parameters),
            converged=self.converged,
        )
        return plain.replace(**self.evidence())

    def evidence(self) -> dict[str, object]:
        """The fields of `Estimates` beyond the parameters, such as standard errors."""
        return {}

    def quantile(self, probabilities: Floats) -> Floats:
        return self.scale * self.law.quantile(probabilities)

    def cdf(self, value: float) -> float:
        return float(self.law.cdf(value / self.scale))

    def in_sample(self) -> InSample:
        count = len(self.days.returns)
        mean, scale = np.zeros(count), np.full(count, self.scale)
        return InSample(self.days.rows(count), mean, scale, self.law, self.days.returns / scale)


class PlainModel(Model):
    usual_days: ClassVar[int] = 250
    fewest_days: ClassVar[int] = 20
    ample_days: ClassVar[int] = 100
    skips_suspensions: ClassVar[bool] = False

    def window(self, chosen: int | None = None) -> int:
        return chosen or self.usual_days

    def least_days(self) -> int:
        return self.fewest_days

    def screened(self, window: Sample) -> Screened:
        return screen(window, self.least_days(), self.ample_days, self.skips_suspensions)

    def fit(self, window: Sample, start: Fit | None = None) -> Fit:
        return self.estimate(window, self.screened(window))

    @abstractmethod
    def estimate(self, window: Sample, days: Screened) -> PlainFit:
        """The fit on days that have passed the checks. It carries `days.findings` on."""


class FittedPlainModel(PlainModel):
    """One that estimates a tail, and so needs the longer window."""

    usual_days, fewest_days, ample_days = USUAL_DAYS, FEWEST_DAYS, AMPLE_DAYS
