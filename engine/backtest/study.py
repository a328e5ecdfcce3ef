"""Backtests of several models on several series, with their leagues."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from engine.backtest.battery import counted, examined
from engine.backtest.league import league_of
from engine.backtest.notes import notes_on, why_no_period
from engine.backtest.parallel import roll_all
from engine.backtest.record import Record
from engine.backtest.results import Backtest, Day, League
from engine.backtest.rolling import Plan, Step
from engine.findings import Finding
from engine.i18n import Message, msg
from engine.models.base import Forecast, Model
from engine.models.sample import Sample
from engine.progress import SILENT, Progress
from engine.values import Floats

#: A model that gives no figure on more than this share of days has its verdict qualified.
_MOST_SKIPPED = 0.02
_ROLLING_SHARE = 0.9


class Study(NamedTuple):
    """Backtests by series, then model, then confidence; leagues by series, then confidence."""

    backtests: tuple[Backtest, ...]
    leagues: tuple[League, ...]
    findings: tuple[Finding, ...]


@dataclass(frozen=True)
class Presentation:
    """`unit` multiplies every figure, as from percent to money."""

    unit: float = 1.0
    parameters: bool = True


_AS_MODELLED = Presentation()


def study(
    samples: Sequence[Sample],
    models: Sequence[Model],
    plan: Plan,
    progress: Progress = SILENT,
    jobs: int | None = None,
    presentation: Presentation = _AS_MODELLED,
) -> Study:
    """Backtest every model on every sample. The first model is taken as the official one."""
    tasks = [(model, sample) for sample in samples for model in models]
    rolled = iter(roll_all(tasks, plan, progress.part(0, _ROLLING_SHARE), jobs))
    testing = progress.part(_ROLLING_SHARE, 1)
    titles = {model.id: model.title for model in models}
    backtests: list[Backtest] = []
    leagues: list[League] = []
    findings: list[Finding] = []
    for number, sample in enumerate(samples):
        entries: list[tuple[Backtest, list[int]]] = []
        for position, model in enumerate(models):
            testing.step((number * len(models) + position) / len(tasks), msg("Testing forecasts"))
            steps = next(rolled)
            findings += notes_on(model, sample, plan, steps)
            entries += [
                _backtest(model, sample, plan, steps, level, presentation)
                for level in range(len(plan.confidences))
            ]
        backtests += [backtest for backtest, _origins in entries]
        if len(models) > 1 and plan.stride == plan.horizon:
            levels = len(plan.confidences)
            leagues += [league_of(entries[level::levels], titles) for level in range(levels)]
    testing.step(1)
    return Study(tuple(backtests), tuple(leagues), tuple(findings))


def _backtest(
    model: Model, sample: Sample, plan: Plan, steps: list[Step], level: int, shown: Presentation
) -> tuple[Backtest, list[int]]:
    """The backtest at the plan's confidence number `level`, and the index of each of its days."""
    kept = [(step, f) for step in steps if isinstance(f := step.forecasts[level], Forecast)]
    backtest = Backtest(
        series=sample.name,
        model=model.id,
        confidence=plan.confidences[level],
        horizon=plan.horizon,
        window=max((step.window for step in steps), default=None),
        refit_every=plan.refit_every or model.refit_every,
        skipped=len(steps) - len(kept),
        days=tuple(_day(step, forecast, sample, shown) for step, forecast in kept),
    )
    if not kept:
        reason = steps[-1].forecasts[level] if steps else why_no_period(model, sample, plan)
        return backtest.replace(reason=reason), []
    record = _record(backtest, [step for step, _forecast in kept], level, shown.unit)
    if plan.stride < plan.horizon:
        reason = msg("The periods overlap, so only the failure rate can be given.")
        backtest = counted(backtest, record).replace(reason=reason)
    else:
        backtest = examined(backtest, record)
    return backtest.replace(caution=_caution(backtest)), [step.origin for step, _forecast in kept]


def _day(step: Step, forecast: Forecast, sample: Sample, shown: Presentation) -> Day:
    return Day(
        date=None if sample.dates is None else sample.dates[step.origin].item(),
        pnl=step.outcome * shown.unit,
        var=forecast.var * shown.unit,
        es=None if forecast.es is None else forecast.es * shown.unit,
        parameters=step.parameters if shown.parameters else None,
    )


def _record(backtest: Backtest, steps: list[Step], level: int, unit: float) -> Record:
    volatility = _complete([step.volatility or None for step in steps])
    tail = _complete([None if step.tail is None else step.tail[level] for step in steps])
    return Record(
        backtest.confidence,
        pnl=np.array([day.pnl for day in backtest.days]),
        var=np.array([day.var for day in backtest.days]),
        es=_complete([day.es for day in backtest.days]),
        volatility=None if volatility is None else volatility * unit,
        tail=None if tail is None else tail * unit,
        levels=_complete([step.level for step in steps]),
    )


def _complete(values: list[Any]) -> Floats | None:
    if any(value is None for value in values):
        return None
    array = np.array(values, dtype=float)
    return array if np.isfinite(array).all() else None


def _caution(backtest: Backtest) -> Message | None:
    days = backtest.skipped + backtest.observations
    if backtest.skipped <= _MOST_SKIPPED * days:
        return None
    return msg(
        "The model gave no figure on {count:,} of {days:,} days.", count=backtest.skipped, days=days
    )
