"""The optimiser's quadratic model: its best step within the region, and its curvature."""

import math

import numpy as np

from engine.estimation.kernels.arithmetic import dot
from engine.estimation.kernels.compiling import kernel
from engine.estimation.kernels.layout import CAP, Region
from engine.values import Floats


@kernel
def _factorise(matrix: Floats, pinned: Floats, factor: Floats) -> bool:
    """Cholesky, with pinned rows as in the identity. False unless positive definite."""
    for i in range(len(matrix)):
        for j in range(i + 1):
            value = matrix[i, j]
            if pinned[i] or pinned[j]:
                value = 1.0 if i == j else 0.0
            for k in range(j):
                value -= factor[i, k] * factor[j, k]
            if i == j and not value > 0:
                return False
            factor[i, j] = math.sqrt(value) if i == j else value / factor[j, j]
    return True


@kernel
def _solve(factor: Floats, pinned: Floats, right: Floats, result: Floats) -> None:
    size = len(right)
    for i in range(size):
        value = 0.0 if pinned[i] else right[i]
        for k in range(i):
            value -= factor[i, k] * result[k]
        result[i] = value / factor[i, i]
    for i in range(size - 1, -1, -1):
        for k in range(i + 1, size):
            result[i] -= factor[k, i] * result[k]
        result[i] /= factor[i, i]


@kernel
def best_step(x: Floats, slope: Floats, curvature: Floats, region: Region, step: Floats) -> bool:
    """Maximise slope·step − step·curvature·step/2 within the region, by active sets.

    `pinned` is −1 or 1 for a coordinate held on its lower or upper bound, and its last entry is
    1 while the persistence is held on the cap. False if the curvature is not positive definite.
    """
    size = len(x)
    pinned, factor = np.zeros(size + 1), np.empty((size, size))
    pull, move, along = np.empty(size), np.empty(size), np.empty(size)
    step[:] = 0.0
    for _attempt in range(6 * size):
        if not _factorise(curvature, pinned, factor):
            return False
        for i in range(size):
            pull[i] = slope[i] - dot(curvature[i], step)
        _solve(factor, pinned, pull, move)
        price = 0.0
        if pinned[size]:
            _solve(factor, pinned, region.persistence, along)
            price = dot(region.persistence, move) / max(dot(region.persistence, along), 1e-300)
            for i in range(size):
                move[i] -= price * along[i]
        if _move_until_blocked(x, step, move, region, pinned):
            continue
        freed, strongest = size, max(0.0, -price)
        for i in range(size):
            force = slope[i] - dot(curvature[i], step) - price * region.persistence[i]
            if -pinned[i] * force > strongest:
                freed, strongest = i, -pinned[i] * force
        if strongest <= 1e-11:
            break
        pinned[freed] = 0.0
    return True


@kernel
def _move_until_blocked(
    x: Floats, step: Floats, move: Floats, region: Region, pinned: Floats
) -> bool:
    """Add as much of `move` to `step` as the region allows, and pin whatever stopped it."""
    size, share, blocker = len(x), 1.0, -1
    for i in range(size):
        if move[i] != 0:
            bound = region.upper[i] if move[i] > 0 else region.lower[i]
            room = max(0.0, (bound - x[i] - step[i]) / move[i])
            if room < share:
                share, blocker = room, i
    rise = dot(region.persistence, move)
    if not pinned[size] and rise > 0:
        room = max(0.0, (CAP - dot(region.persistence, x) - dot(region.persistence, step)) / rise)
        if room < share:
            share, blocker = room, size
    for i in range(size):
        step[i] += share * move[i]
    if blocker >= 0:
        pinned[blocker] = 1.0 if blocker == size or move[blocker] > 0 else -1.0
    return blocker >= 0


@kernel
def make_definite(curvature: Floats) -> None:
    """Make the matrix symmetric, and raise its diagonal until it is safely positive definite."""
    size = len(curvature)
    diagonal, none, factor = np.empty(size), np.zeros(size), np.empty((size, size))
    for i in range(size):
        diagonal[i] = max(abs(curvature[i, i]), 1e-4)
        for j in range(i):
            curvature[i, j] = curvature[j, i] = (curvature[i, j] + curvature[j, i]) / 2
    shift = 1e-7
    while shift < 1e12:
        for i in range(size):
            curvature[i, i] = diagonal[i] * (1 + shift)
        if _factorise(curvature, none, factor):
            break
        shift *= 4
    for i in range(size):
        curvature[i, i] = diagonal[i] * (1 + 2 * shift)


@kernel
def learn(curvature: Floats, moved: Floats, fall: Floats) -> None:
    """Powell's damped BFGS update, from a move and the fall in the slope along it."""
    size = len(moved)
    expected = np.empty(size)
    for i in range(size):
        expected[i] = dot(curvature[i], moved)
    predicted, seen = dot(moved, expected), dot(moved, fall)
    if not predicted > 0:
        return
    if seen < 0.2 * predicted:
        trust = 0.8 * predicted / (predicted - seen)
        for i in range(size):
            fall[i] = trust * fall[i] + (1 - trust) * expected[i]
        seen = 0.2 * predicted
    for i in range(size):
        for j in range(size):
            curvature[i, j] += fall[i] * fall[j] / seen - expected[i] * expected[j] / predicted
