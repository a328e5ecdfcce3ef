"""The Basel traffic light, for any number of days and any `rate`, which is 1 − confidence.

The window draws these zones, so the module does without SciPy, which is slow to import.
"""

import numpy as np

from engine.backtest.results import Zone
from engine.values import Floats

AMBER_FROM = 0.95
RED_FROM = 0.9999
#: One exception in one day at 95% lies exactly on an edge, and rounding must not move it.
_ROUNDING = 1e-12


def cumulative_probabilities(days: int, rate: float) -> Floats:
    """For 0 to `days`: the chance that a correct model has that many exceptions or fewer."""
    counts = np.arange(1, days + 1)
    odds = np.log((days - counts + 1) / counts * rate / (1 - rate))
    logs = np.concatenate([[0.0], odds.cumsum()])
    cumulative = np.exp(logs - logs.max()).cumsum()
    return cumulative / cumulative[-1]


def zone_starts(days: int, rate: float) -> tuple[int, int]:
    """The counts at which amber and red begin: 5 and 10 for 250 days at 99%.

    Over a handful of days the rule would make even no exception amber; that stays green.
    """
    edges = np.array([AMBER_FROM, RED_FROM]) - _ROUNDING
    amber, red = np.maximum(cumulative_probabilities(days, rate).searchsorted(edges), 1).tolist()
    return amber, red


def zone_of(days: int, exceptions: int, rate: float) -> Zone:
    amber, red = zone_starts(days, rate)
    if exceptions >= red:
        return "red"
    return "amber" if exceptions >= amber else "green"
