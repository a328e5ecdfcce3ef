"""What the kernels are given. This module does not import numba."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.values import Floats

GARCH, GJR, EGARCH, APARCH, MIDAS, LOG_MIDAS, PARETO = range(7)
NORMAL, STUDENT, HERMITE = range(3)

#: The greatest persistence. Real fits often sit on it, so 0.999 would cost likelihood.
CAP = 1 - 1e-6

#: Within this many standard deviations of zero, |e| is rounded into a parabola. Otherwise the
#: EGARCH and APARCH likelihoods have a corner at every return, where no optimiser converges.
CORNER = 1e-3

_NO_DRIVERS = np.zeros((0, 0))
_NO_BLOCKS = np.zeros(0, dtype=np.int64)


class Data(NamedTuple):
    """A likelihood and its observations, which are scaled to a standard deviation of one.

    The first `held` values only serve as lags. The coordinates run: the mean and its `ar` lags,
    the filter's own with `q` shocks and `p` past variances, then the law's shape. For MIDAS,
    `drivers` is blocks × lags, and `blocks` gives the row for each modelled day and the next.
    """

    kind: int
    values: Floats
    law: int = NORMAL
    held: int = 0
    ar: int = 0
    p: int = 1
    q: int = 1
    drivers: Floats = _NO_DRIVERS
    blocks: NDArray[np.int64] = _NO_BLOCKS


class Region(NamedTuple):
    """The coordinates allowed: within the bounds, and with `persistence · x` at most `CAP`."""

    lower: Floats
    upper: Floats
    persistence: Floats


class Pass(NamedTuple):
    """One evaluation's arrays. `variance` has a last entry for the day after the sample."""

    errors: Floats
    variance: Floats
    errors_bar: Floats
    log_variance_bar: Floats
