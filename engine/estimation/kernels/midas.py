"""The GARCH-MIDAS likelihood. Coordinates: μ, α, β, θ, ln w, m."""

import math

import numpy as np

from engine.estimation.kernels.arithmetic import dot, persist, persist_back, sum_of_logs, total
from engine.estimation.kernels.compiling import entry, kernel
from engine.estimation.kernels.densities import log_density
from engine.estimation.kernels.layout import LOG_MIDAS, Data, Pass
from engine.values import Floats


@entry
def long_run(x: Floats, data: Data) -> Floats:
    """For each block: τ, and its derivatives with respect to θ, ln w and m."""
    count, lags = data.drivers.shape
    theta, w, m = x[3], math.exp(x[4]), x[5]
    weights, slopes = np.empty(lags), np.empty(lags)
    for k in range(lags):
        # The 1e-15 keeps the last lag in play as w nears 1. The published fits depend on it.
        slopes[k] = math.log(1 - (k + 1) / lags + 1e-15)
        weights[k] = math.exp((w - 1) * slopes[k])
    mass = total(weights)
    mean_log = dot(weights, slopes) / mass
    for k in range(lags):
        weights[k] /= mass
        slopes[k] = w * weights[k] * (slopes[k] - mean_log)
    result = np.empty((count, 4))
    for block in range(count):
        driver = dot(weights, data.drivers[block])
        tau, stretch = m + theta * driver, 1.0
        if data.kind == LOG_MIDAS:
            tau = stretch = math.exp(tau)
        result[block, 0] = tau
        result[block, 1] = stretch * driver
        result[block, 2] = stretch * theta * dot(slopes, data.drivers[block])
        result[block, 3] = stretch
    return result


@kernel
def garch_midas(x: Floats, data: Data, work: Pass, x_bar: Floats) -> float:
    """Fills the whole of `x_bar` but for the part of μ's that passes through `errors_bar`."""
    errors, variance, errors_bar, short_bar = work
    days, blocks, alpha, beta = len(errors), data.blocks, x[1], x[2]
    taus = long_run(x, data)
    for block in range(len(taus)):
        if not taus[block, 0] > 0:
            return -np.inf
    first_error = data.values[data.held - 1] - x[0]
    shocks, short = np.empty(days + 1), np.empty(days + 1)
    for t in range(days + 1):
        error = errors[t - 1] if t else first_error
        shocks[t] = error * error / taus[blocks[t], 0]
        short[t] = 1 - alpha - beta + alpha * shocks[t]
    persist(short, x[2:3], 1.0)
    for t in range(days + 1):
        variance[t] = short[t] * taus[blocks[t], 0]
        if not variance[t] > 0:
            return -np.inf
    loglik = log_density(data.law, x[:0], work, x_bar[:0]) - sum_of_logs(variance[:days]) / 2

    log_taus_bar = np.zeros(len(taus))
    for t in range(days):
        log_taus_bar[blocks[t]] += short_bar[t]
        short_bar[t] /= short[t]
    persist_back(short, x[2:3], 1.0, short_bar, x_bar[2:3])
    x_bar[0] = -2 * alpha * short_bar[0] * first_error / taus[blocks[0], 0]
    x_bar[1] = dot(short_bar, shocks) - total(short_bar)
    x_bar[2] -= total(short_bar)
    for t in range(days):
        log_taus_bar[blocks[t]] -= alpha * short_bar[t] * shocks[t]
        if t:
            errors_bar[t - 1] += 2 * alpha * short_bar[t] * errors[t - 1] / taus[blocks[t], 0]
    for block in range(len(taus)):
        for i in range(1, 4):
            x_bar[2 + i] += log_taus_bar[block] / taus[block, 0] * taus[block, i]
    return loglik
