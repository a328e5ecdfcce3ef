"""The Basel traffic light, for any number of days and any `rate`, which is 1 − confidence."""

import numpy as np
from scipy import special

from engine.backtest.results import Zone

AMBER_FROM = 0.95
RED_FROM = 0.9999


def cumulative_probability(days: int, exceptions: int, rate: float) -> float:
    """The chance that a correct model has this many exceptions or fewer."""
    return float(special.bdtr(exceptions, days, rate))


def zone_starts(days: int, rate: float) -> tuple[int, int]:
    """The counts at which amber and red begin: 5 and 10 for 250 days at 99%.

    Over a handful of days the rule would make even no exception amber; that stays green.
    """
    cumulative = special.bdtr(np.arange(days + 1), days, rate)
    amber, red = (max(1, int(np.argmax(cumulative >= edge))) for edge in (AMBER_FROM, RED_FROM))
    return amber, red


def zone_of(days: int, exceptions: int, rate: float) -> Zone:
    amber, red = zone_starts(days, rate)
    if exceptions >= red:
        return "red"
    return "amber" if exceptions >= amber else "green"
