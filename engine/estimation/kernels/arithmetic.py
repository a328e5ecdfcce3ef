"""Sums and recursions that the likelihoods share."""

import math

from engine.estimation.kernels.compiling import kernel
from engine.estimation.kernels.layout import CORNER
from engine.values import Floats


@kernel
def dot(left: Floats, right: Floats) -> float:
    """Over the length of `left`. Four running sums are quicker than one, in a fixed order."""
    a = b = c = d = 0.0
    for block in range(len(left) // 4):
        t = 4 * block
        a += left[t] * right[t]
        b += left[t + 1] * right[t + 1]
        c += left[t + 2] * right[t + 2]
        d += left[t + 3] * right[t + 3]
    for t in range(len(left) // 4 * 4, len(left)):
        a += left[t] * right[t]
    return (a + b) + (c + d)


@kernel
def total(values: Floats) -> float:
    a = b = 0.0
    for pair in range(len(values) // 2):
        a += values[2 * pair]
        b += values[2 * pair + 1]
    return a + b + (values[-1] if len(values) % 2 else 0.0)


@kernel
def sum_of_logs(values: Floats) -> float:
    """Takes one logarithm for each product of 16 values, which must be positive."""
    result = 0.0
    for first in range(0, len(values), 16):
        product = 1.0
        for value in values[first : first + 16]:
            product *= value
        result += math.log(product)
    return result


@kernel
def digamma(x: float) -> float:
    shift = 0.0
    while x < 12:
        shift -= 1 / x
        x += 1
    s = 1 / (x * x)
    series = s * (1 / 12 - s * (1 / 120 - s * (1 / 252 - s * (1 / 240 - s / 132))))
    return shift + math.log(x) - 0.5 / x - series


@kernel
def magnitude(error: float) -> float:
    """|error|, with its corner rounded."""
    return abs(error) if abs(error) >= CORNER else (error * error / CORNER + CORNER) / 2


@kernel
def magnitude_slope(error: float) -> float:
    return min(1.0, max(-1.0, error * (1 / CORNER)))


@kernel
def add_shocks(level: Floats, shocks: Floats, weight: float, lag: int) -> None:
    """level[t] += weight · shocks[t − lag], with the shocks' own mean before the sample."""
    before = weight * total(shocks) / len(shocks)
    for t in range(lag):
        level[t] += before
    later = level[lag:]
    for t in range(len(later)):
        later[t] += weight * shocks[t]


@kernel
def add_shocks_back(
    level_bar: Floats, shocks: Floats, weight: float, lag: int, shocks_bar: Floats
) -> float:
    """The reverse of `add_shocks`: adds to `shocks_bar`, and returns the weight's derivative."""
    mean_bar = total(level_bar[:lag]) / len(shocks)
    later = level_bar[lag:]
    for t in range(len(shocks)):
        shocks_bar[t] += weight * mean_bar
    for t in range(len(later)):
        shocks_bar[t] += weight * later[t]
    return dot(later, shocks) + mean_bar * total(shocks)


@kernel
def persist(level: Floats, betas: Floats, before: float) -> None:
    """level[t] += Σ betas[j] · level[t − 1 − j], with `before` ahead of the sample."""
    if len(betas) == 1:
        beta, last = betas[0], before
        for t in range(len(level)):
            last = level[t] + beta * last
            level[t] = last
        return
    for t in range(len(level)):
        for j in range(len(betas)):
            level[t] += betas[j] * (level[t - 1 - j] if t > j else before)


@kernel
def persist_back(
    level: Floats, betas: Floats, before: float, level_bar: Floats, betas_bar: Floats
) -> float:
    """The reverse of `persist`, in place. Returns the derivative with respect to `before`."""
    days = len(level_bar)
    if len(betas) == 1:
        beta, later = betas[0], 0.0
        for t in range(days - 1, -1, -1):
            later = level_bar[t] + beta * later
            level_bar[t] = later
    else:
        for t in range(days - 1, -1, -1):
            for j in range(min(len(betas), days - 1 - t)):
                level_bar[t] += betas[j] * level_bar[t + 1 + j]
    before_bar = 0.0
    for j in range(len(betas)):
        early = total(level_bar[: j + 1])
        betas_bar[j] = dot(level_bar[j + 1 :], level) + early * before
        before_bar += early * betas[j]
    return before_bar
