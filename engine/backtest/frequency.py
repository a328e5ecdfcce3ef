"""Tests of how many exceptions there were. `rate` is 1 − confidence throughout."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special, stats

from engine.backtest.results import Outcome
from engine.backtest.verdicts import (
    SIGNIFICANCE,
    TIE,
    by_chi2,
    chi2_tail,
    direction_of,
    judged,
)
from engine.backtest.zones import cumulative_probabilities, zone_of, zone_starts
from engine.i18n import msg
from engine.values import Floats


def kupiec_ratio(days: ArrayLike, exceptions: ArrayLike, rate: float) -> Floats:
    """The likelihood ratio of the observed failure rate against `rate`, with 0·ln 0 = 0."""
    n, x = np.asarray(days, dtype=float), np.asarray(exceptions, dtype=float)
    ratio = 2 * (special.rel_entr(x, n * rate) + special.rel_entr(n - x, n * (1 - rate)))
    return np.maximum(ratio, 0.0)


def kupiec(days: int, exceptions: int, rate: float) -> Outcome:
    """Kupiec's (1995) proportion of failures, against χ²(1)."""
    counts = np.arange(days + 1)
    ratios = kupiec_ratio(days, counts, rate)
    statistic = float(ratios[exceptions])
    exact = float(stats.binom.pmf(counts[ratios >= statistic - TIE], days, rate).sum())
    outcome = by_chi2(statistic, 1, exact, direction_of(exceptions, days * rate))
    return outcome.replace(accepted=_span(ratios <= special.chdtri(1, SIGNIFICANCE)))


def kupiec_two_sided(days: int, exceptions: int, rate: float) -> Outcome:
    """The money-fund paper's region, χ²(rate/2) < LR < χ²(1 − rate/2). Its level is `rate`."""
    ratios = kupiec_ratio(days, np.arange(days + 1), rate)
    low, high = special.chdtri(1, [1 - rate / 2, rate / 2])
    statistic = float(ratios[exceptions])
    tail = chi2_tail(statistic, 1)
    too_close = msg("This region also rejects a count that is almost exactly the expected one.")
    return Outcome(
        statistic=statistic,
        p_value=2 * min(tail, 1 - tail),
        verdict="pass" if low < statistic < high else "fail",
        direction=direction_of(exceptions, days * rate) if statistic >= high else None,
        accepted=_span((low < ratios) & (ratios < high)),
        reason=too_close if statistic <= low else None,
    )


def binomial(days: int, exceptions: int, rate: float) -> Outcome:
    """The exact two-sided binomial test. The statistic is the count itself."""
    p_value = float(stats.binomtest(exceptions, days, rate).pvalue)
    outcome = judged(exceptions, p_value, direction_of(exceptions, days * rate))
    return outcome.replace(exact_p_value=outcome.p_value)


def traffic_light(days: int, exceptions: int, rate: float) -> Outcome:
    """Passes in the green zone. The statistic is P(X ≤ x), and the p-value P(X ≥ x)."""
    green = zone_of(days, exceptions, rate) == "green"
    return Outcome(
        statistic=float(cumulative_probabilities(days, rate)[exceptions]),
        p_value=float(stats.binom.sf(exceptions - 1, days, rate)),
        verdict="pass" if green else "fail",
        direction=None if green else "too_many",
        accepted=(0, zone_starts(days, rate)[0] - 1),
    )


def _span(accepted: np.ndarray) -> tuple[int, int] | None:
    counts = np.flatnonzero(accepted)
    return (int(counts[0]), int(counts[-1])) if len(counts) else None
