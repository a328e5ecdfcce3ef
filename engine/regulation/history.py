"""What the regimes ask of the past: the count of exceptions, and the 60-day mean of VaR."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass

from engine.backtest.results import Backtest, ReportedBacktest
from engine.findings import Finding
from engine.i18n import msg
from engine.portfolio.subject import Level, Subject
from engine.regulation.regimes import YEAR
from engine.regulation.results import ExceptionCount

MEAN_DAYS = 60
#: Reported figures that end more days before the as-of date are not the latest ones.
_STALE_DAYS = 10
#: Reported VaR this many times above or below today's is in another unit.
_UNIT_FACTOR = 8


@dataclass(frozen=True, eq=False)
class Record:
    """The backtests of a run. Reported VaR is preferred wherever it is sound and up to date."""

    subject: Subject
    backtests: Sequence[Backtest]
    reported: Sequence[ReportedBacktest]

    def exceptions(self, confidence: float) -> ExceptionCount | None:
        """Of reported VaR, the greater of the actual and the hypothetical count."""
        reported = self._reported(confidence)
        tests = reported or self._modelled(confidence)
        if not tests:
            return None
        worst = max(tests, key=lambda test: test.recent_exceptions(YEAR))
        return ExceptionCount(
            confidence=confidence,
            exceptions=worst.recent_exceptions(YEAR),
            observations=min(len(worst.days), YEAR),
            reported=bool(reported),
        )

    def mean_var(self) -> tuple[float, int, bool]:
        """The mean 10-day VaR at 99%, its number of days, and whether it is of reported figures.

        One-day figures are scaled by √10. Recomputed ones are today's and the 59 before it.
        """
        today = self.subject.risk(Level(0.99, 1)).var
        figures = _latest_var(self._reported(0.99), MEAN_DAYS)
        is_reported = len(figures) == MEAN_DAYS and (
            today / _UNIT_FACTOR < figures[-1] < today * _UNIT_FACTOR
        )
        if not is_reported:
            figures = [*_latest_var(self._modelled(0.99), MEAN_DAYS - 1), today]
        return statistics.fmean(figures) * math.sqrt(10), len(figures), is_reported

    def findings(self) -> list[Finding]:
        if not self.reported or self._reported(0.99) or self._reported(0.975):
            return []
        cause = msg(
            "The rules count exceptions on today's portfolio, because the reported VaR is out of "
            "date, in doubtful units or at another confidence."
        )
        remedy = msg("Load the reported one-day VaR at 99% up to the as-of date.")
        return [Finding(code="reported-not-used", severity="warning", message=cause, remedy=remedy)]

    def _reported(self, confidence: float) -> list[Backtest]:
        as_of = self.subject.book.as_of
        return [
            test
            for test in (each.backtest for each in self.reported)
            if test.confidence == confidence and test.caution is None and test.days
            if (last := test.days[-1].date) and (as_of - last).days <= _STALE_DAYS
        ]

    def _modelled(self, confidence: float) -> list[Backtest]:
        wanted = (self.subject.model.id, confidence, 1)
        return [
            t for t in self.backtests if (t.model, t.confidence, t.horizon) == wanted and t.days
        ]


def _latest_var(tests: Sequence[Backtest], days: int) -> list[float]:
    return [day.var for test in tests[:1] for day in test.days if day.var is not None][-days:]
