"""What the user must be told about one model's rolling forecasts, each thing once."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from engine.backtest.rolling import Plan, Step
from engine.findings import Finding, Severity
from engine.i18n import Message, msg
from engine.models.base import Forecast, Model
from engine.models.sample import Sample

_LONGER_HISTORY = msg("Supply a longer history, or backtest fewer days.")


def why_no_period(model: Model, sample: Sample, plan: Plan) -> Message:
    if plan.days < plan.horizon:
        return msg("The backtest is shorter than one period of {days} days.", days=plan.horizon)
    return msg(
        "The model needs {least:,} days before its first forecast, and the history has {days:,}.",
        least=model.least_days(),
        days=len(sample),
    )


def notes_on(model: Model, sample: Sample, plan: Plan, steps: Sequence[Step]) -> list[Finding]:
    """Findings that name the model, and the series unless it is the portfolio."""
    is_portfolio = sample.parts is not None
    subject = model.title
    if not is_portfolio:
        subject = msg("{model} on {series}", model=model.title, series=sample.name)
    return [
        Finding(
            code=code,
            severity=severity,
            message=msg("Backtest of {subject}: {cause}", subject=subject, cause=cause),
            remedy=remedy,
            model=model.id,
            instrument=None if is_portfolio else sample.name,
            date=None if step is None or sample.dates is None else sample.dates[step.origin].item(),
        )
        for code, severity, cause, remedy, step in (
            *_on_history(model, sample, plan, steps),
            *_on_failures(steps),
            *_from_the_model(steps),
        )
    ]


#: A finding's code, severity, cause and remedy, and the first step that it concerns.
_Note = tuple[str, Severity, Message, Message | None, Step | None]


def _on_history(model: Model, sample: Sample, plan: Plan, steps: Sequence[Step]) -> Iterator[_Note]:
    if not steps:
        cause = why_no_period(model, sample, plan)
        yield "backtest-impossible", "warning", cause, msg("Supply a longer history."), None
        return
    asked = len(plan.origins(plan.days, 0))
    if len(steps) < asked:
        cause = msg(
            "The history allows {count:,} of the {asked:,} forecasts asked for.",
            count=len(steps),
            asked=asked,
        )
        yield "backtest-shortened", "warning", cause, _LONGER_HISTORY, None
    full = model.window(plan.window)
    if short := [step for step in steps if step.window < full]:
        cause = msg(
            "The first {count:,} forecasts rest on fewer than the usual {full:,} days, "
            "the earliest on {least:,}.",
            count=len(short),
            full=full,
            least=short[0].window,
        )
        yield "backtest-short-window", "info", cause, None, None


def _on_failures(steps: Sequence[Step]) -> Iterator[_Note]:
    if failed := [s for s in steps if any(isinstance(f, Message) for f in s.forecasts)]:
        cause = msg(
            "There is no forecast on {count:,} of {days:,} days, which the tests leave out. "
            "{reason}",
            count=len(failed),
            days=len(steps),
            reason=next(f for f in failed[0].forecasts if isinstance(f, Message)),
        )
        remedy = msg("Check the prices around those days, or choose another model.")
        yield "backtest-days-skipped", "warning", cause, remedy, failed[0]
    if stalled := [step for step in steps if not step.converged]:
        cause = msg(
            "The fit did not converge on {count:,} of {days:,} days. "
            "Those forecasts use the best estimates that it reached.",
            count=len(stalled),
            days=len(steps),
        )
        remedy = msg("Try a longer window, or a simpler model.")
        yield "backtest-not-converged", "warning", cause, remedy, stalled[0]


def _from_the_model(steps: Sequence[Step]) -> Iterator[_Note]:
    """The model's own findings, which would otherwise repeat for every day."""
    raised: dict[str, list[tuple[Step, Finding]]] = defaultdict(list)
    for step in steps:
        forecasts = [f for f in step.forecasts if isinstance(f, Forecast)]
        findings = [*step.findings, *(finding for f in forecasts for finding in f.findings)]
        for code, finding in {finding.code: finding for finding in findings}.items():
            raised[code].append((step, finding))
    for code, cases in raised.items():
        step, finding = cases[0]
        cause = msg(
            "On {count:,} of {days:,} days the model noted the following, or the like. {note}",
            count=len(cases),
            days=len(steps),
            note=finding.message,
        )
        yield f"backtest-{code}", "info", cause, None, step
