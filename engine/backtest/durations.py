"""Tests of the waits between exceptions. `rate` is 1 − confidence throughout."""

import math
from functools import lru_cache

import numpy as np

from engine.backtest.draws import Flags, Integers, exception_days, shuffled_days
from engine.backtest.frequency import kupiec_ratio
from engine.backtest.results import Outcome
from engine.backtest.verdicts import (
    NO_EXCEPTION,
    TIE,
    by_chi2,
    by_simulation,
    insufficient,
    needs_exceptions,
    share_at_least,
)
from engine.i18n import msg
from engine.values import Floats

_LEAST_FOR_WEIBULL = 3
#: Evenly spaced exceptions would send the Weibull shape to infinity.
_SHAPE_BOUNDS = (0.01, 10.0)


def first_failure(hits: Flags, rate: float) -> Outcome:
    """Kupiec's (1995) time until first failure, against χ²(1)."""
    if not hits.any():
        return insufficient(NO_EXCEPTION)
    wait = int(np.argmax(hits)) + 1
    statistic = float(kupiec_ratio(wait, 1, rate))
    # Waits beyond 40 times the mean have a chance under 1e-17.
    waits = np.arange(1, min(math.ceil(40 / rate), 10**6))
    milder = waits[kupiec_ratio(waits, 1, rate) < statistic - TIE]
    exact = max(0.0, 1 - float(np.sum(rate * (1 - rate) ** (milder - 1))))
    return by_chi2(statistic, 1, exact, "too_many" if wait * rate < 1 else "too_few")


def between_failures(hits: Flags, rate: float) -> Outcome:
    """Haas's (2001) mixed test: Kupiec's ratio plus the first-failure ratio of every wait.

    Its χ²(exceptions + 1) rejects correct models the more often the longer the history is, so
    the verdict is by simulation.
    """
    if not hits.any():
        return insufficient(NO_EXCEPTION)
    days = len(hits)
    statistic = float(_haas_ratios(np.flatnonzero(hits)[None, :], days, rate)[0])
    simulated = share_at_least(_simulated_haas(days, rate), statistic)
    return by_simulation(statistic, int(hits.sum()) + 1, simulated)


def duration(hits: Flags) -> Outcome:
    """Christoffersen and Pelletier's (2004) test of Weibull against memoryless waits.

    The waits before the first and after the last exception are censored. Whole days bias the
    Weibull shape upwards, so the verdict comes from both tails of the signed ratio when the same
    exceptions are shuffled.
    """
    days, exceptions = len(hits), int(hits.sum())
    if exceptions < _LEAST_FOR_WEIBULL:
        return needs_exceptions(_LEAST_FOR_WEIBULL)
    if exceptions == days:
        return insufficient(msg("Every day was an exception, so there are no waits to compare."))
    signed = float(_signed_weibull_ratios(np.flatnonzero(hits)[None, :], days)[0])
    shuffled = _shuffled_weibull(days, exceptions)
    tail = min(share_at_least(shuffled, signed), share_at_least(-shuffled, -signed))
    return by_simulation(abs(signed), 1, 2 * tail)


def _haas_ratios(when: Integers, days: int, rate: float) -> Floats:
    happened = when < days
    waits = np.diff(when, axis=1, prepend=-1)
    each_wait = np.sum(kupiec_ratio(waits, 1, rate), axis=1, where=happened)
    return each_wait + kupiec_ratio(days, happened.sum(axis=1), rate)


@lru_cache(maxsize=32)
def _simulated_haas(days: int, rate: float) -> Floats:
    when = exception_days(days, rate)
    # The test is only ever run on a history that has an exception.
    return _haas_ratios(when[when[:, 0] < days], days, rate)


@lru_cache(maxsize=256)
def _shuffled_weibull(days: int, exceptions: int) -> Floats:
    return _signed_weibull_ratios(shuffled_days(days, exceptions), days)


def _signed_weibull_ratios(when: Integers, days: int) -> Floats:
    """The likelihood ratio of each history, negative where the shape is under 1 (clustering).

    With the scale profiled out and k complete waits, the log-likelihood is concave in the shape b:
    k·ln b − k·ln Σ wait^b + b·Σ ln(complete wait), plus a constant.
    """
    waits = np.diff(when, axis=1, prepend=-1, append=days - 1)
    present = waits > 0
    present[:, 0] = when[:, 0] > 0
    logs = np.log(np.maximum(waits, 1))
    mean_complete = logs[:, 1:-1].mean(axis=1)

    def powers(shape: Floats) -> Floats:
        return np.exp(shape[:, None] * logs) * present

    def loglik(shape: Floats) -> Floats:
        per_wait = np.log(shape / powers(shape).sum(axis=1)) + shape * mean_complete
        return (when.shape[1] - 1) * per_wait

    shape = memoryless = np.ones(len(when))
    for _newton_step in range(50):
        weights = powers(shape)
        weights /= weights.sum(axis=1, keepdims=True)
        mean = (weights * logs).sum(axis=1)
        variance = (weights * logs**2).sum(axis=1) - mean**2
        step = (1 / shape + mean_complete - mean) / (1 / shape**2 + variance)
        before, shape = shape, np.clip(np.maximum(shape + step, shape / 2), *_SHAPE_BOUNDS)
        if np.abs(shape - before).max() < 1e-7:
            break
    return np.sign(shape - 1) * np.maximum(2 * (loglik(shape) - loglik(memoryless)), 0.0)
