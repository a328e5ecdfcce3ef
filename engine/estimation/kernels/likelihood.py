"""Every likelihood behind one call, so that one compiled optimiser serves them all."""

import math

import numpy as np

from engine.estimation.kernels.arithmetic import dot, total
from engine.estimation.kernels.compiling import entry, kernel
from engine.estimation.kernels.layout import APARCH, EGARCH, GARCH, GJR, PARETO, Data, Pass
from engine.estimation.kernels.midas import garch_midas
from engine.estimation.kernels.recursions import aparch, egarch, garch
from engine.values import Floats


@entry
def evaluate(x: Floats, data: Data, x_bar: Floats, errors: Floats, variance: Floats) -> float:
    """The log-likelihood, or −∞ where it does not exist. Fills the three arrays."""
    x_bar[:] = 0.0
    if data.kind == PARETO:
        return _pareto(x, data.values, x_bar)
    days, own = len(errors), slice(1 + data.ar, len(x))
    modelled = data.values[data.held :]
    for t in range(days):
        errors[t] = modelled[t] - x[0]
    for lag in range(1, data.ar + 1):
        lagged = data.values[data.held - lag :]
        for t in range(days):
            errors[t] -= x[lag] * lagged[t]
    work = Pass(errors, variance, np.empty(days), np.empty(days))
    if data.kind in (GARCH, GJR):
        loglik = garch(x[own], data, work, x_bar[own])
    elif data.kind == EGARCH:
        loglik = egarch(x[own], data, work, x_bar[own])
    elif data.kind == APARCH:
        loglik = aparch(x[own], data, work, x_bar[own])
    else:
        loglik = garch_midas(x, data, work, x_bar)
    if not math.isfinite(loglik):
        return -np.inf
    x_bar[0] -= total(work.errors_bar)
    for lag in range(1, data.ar + 1):
        x_bar[lag] = -dot(work.errors_bar, data.values[data.held - lag :])
    return loglik if math.isfinite(total(x_bar)) else -np.inf


@kernel
def _pareto(x: Floats, excesses: Floats, x_bar: Floats) -> float:
    """The generalised Pareto law. Coordinates: ξ and the logarithm of the scale."""
    xi, scale = x[0], math.exp(x[1])
    loglik = -len(excesses) * x[1]
    for excess in excesses:
        y = excess / scale
        u = xi * y
        if u <= -1:
            return -np.inf
        if abs(u) < 1e-4:
            ratio, ratio_slope = 1 - u / 2 + u * u / 3, -0.5 + 2 * u / 3 - 0.75 * u * u
        else:
            ratio = math.log1p(u) / u
            ratio_slope = (1 / (1 + u) - ratio) / u
        loglik -= (1 + xi) * y * ratio
        x_bar[0] -= y * ratio + (1 + xi) * y * y * ratio_slope
        x_bar[1] += (1 + xi) * y / (1 + u) - 1
    return loglik
