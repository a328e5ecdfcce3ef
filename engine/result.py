"""The outcome of a run. Everything that a person sees is a view of one `RunResult`."""

import datetime as dt
import hashlib
from typing import Literal

from engine.backtest.results import Backtest, League, ReportedBacktest
from engine.findings import Finding
from engine.i18n import TRANSLATABLE, speaking
from engine.inputs import Source
from engine.models.base import Estimates
from engine.portfolio.book import ValuedPosition
from engine.portfolio.results import Analysis, Change
from engine.regulation.results import RuleResult
from engine.risk import RiskFigure
from engine.settings import ReportSettings, Settings
from engine.strategy.results import StrategyResult
from engine.values import Frozen


class ScenarioPnl(Frozen):
    """What today's portfolio would have made on each past day, in money."""

    dates: tuple[dt.date, ...]
    pnl: tuple[float, ...]


class RunResult(Frozen):
    """Money is in `base_currency`. `settings` are those that applied, a regime's included.

    `run_id` is a digest of the inputs, the settings and the engine's version.
    """

    format: Literal[1] = 1
    run_id: str
    inputs_digest: str
    engine_version: str
    as_of: dt.date
    base_currency: str
    market_value: float
    gross_exposure: float
    nav: float | None
    coverage: float
    risk: tuple[RiskFigure, ...]
    fits: tuple[Estimates, ...]
    backtests: tuple[Backtest, ...]
    leagues: tuple[League, ...]
    reported: tuple[ReportedBacktest, ...]
    analysis: Analysis | None
    rules: RuleResult | None
    change: Change | None
    strategy: StrategyResult | None
    positions: tuple[ValuedPosition, ...]
    scenarios: ScenarioPnl
    findings: tuple[Finding, ...]
    sources: tuple[Source, ...]
    settings: Settings

    @property
    def headline(self) -> RiskFigure:
        """The official model's figure at the first confidence and horizon."""
        return self.risk[0]

    def with_report(self, report: ReportSettings) -> "RunResult":
        """The same figures under other words: no recalculation, but a new id."""
        settings = self.settings.replace(report=report)
        run_id = run_id_of(self.inputs_digest, settings, self.engine_version)
        return self.model_copy(update={"settings": settings, "run_id": run_id})

    def to_json(self) -> bytes:
        """The content of `results.json`, with its sentences in the report's language."""
        with speaking(self.settings.report.language):
            return self.model_dump_json(indent=1).encode("utf-8")

    def to_translatable_json(self) -> bytes:
        """The same with its sentences left translatable. `model_validate_json` reads either."""
        return self.model_dump_json(context=TRANSLATABLE).encode("utf-8")


def run_id_of(inputs_digest: str, settings: Settings, engine_version: str) -> str:
    text = "\n".join((inputs_digest, settings.model_dump_json(), engine_version))
    return hashlib.sha256(text.encode("utf-8")).hexdigest()[:16]
