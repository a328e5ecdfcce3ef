"""Estimate on one span, diagnose, and test on the next."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Literal, NamedTuple

import numpy as np

from engine.backtest.frequency import kupiec, kupiec_two_sided
from engine.estimation.diagnostics import diagnose, dickey_fuller, statistics_of
from engine.findings import Finding, by_severity, refusal
from engine.i18n import Message, msg
from engine.models.base import Estimates, Fit, Model, NoFigure, PastVar
from engine.models.bench.results import BenchPlan, Coverage, Examination, NextFigure
from engine.models.garch_midas import split_var
from engine.models.registry import prepare_kernels
from engine.models.sample import Sample
from engine.progress import SILENT, Progress


class Spans(NamedTuple):
    """`split` is the index in the whole sample at which the test span starts."""

    estimation: Sample
    split: int


def examine_all(
    model: Model, samples: Sequence[Sample], plan: BenchPlan, progress: Progress = SILENT
) -> tuple[Examination, ...]:
    """A series that cannot be fitted has its reason, and the others go on."""
    prepare_kernels([model], progress.part(0, 0.1))
    fitting, examined = progress.part(0.1, 1), []
    for index, sample in enumerate(samples):
        share = fitting.part(index / len(samples), (index + 1) / len(samples))
        share.step(0, msg("Fitting {series}", series=sample.name))
        examined.append(examine(model, sample, plan, share))
    return tuple(examined)


def examine(
    model: Model, sample: Sample, plan: BenchPlan, progress: Progress = SILENT
) -> Examination:
    window, split = spans_of(model, sample, plan)
    described = _described(model, window)
    try:
        fit = model.fit(window)
        orders = model.compare_orders(window) if plan.compare_orders else ()
    except NoFigure as failure:
        return described.replace(reason=failure.reason)
    estimates, findings = fit.estimates(), list(fit.findings)
    levels = [(c, h) for h in plan.horizons for c in plan.confidences]
    risk = tuple(_next_figure(fit, estimates, level, findings) for level in levels)
    seen = in_sample_var(fit, window, plan.confidences)
    coverage = [_coverage("estimation", c, past) for c, past in seen.items()]
    if split < len(sample):
        unseen, noted = held_out_var(fit, sample, Spans(window, split), seen, progress)
        coverage += [_coverage("test", c, past) for c, past in unseen.items()]
        findings += noted
    placed = (f.replace(model=model.id, instrument=sample.name) for f in findings)
    return described.replace(
        estimates=estimates,
        orders=orders,
        risk=risk,
        coverage=tuple(coverage),
        findings=by_severity(placed),
    )


def spans_of(model: Model, sample: Sample, plan: BenchPlan) -> Spans:
    """Raises `InputError` if the test span leaves nothing on either side."""
    split = len(sample) - plan.test_days
    if plan.test_from is not None:
        if sample.dates is None:
            cause = msg("The returns have no dates, so a test span cannot start at a date.")
            raise refusal("series-undated", cause, msg("Give its length in days instead."))
        split = int(np.searchsorted(sample.dates, np.datetime64(plan.test_from)))
    if split <= 0 or (split == len(sample) and plan.test_from is not None):
        cause = msg("The test span takes all or none of the days of {name}.", name=sample.name)
        remedy = msg("Start it inside the series' history, or leave the series out.")
        raise refusal("test-span-outside", cause, remedy, instrument=sample.name)
    days = split if plan.window is None else model.window(plan.window or None)
    return Spans(sample.before(split, days), split)


def in_sample_var(fit: Fit, window: Sample, confidences: Sequence[float]) -> dict[float, PastVar]:
    found = {}
    for confidence in confidences:
        with suppress(NoFigure):
            if (past := fit.past_var(window, confidence)) is not None:
                found[confidence] = past
    return found


def held_out_var(
    fit: Fit, sample: Sample, spans: Spans, seen: dict[float, PastVar], progress: Progress = SILENT
) -> tuple[dict[float, PastVar], list[Finding]]:
    """VaR over the test span with the estimates held fixed, and what went wrong on the way.

    It has the levels and the horizon of `seen`, the VaR of the estimation span.
    """
    horizon = max((past.horizon for past in seen.values()), default=1)
    origins = range(spans.split, len(sample) - horizon + 1)
    rows, values, failures = [], [], []
    remarks: list[Finding] = []
    for origin in origins:
        progress.step((origin - spans.split) / len(origins))
        try:
            moved = fit.advance(sample.before(origin, len(spans.estimation) + origin - spans.split))
            values.append([moved.forecast(confidence, horizon).var for confidence in seen])
            rows.append(origin)
            remarks += [finding for finding in moved.findings if finding.code == "fit-renewed"]
        except NoFigure as failure:
            failures.append(failure.reason)
    outcomes = np.array([sample.returns[row : row + horizon].sum() for row in rows])
    columns = zip(seen, np.array(values).T, strict=False)
    return {c: PastVar(np.array(rows), var, outcomes, horizon) for c, var in columns}, [
        *remarks[:1],
        *_on_test_span(failures),
    ]


def _described(model: Model, window: Sample) -> Examination:
    unit_root = dickey_fuller(window.returns)
    return Examination(
        series=window.name,
        model=model.id,
        observations=len(window),
        first_date=None if window.dates is None else window.dates[0].item(),
        last_date=None if window.dates is None else window.dates[-1].item(),
        statistics=statistics_of(window.returns),
        diagnostics={**({"adf": unit_root} if unit_root else {}), **diagnose(window.returns)},
    )


def _next_figure(
    fit: Fit, estimates: Estimates, level: tuple[float, int], findings: list[Finding]
) -> NextFigure:
    confidence, horizon = level
    try:
        forecast = fit.forecast(confidence, horizon)
    except NoFigure as failure:
        return NextFigure(confidence=confidence, horizon=horizon, reason=failure.reason)
    findings += forecast.findings
    parts = split_var(estimates, forecast.var) if horizon == 1 else None
    return NextFigure(
        confidence=confidence,
        horizon=horizon,
        var=forecast.var,
        es=forecast.es,
        reason=forecast.reason,
        method=forecast.method,
        interval=forecast.interval,
        long_run_var=None if parts is None else parts[0],
        short_run_var=None if parts is None else parts[1],
    )


def _coverage(span: Literal["estimation", "test"], confidence: float, past: PastVar) -> Coverage:
    days, count, rate = len(past.var), int(past.exceptions.sum()), round(1 - confidence, 12)
    return Coverage(
        span=span,
        confidence=confidence,
        horizon=past.horizon,
        observations=days,
        exceptions=count,
        failure_rate=count / days,
        mean_var=past.var.mean(),
        kupiec=kupiec(days, count, rate) if past.horizon == 1 else None,
        kupiec_two_sided=kupiec_two_sided(days, count, rate) if past.horizon == 1 else None,
    )


def _on_test_span(failures: Sequence[Message]) -> list[Finding]:
    if not failures:
        return []
    cause = msg(
        "There is no forecast on {count:,} days of the test span, which are left out. {reason}",
        count=len(failures),
        reason=failures[0],
    )
    return [Finding(code="test-days-skipped", severity="warning", message=cause)]
