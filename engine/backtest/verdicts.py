"""From a statistic to a verdict, in the same way for every test."""

import numpy as np
from scipy import special

from engine.backtest.results import Direction, Outcome
from engine.i18n import Message, msg
from engine.values import Floats

#: A test fails where its p-value is below this.
SIGNIFICANCE = 0.05
#: Statistics that are equal in exact arithmetic may differ by this much in floating point.
TIE = 1e-9

NO_EXCEPTION = msg("There was no exception to test.")


def insufficient(reason: Message) -> Outcome:
    return Outcome(verdict="insufficient", reason=reason)


def needs_exceptions(least: int) -> Outcome:
    return insufficient(msg("The test needs at least {count} exceptions.", count=least))


def judged(statistic: float, p_value: float, direction: Direction | None = None) -> Outcome:
    """Pass or fail by `p_value`. `direction` is kept for a failure alone."""
    failed = p_value < SIGNIFICANCE
    return Outcome(
        statistic=statistic,
        p_value=min(p_value, 1.0),
        verdict="fail" if failed else "pass",
        direction=direction if failed else None,
    )


def by_chi2(
    statistic: float, freedom: int, exact: float | None = None, direction: Direction | None = None
) -> Outcome:
    """The textbook verdict, with a remark where the exact p-value would give the other one."""
    outcome = judged(statistic, chi2_tail(statistic, freedom), direction)
    remark = None
    if exact is not None and (exact < SIGNIFICANCE) != (outcome.verdict == "fail"):
        remark = msg("Borderline: the exact p-value, {p:.3f}, gives the other verdict.", p=exact)
    return outcome.replace(
        chi2_p_value=outcome.p_value,
        exact_p_value=None if exact is None else min(exact, 1.0),
        reason=remark,
    )


def by_simulation(
    statistic: float, freedom: int, simulated: float, direction: Direction | None = None
) -> Outcome:
    """The verdict of a test whose χ² approximation rejects correct models too often."""
    outcome = judged(statistic, simulated, direction)
    return outcome.replace(
        chi2_p_value=chi2_tail(statistic, freedom), exact_p_value=outcome.p_value
    )


def chi2_tail(statistic: float, freedom: int) -> float:
    return float(special.chdtrc(freedom, statistic))


def share_at_least(simulated: Floats, observed: float) -> float:
    """A Monte Carlo p-value. The observation counts as one of the draws, so it is never 0."""
    return (1 + int(np.count_nonzero(simulated >= observed - TIE))) / (1 + len(simulated))


def direction_of(exceptions: int, expected: float) -> Direction:
    return "too_many" if exceptions > expected else "too_few"
