"""exp and log in plain arithmetic, which a loop can run on several days at once.

The system's own are calls that take one number. APARCH needs four for each day of each evaluation.
"""

import math

import numpy as np

from engine.estimation.kernels.compiling import entry
from engine.values import Floats

#: ln 2 in two parts, the first so short that a multiple of it is exact.
_LN2_HIGH = 744261117 / 2**30
_LN2_LOW = 8.893134238886677e-10
#: Adding this rounds to a whole number, and leaves it in the low bits.
_ROUNDER = 1.5 * 2.0**52
_ROOT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
_EXP_TERMS = tuple(1 / math.factorial(n) for n in range(12, -1, -1))
_LOG_TERMS = tuple(2 / n for n in range(19, 0, -2))


@entry
def exps(values: Floats, factor: float, result: Floats) -> None:
    """exp(factor × each value), with the exponent kept within ±700."""
    for t in range(len(values)):
        x = min(max(factor * values[t], -700.0), 700.0)
        rounded = x * (1 / math.log(2)) + _ROUNDER
        twos = rounded - _ROUNDER
        rest, series = x - twos * _LN2_HIGH - twos * _LN2_LOW, 0.0
        for term in _EXP_TERMS:
            series = series * rest + term
        power = np.int64((np.float64(rounded).view(np.int64) + 1023) << 52)
        result[t] = series * power.view(np.float64)


@entry
def logs(values: Floats, result: Floats) -> None:
    """The logarithm of each value, which must be positive."""
    for t in range(len(values)):
        bits = np.float64(values[t]).view(np.int64)
        twos = (bits - _ROOT_HALF_BITS) >> 52
        rest = np.int64(bits - (twos << 52)).view(np.float64)
        ratio, series = (rest - 1) / (rest + 1), 0.0
        for term in _LOG_TERMS:
            series = series * (ratio * ratio) + term
        result[t] = twos * _LN2_HIGH + (ratio * series + twos * _LN2_LOW)
