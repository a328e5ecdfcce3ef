"""From a law to a checked forecast, and from a likelihood to information criteria."""

import math
from typing import Any

import numpy as np

from engine.estimation.laws import Law, tail_count
from engine.findings import Finding
from engine.i18n import Message, msg
from engine.models.base import Forecast, NoFigure
from engine.models.parts.screening import note
from engine.values import Floats

ONE_DAY = msg("One day ahead, directly.")


def by_root_of_time(horizon: int) -> Message:
    if horizon == 1:
        return ONE_DAY
    return msg("The one-day figure times the square root of {days} days.", days=horizon)


def forecast_of(
    law: Law, mean: float, scale: float, confidence: float, method: Message
) -> Forecast:
    """VaR and ES of mean + scale × a draw from `law`."""
    p = 1 - confidence
    var, tail = -(mean + scale * float(law.quantile(p))), law.tail_mean(p)
    es = None if tail is None else max(-(mean + scale * tail), var)
    if not math.isfinite(var + (es or 0.0)):
        raise NoFigure(msg("The forecast is not a finite number."))
    findings = on_gain(var, confidence) + on_thin_tail(law.observations, confidence)
    reason = msg("The fitted tail is too heavy to have a mean.") if es is None else None
    return Forecast(var + 0.0, es, method, reason, findings)


def on_thin_tail(observations: int | None, confidence: float) -> tuple[Finding, ...]:
    if observations is None or tail_count(observations, 1 - confidence) >= 1:
        return ()
    cause = msg(
        "{count:,} observations are too few to show a loss as rare as {confidence:g}% implies, "
        "so the figure may understate the risk.",
        count=observations,
        confidence=100 * confidence,
    )
    remedy = msg("Lengthen the window, or choose a model with a fitted tail.")
    return note("tail-unseen", "warning", cause, remedy)


def on_gain(var: float, confidence: float) -> tuple[Finding, ...]:
    if var > 0:
        return ()
    cause = msg(
        "VaR at {confidence:g}% is not a loss: by this model even a bad period loses nothing.",
        confidence=100 * confidence,
    )
    return note("var-not-a-loss", "warning", cause, msg("Check that the prices are not stale."))


def criteria(loglik: float | None, parameters: int, observations: int) -> dict[str, Any]:
    """`loglik`, `aic` and `bic` as totals over the sample, not per observation."""
    if loglik is None or not math.isfinite(loglik):
        return {}
    aic, bic = 2 * parameters - 2 * loglik, parameters * math.log(observations) - 2 * loglik
    return {"loglik": loglik, "aic": aic, "bic": bic}


def daily_loglik(law: Law, errors: Floats, scale: Floats | float) -> Floats:
    """Each day's log density; −∞ where the law gives a day no chance, or has no density."""
    with np.errstate(all="ignore"):
        density = law.log_density(errors / scale)
        return np.full(len(errors), -np.inf) if density is None else density - np.log(scale)
