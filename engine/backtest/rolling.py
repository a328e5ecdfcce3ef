"""Out-of-sample forecasts: each from the days before its own, refitted as it would have been."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from engine.backtest.record import TAIL_DEPTHS, tail_rate
from engine.findings import Finding
from engine.i18n import Message, msg
from engine.models.base import Fit, Forecast, Model, NoFigure
from engine.models.sample import Sample
from engine.values import Floats


@dataclass(frozen=True)
class Plan:
    """What to forecast over the last `days` of a sample. None takes the model's own default.

    Periods of more than a day follow one another and end with the sample, unless `overlapping`.
    """

    confidences: tuple[float, ...]
    days: int = 250
    horizon: int = 1
    window: int | None = None
    refit_every: int | None = None
    overlapping: bool = False

    @property
    def stride(self) -> int:
        return 1 if self.overlapping else self.horizon

    def origins(self, length: int, least_days: int) -> range:
        """The index of each period's first day, where at least `least_days` come before it."""
        earliest = max(least_days, length - self.days)
        return range(length - self.horizon, earliest - 1, -self.stride)[::-1]


@dataclass(frozen=True, eq=False)
class Step:
    """One period. `forecasts` has, for each confidence, a forecast or the reason for none.

    `tail` is confidences × `TAIL_DEPTHS`, and `level` the forecast probability of `outcome`.
    """

    origin: int
    outcome: float
    window: int
    forecasts: tuple[Forecast | Message, ...]
    parameters: dict[str, float] = field(default_factory=dict)
    converged: bool = True
    findings: tuple[Finding, ...] = ()
    volatility: float | None = None
    tail: Floats | None = None
    level: float | None = None


def roll(
    model: Model, sample: Sample, plan: Plan, tick: Callable[[], None] = lambda: None
) -> list[Step]:
    """Walk through the sample. `tick` is called after each period, and may raise to stop.

    A period whose fit fails has no forecast, and the fit is tried again for the next.
    """
    model = model.aimed(plan.confidences[0], plan.horizon)
    span = model.window(plan.window)
    interval = plan.refit_every or model.refit_every
    probabilities = np.outer([tail_rate(c) for c in plan.confidences], np.exp(-TAIL_DEPTHS))
    steps: list[Step] = []
    fit: Fit | None = None
    refit_due = 0
    for origin in plan.origins(len(sample), model.least_days()):
        window = sample.before(origin, span)
        outcome = float(sample.returns[origin : origin + plan.horizon].sum())
        try:
            if fit is None or origin >= refit_due:
                fit = model.fit(window, fit)
                refit_due = origin + interval
            else:
                fit = fit.advance(window)
        except NoFigure as failure:
            reasons = (failure.reason,) * len(plan.confidences)
            steps.append(Step(origin, outcome, len(window), reasons))
        else:
            steps.append(_step(fit, origin, outcome, len(window), plan, probabilities))
        tick()
    return steps


def _step(
    fit: Fit, origin: int, outcome: float, window: int, plan: Plan, probabilities: Floats
) -> Step:
    tail, level = None, None
    if plan.horizon == 1:
        tail, level = _distribution(fit, outcome, window, probabilities)
    return Step(
        origin,
        outcome,
        window,
        forecasts=tuple(_forecast(fit, c, plan.horizon) for c in plan.confidences),
        parameters={name: float(v) for name, v in fit.parameters.items() if math.isfinite(v)},
        converged=fit.converged,
        findings=fit.findings,
        volatility=None if fit.volatility is None else float(fit.volatility[-1]),
        tail=tail,
        level=level,
    )


def _forecast(fit: Fit, confidence: float, horizon: int) -> Forecast | Message:
    try:
        forecast = fit.forecast(confidence, horizon)
    except NoFigure as failure:
        return failure.reason
    if not math.isfinite(forecast.var + (forecast.es or 0.0)):
        return msg("The forecast is not a finite number.")
    return forecast


def _distribution(
    fit: Fit, outcome: float, window: int, probabilities: Floats
) -> tuple[Floats | None, float | None]:
    try:
        quantiles, level = fit.quantile(probabilities.ravel()), fit.cdf(outcome)
    except NoFigure:
        return None, None
    if level in (0, 1):
        # An empirical distribution gives no chance to a day beyond its window's extremes.
        level = abs(level - 0.5 / (window + 1))
    return None if quantiles is None else -quantiles.reshape(probabilities.shape), level
