"""Exact quantile regression on one regressor, and the MIDAS regressor itself."""

import numpy as np

from engine.estimation.kernels.compiling import entry, kernel
from engine.values import Floats


@entry
def weighted_lags(sizes: Floats, weights: Floats) -> Floats:
    """Entry (k, t) is Σ weights[k, d] · sizes[t + D − 1 − d]: the first weight is the latest's."""
    count, lags = weights.shape
    result = np.zeros((count, len(sizes) - lags + 1))
    for k in range(count):
        row = result[k]
        for lag in range(lags):
            weight, lagged = weights[k, lag], sizes[lags - 1 - lag :]
            for t in range(len(row)):
                row[t] += weight * lagged[t]
    return result


@entry
def quantile_lines(regressors: Floats, y: Floats, p: float) -> Floats:
    """For each regressor: the least tick loss, intercept and slope. Each starts the next."""
    result, pivot = np.empty((len(regressors), 3)), len(y) // 2
    for k in range(len(regressors)):
        intercept, slope, loss, pivot = _quantile_line(regressors[k, : len(y)], y, p, pivot)
        result[k, 0], result[k, 1], result[k, 2] = loss, intercept, slope
    return result


@kernel
def _quantile_line(x: Floats, y: Floats, p: float, pivot: int) -> tuple[float, float, float, int]:
    """The intercept and slope of least tick loss, that loss, and a row on the line.

    The best line passes through two rows. The best line through one row is a weighted quantile of
    the slopes to the others, and names a second row to turn about (Wesolowsky, 1981). A `pivot`
    from a similar problem is usually one or two turns from the answer.
    """
    rows = len(x)
    work = (np.empty(rows), np.empty(rows), np.empty(rows, np.int64))
    intercept, slope, loss, partner = _turn(x, y, p, pivot, work)
    trial, searched = partner, 0
    while trial < rows:
        turned = _turn(x, y, p, trial, work)
        if turned[2] < loss * (1 - 1e-14):
            intercept, slope, loss, partner = turned
            pivot, trial, searched = trial, partner, 0
            continue
        # With ties more than two rows lie on the line, and a turn about any of them may help.
        trial = searched
        while trial < rows:
            rise = slope * x[trial]
            on_line = abs(y[trial] - intercept - rise) <= 1e-12 * (abs(intercept) + abs(rise))
            if on_line and x[trial] != x[pivot] and x[trial] != x[partner]:
                break
            trial += 1
        searched = trial + 1
    return intercept, slope, loss, partner


@kernel
def _turn(
    x: Floats, y: Floats, p: float, pivot: int, work: tuple[Floats, Floats, np.ndarray]
) -> tuple[float, float, float, int]:
    """The best line through the row `pivot`: intercept, slope, loss, and its second row."""
    slopes, weights, order = work
    count, target = 0, 0.0
    for i in range(len(x)):
        run = x[i] - x[pivot]
        slopes[i], weights[i] = (y[i] - y[pivot]) / run, abs(run)
        target += max(p * run, (p - 1) * run)
        order[count] = i
        count += run != 0
    partner = _weighted_quantile(slopes, weights, order[:count], target) if count else pivot
    slope = slopes[partner] if count else 0.0
    intercept, loss = y[pivot] - slope * x[pivot], 0.0
    for i in range(len(x)):
        miss = y[i] - intercept - slope * x[i]
        loss += max(p * miss, (p - 1) * miss)
    return intercept, slope, loss, partner


@kernel
def _weighted_quantile(values: Floats, weights: Floats, order: np.ndarray, target: float) -> int:
    """The row among `order` at which the weights, in rising order of value, reach `target`."""
    count = len(order)
    while True:
        row = order[count // 2]
        split, below, level = values[row], 0.0, 0.0
        for k in range(count):
            i = order[k]
            below += weights[i] * (values[i] < split)
            level += weights[i] * (values[i] == split)
        if below <= target <= below + level:
            return row
        side, kept = 1.0 if target > below else -1.0, 0
        if side > 0:
            target -= below + level
        for k in range(count):
            i = order[k]
            order[kept] = i
            kept += side * (values[i] - split) > 0
        if kept == 0:
            return row
        count = kept
