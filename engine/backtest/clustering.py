"""Christoffersen's (1998) tests of whether an exception makes the next day's more likely.

The exact p-values count histories: those with the same number of exceptions, the same number of
unbroken runs of them, and the same first and last day have the same transitions.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import special, stats

from engine.backtest.draws import Flags
from engine.backtest.frequency import kupiec_ratio
from engine.backtest.results import Outcome
from engine.backtest.verdicts import TIE, by_chi2, direction_of
from engine.i18n import msg
from engine.values import Floats

#: With more exceptions than this, χ² is close enough and the exact count is slow.
FEW_EXCEPTIONS = 100


def transitions(hits: Flags) -> tuple[int, int, int, int]:
    """Counts of quiet→quiet, quiet→exception, exception→quiet and exception→exception."""
    n00, n01, n10, n11 = np.bincount(2 * hits[:-1] + hits[1:], minlength=4).tolist()
    return n00, n01, n10, n11


def independence_ratio(n00: ArrayLike, n01: ArrayLike, n10: ArrayLike, n11: ArrayLike) -> Floats:
    """The likelihood ratio of a Markov chain against independent days."""
    pooled = _loglik(np.add(n00, n10), np.add(n01, n11))
    return np.maximum(2 * (_loglik(n00, n01) + _loglik(n10, n11) - pooled), 0.0)


def independence(hits: Flags) -> Outcome:
    """Against χ²(1). The exact p-value holds the number of exceptions fixed."""
    days, exceptions = len(hits), int(hits.sum())
    statistic = float(independence_ratio(*transitions(hits)))
    if exceptions < 2 or exceptions == days:
        reason = msg("Clustering shows only with two or more exceptions, and days without one.")
        return by_chi2(statistic, 1).replace(verdict="insufficient", reason=reason)
    exact = None
    if exceptions <= FEW_EXCEPTIONS:
        ratios, shares = _arrangements(days, exceptions)
        exact = float(shares[ratios >= statistic - TIE].sum())
    return by_chi2(statistic, 1, exact)


def conditional_coverage(hits: Flags, rate: float) -> Outcome:
    """Kupiec's ratio plus that of independence, against χ²(2)."""
    days, exceptions = len(hits), int(hits.sum())
    frequency = float(kupiec_ratio(days, exceptions, rate))
    clustering = float(independence_ratio(*transitions(hits)))
    statistic = frequency + clustering
    exact = None
    if days * rate <= FEW_EXCEPTIONS:
        ratios, chances = _coverage_distribution(days, rate)
        exact = float(chances[ratios >= statistic - TIE].sum())
    # A failure that comes mostly from clustering is neither too many nor too few.
    direction = direction_of(exceptions, days * rate) if frequency > clustering else None
    return by_chi2(statistic, 2, exact, direction)


def _loglik(quiet: ArrayLike, exceptions: ArrayLike) -> Floats:
    total = np.maximum(np.add(quiet, exceptions), 1)
    return special.xlogy(quiet, quiet / total) + special.xlogy(exceptions, exceptions / total)


def _arrangements(days: int, exceptions: int) -> tuple[Floats, Floats]:
    """Each independence ratio that this many exceptions can give, and its share of histories."""
    if exceptions in (0, days):
        return np.zeros(1), np.ones(1)
    quiet = days - exceptions
    runs, first, last = np.mgrid[1 : exceptions + 1, 0:2, 0:2].reshape(3, -1)
    quiet_runs = runs + 1 - first - last
    possible = (quiet_runs >= 1) & (quiet_runs <= quiet)
    runs, first, last, quiet_runs = (part[possible] for part in (runs, first, last, quiet_runs))
    ways = _log_choose(exceptions - 1, runs - 1) + _log_choose(quiet - 1, quiet_runs - 1)
    ratios = independence_ratio(quiet - quiet_runs, runs - first, runs - last, exceptions - runs)
    return ratios, np.exp(ways - _log_choose(days, exceptions))


@lru_cache(maxsize=16)
def _coverage_distribution(days: int, rate: float) -> tuple[Floats, Floats]:
    chances = stats.binom.pmf(np.arange(days + 1), days, rate)
    ratios, weights = [], []
    for exceptions in np.flatnonzero(chances > 1e-15).tolist():
        clustering, shares = _arrangements(days, exceptions)
        ratios.append(clustering + kupiec_ratio(days, exceptions, rate))
        weights.append(shares * chances[exceptions])
    return np.concatenate(ratios), np.concatenate(weights)


def _log_choose(n: int, k: np.ndarray | int) -> Floats:
    return special.gammaln(n + 1) - special.gammaln(k + 1) - special.gammaln(n - k + 1)
