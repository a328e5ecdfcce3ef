"""What the bench gives. Figures are in percent, and VaR and ES are positive for a loss."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

from pydantic import Field

from engine.backtest.results import Outcome
from engine.estimation.diagnostics import Diagnostic, Statistics
from engine.findings import Finding
from engine.i18n import Message
from engine.models.base import Estimates, OrderScore
from engine.values import Frozen


@dataclass(frozen=True)
class BenchPlan:
    """The test span starts at `test_from`, or holds the last `test_days`; by default there is none.

    The model is estimated on the days before it: on all of them, or on its own `window`, where
    0 stands for the model's default.
    """

    confidences: tuple[float, ...] = (0.95, 0.99)
    horizons: tuple[int, ...] = (1,)
    test_from: dt.date | None = None
    test_days: int = 0
    window: int | None = None
    compare_orders: bool = True


class NextFigure(Frozen):
    """The forecast for the period after the estimation span.

    GARCH-MIDAS splits a one-day `var` into `long_run_var` and the rest, `short_run_var`.
    """

    confidence: float
    horizon: int
    var: float | None = None
    es: float | None = None
    reason: Message | None = None
    method: Message | None = None
    interval: tuple[float, float] | None = None
    long_run_var: float | None = None
    short_run_var: float | None = None


class Coverage(Frozen):
    """Exceptions over a span. `mean_var` is the VaR of the span as a whole: −μ + z × the mean σ.

    On the test span the estimates are held fixed. Overlapping periods have no Kupiec test.
    """

    span: Literal["estimation", "test"]
    confidence: float
    horizon: int
    observations: int
    exceptions: int
    failure_rate: float
    mean_var: float
    kupiec: Outcome | None = None
    kupiec_two_sided: Outcome | None = None


class Examination(Frozen):
    """One model on one series. Without `estimates`, `reason` says why there is no fit.

    `observations`, the dates, `statistics` and `diagnostics` describe the estimation span.
    """

    series: str
    model: str
    observations: int
    first_date: dt.date | None
    last_date: dt.date | None
    statistics: Statistics
    diagnostics: dict[str, Diagnostic] = Field(default_factory=dict)
    estimates: Estimates | None = None
    reason: Message | None = None
    orders: tuple[OrderScore, ...] = ()
    risk: tuple[NextFigure, ...] = ()
    coverage: tuple[Coverage, ...] = ()
    findings: tuple[Finding, ...] = ()

    def warnings(self, of_reading: Iterable[Finding]) -> list[Finding]:
        """Those of the fit, after those from reading the data that bear on this series."""
        read = (finding for finding in of_reading if finding.instrument in (None, self.series))
        return [finding for finding in (*read, *self.findings) if finding.severity != "info"]

    def flat(self) -> dict[str, Any]:
        """As the `fit` command prints it, with the estimates' keys beside the series' own."""
        own = self.model_dump(mode="json", exclude={"estimates"})
        none = Estimates(model=self.model, observations=0, parameters={}, converged=False)
        fitted = (self.estimates or none).model_dump(mode="json")
        return {**own, "fitted_observations": fitted.pop("observations"), **fitted}
