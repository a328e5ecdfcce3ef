"""Seeded histories of a correct model's exceptions, for simulated p-values.

The seed is fixed, so that one record of exceptions has one p-value in every run.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from engine.values import read_only

Flags = NDArray[np.bool_]
Integers = NDArray[np.int64]

SEED = 1996
_MOST_HISTORIES = 1999
_LEAST_HISTORIES = 99
_MOST_EXCEPTIONS_DRAWN = 500_000


def generator() -> np.random.Generator:
    return np.random.default_rng(SEED)


def histories_for(exceptions: float) -> int:
    """How many histories to draw: fewer for very long ones, to bound time and memory."""
    affordable = int(_MOST_EXCEPTIONS_DRAWN / max(exceptions, 1))
    return max(_LEAST_HISTORIES, min(_MOST_HISTORIES, affordable))


@lru_cache(maxsize=4)
def exception_days(days: int, rate: float) -> Integers:
    """Histories × exceptions: rising day indices from 0. Those of `days` or more are padding."""
    expected = days * rate
    width = math.ceil(expected + 8 * math.sqrt(expected) + 10)
    waits = generator().geometric(rate, (histories_for(expected), width))
    return read_only(waits.cumsum(axis=1) - 1)


def shuffled_days(days: int, exceptions: int) -> Integers:
    """Histories × exceptions: the same number of exceptions, on days drawn at random."""
    random = generator()
    histories = range(histories_for(exceptions))
    return np.sort([random.choice(days, exceptions, replace=False) for _each in histories])
