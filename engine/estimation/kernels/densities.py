"""The laws of the standardised errors, each with a variance of one."""

import math

import numpy as np

from engine.estimation.kernels.arithmetic import digamma, dot, sum_of_logs, total
from engine.estimation.kernels.compiling import entry, kernel
from engine.estimation.kernels.layout import NORMAL, STUDENT, Pass
from engine.values import Floats

_LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)

#: H3²/3!, H4²/4! and H6²/6! in rising powers of x², and the variance of each times φ.
_SQUARES = np.array(
    [
        np.array([0, 9, -6, 1, 0, 0, 0]) / 6,
        np.array([9, -36, 42, -12, 1, 0, 0]) / 24,
        np.array([225, -1350, 2475, -1380, 315, -30, 1]) / 720,
    ]
)
_VARIANCES = np.array([7.0, 9.0, 13.0])


@kernel
def log_density(law: int, shape: Floats, work: Pass, shape_bar: Floats) -> float:
    """Σ ln f(e/σ). The derivatives written to `work` also count the caller's −Σ ln σ."""
    if law == NORMAL:
        return _normal(work)
    if law == STUDENT:
        return _student(shape, work, shape_bar)
    return _hermite(shape, work, shape_bar)


@kernel
def _normal(work: Pass) -> float:
    errors, variance, errors_bar, log_variance_bar = work
    for t in range(len(errors)):
        errors_bar[t] = -errors[t] / variance[t]
    for t in range(len(errors)):
        log_variance_bar[t] = -0.5 - 0.5 * errors_bar[t] * errors[t]
    return 0.5 * dot(errors, errors_bar) - len(errors) * _LOG_ROOT_TWO_PI


@kernel
def _student(shape: Floats, work: Pass, shape_bar: Floats) -> float:
    """The shape is 1/ν, in which the likelihood is close to a parabola."""
    errors, variance, errors_bar, log_variance_bar = work
    days, nu = len(errors), 1 / shape[0]
    bases = np.empty(days)
    for t in range(days):
        spread = (nu - 2) * variance[t]
        bases[t] = 1 + errors[t] * errors[t] / spread
        errors_bar[t] = -(nu + 1) * errors[t] / (spread + errors[t] * errors[t])
    for t in range(days):
        log_variance_bar[t] = -0.5 - 0.5 * errors_bar[t] * errors[t]
    logs = sum_of_logs(bases)
    constant = math.lgamma((nu + 1) / 2) - math.lgamma(nu / 2) - 0.5 * math.log(math.pi * (nu - 2))
    constant_slope = digamma((nu + 1) / 2) - digamma(nu / 2) - 1 / (nu - 2)
    nu_bar = 0.5 * (days * constant_slope - logs - dot(errors, errors_bar) / (nu - 2))
    shape_bar[0] = -nu_bar * nu * nu
    return days * constant - (nu + 1) / 2 * logs


@kernel
def _hermite(shape: Floats, work: Pass, shape_bar: Floats) -> float:
    """The PES and PET laws. The shape is 6·d1², 24·d2² and, for PET, 720·d3²."""
    errors, variance, errors_bar, log_variance_bar = work
    days, mass = len(errors), 1 + total(shape)
    spread = (1 + dot(shape, _VARIANCES)) / mass
    w3, w4, w6 = shape[0] / 6, shape[1] / 24, shape[2] / 720 if len(shape) > 2 else 0.0
    factors = np.empty(days)
    squares = bar3 = bar4 = bar6 = 0.0
    for t in range(days):
        stretch = math.sqrt(spread / variance[t])
        x = errors[t] * stretch
        h2 = x * x - 1
        h3 = x * (h2 - 2)
        h4 = x * h3 - 3 * h2
        h5 = x * h4 - 4 * h3
        h6 = x * h5 - 5 * h4
        factors[t] = 1 + w3 * h3 * h3 + w4 * h4 * h4 + w6 * h6 * h6
        inverse = 1 / factors[t]
        slope = (6 * w3 * h3 * h2 + 8 * w4 * h4 * h3 + 12 * w6 * h6 * h5) * inverse - x
        errors_bar[t] = slope * stretch
        log_variance_bar[t] = -0.5 - 0.5 * slope * x
        squares += x * x
        bar3 += h3 * h3 * inverse
        bar4 += h4 * h4 * inverse
        bar6 += h6 * h6 * inverse
    direct = (bar3 / 6, bar4 / 24, bar6 / 720)
    log_spread_bar = -total(log_variance_bar)
    for i in range(len(shape)):
        shape_bar[i] = direct[i] + (log_spread_bar * (_VARIANCES[i] / spread - 1) - days) / mass
    constant = 0.5 * math.log(spread) - math.log(mass) - _LOG_ROOT_TWO_PI
    return sum_of_logs(factors) - squares / 2 + days * constant


@entry
def log_shock_mean(gamma: float, delta: float, shape: Floats, slopes: Floats) -> float:
    """ln E(|z| − γz)^δ under the normal (no shape), PES or PET law.

    `slopes` receives its derivatives with respect to γ, δ and the shape.
    """
    mass = 1 + total(shape)
    spread = (1 + dot(shape, _VARIANCES)) / mass
    mixture, mixture_slope = 1.0, 0.0
    for i in range(len(shape)):
        ratio, rising, rising_slope = 0.0, 1.0, 0.0
        for j in range(_SQUARES.shape[1]):
            ratio += _SQUARES[i, j] * rising
            mixture_slope += shape[i] * _SQUARES[i, j] * rising_slope
            rising_slope = rising_slope * (delta + 1 + 2 * j) + rising
            rising *= delta + 1 + 2 * j
        mixture += shape[i] * ratio
        slopes[2 + i] = ratio
    for i in range(len(shape)):
        through_spread = delta / 2 * (_VARIANCES[i] / spread - 1)
        slopes[2 + i] = slopes[2 + i] / mixture - (1 + through_spread) / mass
    down, up = (1 + gamma) ** delta, (1 - gamma) ** delta
    sides_slope = (down * math.log(1 + gamma) + up * math.log(1 - gamma)) / (down + up)
    log_scale = 0.5 * math.log(2 / spread)
    slopes[0] = delta * (down / (1 + gamma) - up / (1 - gamma)) / (down + up)
    slopes[1] = sides_slope + log_scale + digamma((delta + 1) / 2) / 2 + mixture_slope / mixture
    normal = delta * log_scale + math.lgamma((delta + 1) / 2) - 0.5 * math.log(math.pi)
    return normal + math.log((down + up) / 2 * mixture / mass)
