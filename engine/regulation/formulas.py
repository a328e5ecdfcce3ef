"""The tables and the arithmetic of the regimes."""

import math
from statistics import NormalDist

from engine.regulation.results import Standing

#: The greatest VaR as a share of NAV, and as a multiple of the reference portfolio's.
ABSOLUTE_LIMIT = 0.2
RELATIVE_LIMIT = 2.0

#: By the exceptions in 250 days at 99%: up to 4, then 5 to 9, then 10 or more.
_MULTIPLIERS = {
    "basel": (3.00, 3.40, 3.50, 3.65, 3.75, 3.85, 4.00),
    "frtb": (1.50, 1.70, 1.76, 1.83, 1.88, 1.92, 2.00),
}


def multiplier(regime: str, exceptions: int) -> float:
    return _MULTIPLIERS[regime][min(max(exceptions - 4, 0), 6)]


def absolute_limit(confidence: float, horizon: int) -> float:
    """20% at 99% over 20 days, rescaled to other parameters as CESR/10-788 does."""
    z = NormalDist().inv_cdf
    return ABSOLUTE_LIMIT * (z(confidence) / z(0.99)) * math.sqrt(horizon / 20)


def capital_charge(latest: float, mean: float, factor: float) -> float:
    return max(latest, factor * mean)


def standing_under(value: float | None, limit: float, warning: float | None) -> Standing:
    """A figure exactly at its limit is not in breach; one exactly at its warning level warns."""
    if value is None:
        return "unknown"
    if value > limit:
        return "breach"
    return "warning" if warning is not None and value >= warning else "within"
