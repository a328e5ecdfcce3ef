"""What backtests give. VaR and ES are positive for a loss; P&L keeps its sign."""

import datetime as dt
from typing import Any, Literal

from pydantic import Field, SerializerFunctionWrapHandler, model_serializer

from engine.i18n import Message
from engine.values import Frozen

Verdict = Literal["pass", "fail", "insufficient"]
Direction = Literal["too_many", "too_few"]
Zone = Literal["green", "amber", "red"]
Basis = Literal["actual", "hypothetical"]

#: The span over which supervisors count exceptions.
SUPERVISORY_DAYS = 250
#: Fewer observations can show that a model is wrong, but not that it is right.
LEAST_TO_PASS = 30
#: Verdicts from the best to the worst.
VERDICTS: tuple[Verdict, ...] = ("pass", "insufficient", "fail")


class Outcome(Frozen):
    """One statistical test. `p_value` is the one behind the verdict.

    Where a test has both, `chi2_p_value` is the textbook approximation and `exact_p_value` the
    exact or simulated one. `accepted` is the least and the greatest count of exceptions that
    pass. `reason` says why there is no verdict, or what qualifies it.
    """

    statistic: float | None = None
    p_value: float | None = None
    verdict: Verdict
    direction: Direction | None = None
    chi2_p_value: float | None = None
    exact_p_value: float | None = None
    accepted: tuple[int, int] | None = None
    reason: Message | None = None


class Day(Frozen):
    """A forecast and what followed. Over a longer horizon, `date` is the period's first day.

    `date` is None for undated returns. Only a reported series can lack `pnl` or `var`.
    """

    date: dt.date | None
    pnl: float | None
    var: float | None
    es: float | None = None
    parameters: dict[str, float] | None = None

    @property
    def exception(self) -> bool:
        """A loss strictly above VaR, or a day that lacks either figure (Basel MAR32.5)."""
        return self.pnl is None or self.var is None or -self.pnl > self.var

    @model_serializer(mode="wrap")
    def _without_absent_parameters(self, dump: SerializerFunctionWrapHandler) -> Any:
        fields = dump(self)
        if self.parameters is None:
            fields.pop("parameters", None)
        return fields


class Driver(Frozen):
    """A position's P&L on the day of an exception."""

    id: str
    name: str | None
    pnl: float


class Breach(Frozen):
    """The positions that lost most on the day of an exception, the greatest loss first."""

    date: dt.date
    drivers: tuple[Driver, ...]


class Backtest(Frozen):
    """One model's record on one series at one confidence.

    `days` holds the `observations`, oldest first; `skipped` counts the days on which the model
    gave no figure. With no observations, or on overlapping periods, there is no `zone` and no
    test, and `reason` says why. `caution` is a doubt that must be shown beside the verdict.
    `window` is the longest that was used.
    """

    series: str
    model: str
    confidence: float
    horizon: int = 1
    observations: int = 0
    exceptions: int = 0
    failure_rate: float | None = None
    zone: Zone | None = None
    reason: Message | None = None
    caution: Message | None = None
    window: int | None = None
    refit_every: int | None = None
    skipped: int = 0
    tests: dict[str, Outcome] = Field(default_factory=dict)
    breaches: tuple[Breach, ...] = ()
    days: tuple[Day, ...] = ()

    @property
    def expected(self) -> float:
        """The exceptions that a correct model has on average."""
        return self.observations * (1 - self.confidence)

    @property
    def covers(self) -> Verdict:
        """The joint verdict of Kupiec's test and conditional coverage."""
        if not self.tests:
            return "insufficient"
        verdicts = (self.tests[name].verdict for name in ("kupiec", "conditional_coverage"))
        return max(verdicts, key=VERDICTS.index)

    def recent_exceptions(self, days: int = SUPERVISORY_DAYS) -> int:
        return sum(day.exception for day in self.days[-days:])


class Standing(Frozen):
    """A model's line in a league. Losses are means over the league's days; lower is better.

    `covers` is the joint verdict of Kupiec and conditional coverage. `in_set` says whether the
    model is in the model confidence set. A model with no `rank` has a `reason`.
    """

    model: str
    rank: int | None = None
    covers: Verdict
    tick_loss: float | None = None
    joint_loss: float | None = None
    set_p_value: float | None = None
    in_set: bool | None = None
    reason: Message | None = None


class League(Frozen):
    """The models on one series at one confidence, best first, over the days that they share."""

    series: str
    confidence: float
    observations: int
    standings: tuple[Standing, ...]
    advice: Message


class ReportedBacktest(Frozen):
    """The VaR that was really reported, against one kind of P&L."""

    basis: Basis
    backtest: Backtest
