"""Sequential quadratic programming under bounds and the persistence cap."""

import math

import numpy as np

from engine.estimation.kernels.arithmetic import dot
from engine.estimation.kernels.compiling import entry, kernel
from engine.estimation.kernels.layout import Data, Region
from engine.estimation.kernels.likelihood import evaluate
from engine.estimation.kernels.quadratic import best_step, learn, make_definite
from engine.values import Floats

#: Rounding in a sum of thousands of terms, which the line search must not take for a fall.
_NOISE = 1e-9
_MOST_STEPS = 400
_STEPS_BETWEEN_MEASUREMENTS = 30


@entry
def climb(
    x: Floats,
    curvature: Floats,
    data: Data,
    region: Region,
    tolerance: float,
    paths: tuple[Floats, Floats],
) -> tuple[float, float, int, float]:
    """Move `x` to a maximum. Returns its log-likelihood, the promise left, the cost and the gain.

    `curvature` is minus the Hessian, from an earlier climb or else zeros, and is kept up to date.
    It is measured afresh whenever the climb stalls. The cost is in evaluations. The climb stops
    when a step promises less than `tolerance`. `paths` receives the errors and the variances.
    """
    size, (errors, variance) = len(x), paths
    slope, trial_slope = np.empty(size), np.empty(size)
    step, trial = np.empty(size), np.empty(size)
    loglik = evaluate(x, data, slope, errors, variance)
    if not math.isfinite(loglik):
        return loglik, np.inf, 1, 0.0
    promise, cost, current, first = np.inf, 1, True, loglik
    stalled, age = curvature[0, 0] <= 0, 1
    for _step in range(_MOST_STEPS):
        if stalled or age >= _STEPS_BETWEEN_MEASUREMENTS:
            for i in range(size):
                _nudge(x, i, region, trial)
                found = math.isfinite(evaluate(trial, data, trial_slope, errors, variance))
                for j in range(size):
                    change = (slope[j] - trial_slope[j]) / (trial[i] - x[i])
                    curvature[i, j] = change if found else 1e6 * (i == j)
            make_definite(curvature)
            cost, current, age = cost + size, False, 0
        stalled = True
        if best_step(x, slope, curvature, region, step):
            promise = dot(slope, step)
            if promise < tolerance:
                break
            share, current = 1.0, False
            while stalled and share > 1e-10:
                for i in range(size):
                    trial[i] = min(max(x[i] + share * step[i], region.lower[i]), region.upper[i])
                gain = evaluate(trial, data, trial_slope, errors, variance) - loglik
                cost += 1
                stalled = not gain >= 1e-4 * share * promise - _NOISE
                share *= max(0.1, 0.5 * share * promise / (share * promise - gain))
        if stalled and age == 0:
            break
        if not stalled:
            _accept(x, slope, trial, trial_slope, curvature)
            loglik, current, age = loglik + gain, True, age + 1
    if not current:
        evaluate(x, data, slope, errors, variance)
    return loglik, promise, cost, loglik - first


@kernel
def _nudge(x: Floats, index: int, region: Region, trial: Floats) -> None:
    for i in range(len(x)):
        trial[i] = x[i]
    nudge = 1e-6 * max(abs(x[index]), 1e-2)
    trial[index] += nudge if x[index] + nudge <= region.upper[index] else -nudge


@kernel
def _accept(
    x: Floats, slope: Floats, trial: Floats, trial_slope: Floats, curvature: Floats
) -> None:
    moved, fall = np.empty(len(x)), np.empty(len(x))
    for i in range(len(x)):
        moved[i], fall[i] = trial[i] - x[i], slope[i] - trial_slope[i]
        x[i], slope[i] = trial[i], trial_slope[i]
    learn(curvature, moved, fall)
