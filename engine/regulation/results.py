"""What the checks against rules and limits give."""

from typing import Literal

from engine.i18n import Message
from engine.regulation.settings import Regime
from engine.values import Frozen

#: `unknown` is a check that could not be made. It never counts as passed.
Standing = Literal["within", "warning", "breach", "unknown"]


class Check(Frozen):
    """One figure against its limit, which is a floor if `at_least` and otherwise a ceiling.

    `value` is None where the check could not be made, and `note` then says why.
    """

    code: str
    title: Message
    unit: Literal["money", "share", "count", "years"]
    value: float | None
    limit: float
    warning: float | None = None
    at_least: bool = False
    standing: Standing
    note: Message | None = None


class ExceptionCount(Frozen):
    """Exceptions in the last 250 days or fewer, of `reported` VaR or of today's portfolio."""

    confidence: float
    exceptions: int
    observations: int
    reported: bool


class Multiplier(Frozen):
    """`indicative` unless it comes from a whole year of reported VaR."""

    value: float
    count: ExceptionCount
    indicative: bool


class Capital(Frozen):
    """Basel 2.5 capital, from 10-day figures at 99%.

    `mean_var` is over `mean_days` days: of reported VaR, or of today's portfolio recomputed.
    """

    var: float
    mean_var: float
    mean_days: int
    mean_is_reported: bool
    stressed_var: float
    var_charge: float
    stressed_charge: float
    total: float
    indicative: bool


class RuleResult(Frozen):
    """The chosen regime's figures and checks, and the house limits.

    `figure` is the regime's VaR, or its ES under FRTB. `reason` says why it, or the capital, is
    missing. `net_value` is what shares were taken of.
    """

    regime: Regime
    confidence: float | None = None
    horizon: int | None = None
    figure: float | None = None
    reference_var: float | None = None
    net_value: float | None = None
    multiplier: Multiplier | None = None
    capital: Capital | None = None
    reason: Message | None = None
    checks: tuple[Check, ...] = ()
    limits: tuple[Check, ...] = ()

    @property
    def breached(self) -> bool:
        return any(check.standing == "breach" for check in self.checks + self.limits)
