"""The volatility recursions. Each takes its own coordinates and the law's, and fills `work`."""

import math

import numpy as np

from engine.estimation.kernels import powers
from engine.estimation.kernels.arithmetic import (
    add_shocks,
    add_shocks_back,
    dot,
    magnitude,
    magnitude_slope,
    persist,
    persist_back,
    sum_of_logs,
    total,
)
from engine.estimation.kernels.compiling import kernel
from engine.estimation.kernels.densities import log_density, log_shock_mean
from engine.estimation.kernels.layout import GJR, Data, Pass
from engine.values import Floats

_MEAN_MAGNITUDE = math.sqrt(2 / math.pi)
_WILDEST_LOG_VARIANCE = 40.0


@kernel
def garch(x: Floats, data: Data, work: Pass, x_bar: Floats) -> float:
    """Coordinates: ω, the α's, the β's. GJR has one α for gains and one for losses."""
    errors, variance, errors_bar, level_bar = work
    days, signed = len(errors), data.kind == GJR
    terms = 2 if signed else data.q
    betas, shape = slice(1 + terms, 1 + terms + data.p), slice(1 + terms + data.p, len(x))
    shocks = np.empty((terms, days))
    before = dot(errors, errors) / days
    variance[:] = x[0]
    for i in range(terms):
        low = 0.0 if signed and i == 0 else -np.inf
        high = 0.0 if signed and i == 1 else np.inf
        row = shocks[i]
        for t in range(days):
            row[t] = errors[t] * errors[t] if low <= errors[t] <= high else 0.0
        add_shocks(variance, row, x[1 + i], 1 if signed else i + 1)
    persist(variance, x[betas], before)
    loglik = log_density(data.law, x[shape], work, x_bar[shape]) - sum_of_logs(variance[:days]) / 2

    for t in range(days):
        level_bar[t] /= variance[t]
    before_bar = persist_back(variance, x[betas], before, level_bar, x_bar[betas])
    x_bar[0] = total(level_bar)
    for i in range(terms):
        row, row_bar, lag = shocks[i], np.zeros(days), 1 if signed else i + 1
        x_bar[1 + i] = add_shocks_back(level_bar, row, x[1 + i], lag, row_bar)
        for t in range(days):
            errors_bar[t] += 2 * errors[t] * (row_bar[t] if row[t] > 0 else 0.0)
    _add_start(work, before_bar)
    return loglik


@kernel
def _add_start(work: Pass, mean_square_bar: float) -> None:
    """The recursions start from the mean squared error, which moves with the mean."""
    errors, errors_bar = work.errors, work.errors_bar
    weight = 2 * mean_square_bar / len(errors)
    for t in range(len(errors)):
        errors_bar[t] += weight * errors[t]


@kernel
def _two_lags(x: Floats, count: int) -> tuple[float, float]:
    return x[0] if count > 0 else 0.0, x[1] if count > 1 else 0.0


@kernel
def egarch(x: Floats, data: Data, work: Pass, x_bar: Floats) -> float:
    """Coordinates: ω, the α's, the γ's, the β's, with at most two of each."""
    errors, variance = work.errors, work.variance
    days, q = len(errors), data.q
    alpha1, alpha2 = _two_lags(x[1:], q)
    gamma1, gamma2 = _two_lags(x[1 + q :], q)
    beta1, beta2 = _two_lags(x[1 + 2 * q :], data.p)
    # Each day waits for the last one's exp, so whatever need not wait has a loop of its own.
    sizes, logs, inverse = np.empty(days), np.empty(days + 1), np.empty(days + 1)
    for t in range(days):
        sizes[t] = magnitude(errors[t])
    last = math.log(dot(errors, errors) / days)
    level, older_news = x[0] + (beta1 + beta2) * last, 0.0
    for t in range(days + 1):
        if not abs(level) < _WILDEST_LOG_VARIANCE:
            return -np.inf
        root = math.exp(-0.5 * level)
        logs[t], inverse[t] = level, root
        if t < days:
            known = x[0] - alpha1 * _MEAN_MAGNITUDE + older_news + beta1 * level + beta2 * last
            last, level = level, known + (alpha1 * sizes[t] + gamma1 * errors[t]) * root
            older_news = (alpha2 * sizes[t] + gamma2 * errors[t]) * root - alpha2 * _MEAN_MAGNITUDE
    for t in range(days + 1):
        variance[t] = 1 / (inverse[t] * inverse[t])
    loglik = log_density(data.law, x[:0], work, x_bar[:0]) - total(logs[:days]) / 2
    _egarch_back(x, data, work, logs, inverse, x_bar)
    return loglik


@kernel
def _egarch_back(
    x: Floats, data: Data, work: Pass, logs: Floats, inverse: Floats, x_bar: Floats
) -> None:
    errors, errors_bar, level_bar = work.errors, work.errors_bar, work.log_variance_bar
    days, q = len(errors), data.q
    alpha1, alpha2 = _two_lags(x[1:], q)
    gamma1, gamma2 = _two_lags(x[1 + q :], q)
    beta1, beta2 = _two_lags(x[1 + 2 * q :], data.p)
    sizes, signs = np.empty(days), np.empty(days)
    carry1, carry2 = np.empty(days), np.empty(days)
    for t in range(days):
        size, z = magnitude(errors[t]) * inverse[t], errors[t] * inverse[t]
        sizes[t], signs[t] = size - _MEAN_MAGNITUDE, z
        carry1[t] = beta1 - (alpha1 * size + gamma1 * z) / 2
        carry2[t] = beta2 - (alpha2 * size + gamma2 * z) / 2
    next1 = next2 = 0.0
    for t in range(days - 1, -1, -1):
        next1, next2 = level_bar[t] + carry2[t] * next2 + carry1[t] * next1, next1
        level_bar[t] = next1
    for i in range(q):
        alpha, gamma, later = x[1 + i], x[1 + q + i], level_bar[i + 1 :]
        for t in range(len(later)):
            errors_bar[t] += inverse[t] * later[t] * (alpha * magnitude_slope(errors[t]) + gamma)
    mean_square = dot(errors, errors) / days
    x_bar[0] = total(level_bar)
    for i in range(q):
        x_bar[1 + i] = dot(level_bar[i + 1 :], sizes)
        x_bar[1 + q + i] = dot(level_bar[i + 1 :], signs)
    for j in range(data.p):
        early = total(level_bar[: j + 1]) * math.log(mean_square)
        x_bar[1 + 2 * q + j] = dot(level_bar[j + 1 :], logs) + early
    _add_start(work, ((beta1 + beta2) * level_bar[0] + beta2 * level_bar[1]) / mean_square)


@kernel
def aparch(x: Floats, data: Data, work: Pass, x_bar: Floats) -> float:
    """Coordinates: ω, α·E(|z| − γz)^δ, γ, β, δ. That makes the persistence linear in them."""
    errors, variance, errors_bar, level_bar = work
    days, gamma, delta = len(errors), x[2], x[4]
    slopes = np.empty(len(x) - 3)
    shock_mean = math.exp(log_shock_mean(gamma, delta, x[5:], slopes))
    alpha, mean_square = x[1] / shock_mean, dot(errors, errors) / days
    before = mean_square ** (delta / 2)
    shocks, log_bases = np.empty(days), np.empty(days)
    for t in range(days):
        shocks[t] = magnitude(errors[t]) - gamma * errors[t]
    powers.logs(shocks, log_bases)
    powers.exps(log_bases, delta, shocks)
    level, logs = np.empty(days + 1), np.empty(days + 1)
    level[:] = x[0]
    add_shocks(level, shocks, alpha, data.q)
    persist(level, x[3:4], before)
    powers.logs(level, logs)
    powers.exps(logs, 2 / delta, variance)
    loglik = log_density(data.law, x[5:], work, x_bar[5:]) - total(logs[:days]) / delta

    delta_bar = -2 * dot(level_bar, logs) / delta**2
    for t in range(days):
        level_bar[t] *= (2 / delta) / level[t]
    before_bar = before * persist_back(level, x[3:4], before, level_bar, x_bar[3:4])
    shocks_bar = np.zeros(days)
    alpha_bar = add_shocks_back(level_bar, shocks, alpha, data.q, shocks_bar)
    for t in range(days):
        shocks_bar[t] *= shocks[t]
    delta_bar += dot(shocks_bar, log_bases)
    for t in range(days):
        shocks_bar[t] *= delta / (magnitude(errors[t]) - gamma * errors[t])
        errors_bar[t] += shocks_bar[t] * (magnitude_slope(errors[t]) - gamma)
    gamma_bar = -dot(shocks_bar, errors)
    _add_start(work, before_bar * delta / 2 / mean_square)
    x_bar[0], x_bar[1] = total(level_bar), alpha_bar / shock_mean
    x_bar[2] = gamma_bar - alpha_bar * alpha * slopes[0]
    x_bar[4] = delta_bar + before_bar * math.log(mean_square) / 2 - alpha_bar * alpha * slopes[1]
    for i in range(5, len(x)):
        x_bar[i] -= alpha_bar * alpha * slopes[i - 3]
    return loglik
