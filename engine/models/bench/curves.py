"""The series behind the bench's charts, for one model on one series."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.estimation.diagnostics import Correlogram, correlogram, varies
from engine.estimation.laws import Empirical, Law, Normal, midpoints
from engine.findings import Finding, by_severity
from engine.i18n import Message
from engine.models.base import InSample, Model, NoFigure, PastVar
from engine.models.bench.examine import Spans, held_out_var, in_sample_var, spans_of
from engine.models.bench.results import BenchPlan
from engine.models.registry import build_model, prepare_kernels
from engine.models.sample import Sample
from engine.progress import SILENT, Progress
from engine.values import Floats

MIDAS_MODELS = ("garch-midas", "garch-midas-long", "midas-qr")
_CORRELATION_LAGS = 30
_BINS = 70


class Shape(NamedTuple):
    """The residuals against a law: `expected` and `observed` quantiles, and the two densities.

    A model that takes the residuals as they are has no law of its own, and is held against the
    normal: then `fitted` is False.
    """

    expected: Floats
    observed: Floats
    centres: Floats
    heights: Floats
    grid: Floats
    density: Floats
    fitted: bool


@dataclass(frozen=True, eq=False)
class Curves:
    """Rows count from the start of `sample`, which holds the estimation span and the test span.

    `midas` has the one-day VaR of each MIDAS model at `confidence`, or the reason for none, and
    `doubts` are the warnings about their long run.
    """

    sample: Sample
    confidence: float
    correlograms: Mapping[str, Correlogram]
    midas: Mapping[str, PastVar | Message]
    doubts: tuple[Finding, ...]
    seen: InSample | None = None
    shape: Shape | None = None
    estimation: PastVar | None = None
    test: PastVar | None = None


def curves_of(model: Model, whole: Sample, plan: BenchPlan, progress: Progress = SILENT) -> Curves:
    """At the plan's first confidence."""
    window, split = spans_of(model, whole, plan)
    sample, confidence = whole.last(len(whole) - split + len(window)), plan.confidences[0]
    midas, doubts = _midas_var(model, window, confidence, progress.part(0, 0.5))
    correlograms = _correlograms("returns", window.returns)
    try:
        fit = model.fit(window)
    except NoFigure:
        return Curves(sample, confidence, correlograms, midas, doubts)
    past = in_sample_var(fit, window, [confidence])
    spans = Spans(window, len(window))
    unseen, _findings = held_out_var(fit, sample, spans, past, progress.part(0.5, 1))
    seen, shape = fit.in_sample(), None
    if seen is not None:
        correlograms |= _correlograms("residuals", seen.residuals)
        shape = _shape(seen.residuals, seen.law)
    var = (past.get(confidence), unseen.get(confidence))
    return Curves(sample, confidence, correlograms, midas, doubts, seen, shape, *var)


def _correlograms(name: str, values: Floats) -> dict[str, Correlogram]:
    if len(values) <= _CORRELATION_LAGS or not varies(values):
        return {}
    squares = (values - values.mean()) ** 2
    return {
        name: correlogram(values, _CORRELATION_LAGS),
        f"{name}_squared": correlogram(squares, _CORRELATION_LAGS),
    }


def _shape(residuals: Floats, law: Law) -> Shape:
    observed, fitted = np.sort(residuals), not isinstance(law, Empirical)
    centre, spread = (0.0, 1.0) if fitted else (residuals.mean(), residuals.std(ddof=1))
    law = law if fitted else Normal()
    reach = min(float(np.abs(residuals).max()), 6 * float(residuals.std()))
    counts, edges = np.histogram(residuals, min(_BINS, len(residuals) // 4), (-reach, reach))
    grid = np.linspace(-reach, reach, 401)
    density = law.density((grid - centre) / spread)
    return Shape(
        centre + spread * law.quantile(midpoints(len(observed))),
        observed,
        (edges[1:] + edges[:-1]) / 2,
        counts / (len(residuals) * np.diff(edges)),
        grid,
        np.full(len(grid), np.nan) if density is None else density / spread,
        fitted,
    )


def _midas_var(
    chosen: Model, window: Sample, confidence: float, progress: Progress
) -> tuple[dict[str, PastVar | Message], tuple[Finding, ...]]:
    """Each takes those of the chosen model's options that it shares, and the one-day horizon."""
    found: dict[str, PastVar | Message] = {}
    doubts: list[Finding] = []
    for id in MIDAS_MODELS:
        shared = type(chosen.options) is build_model(id).Options
        options = chosen.options.model_dump(exclude={"sums", "confidence", "horizon"})
        model = build_model(id, options if shared else {}, chosen.seed).aimed(confidence, 1)
        prepare_kernels([model], progress)
        try:
            fit = model.fit(window)
            if (past := fit.past_var(window, confidence)) is not None:
                found[id] = past
            doubts += [finding for finding in fit.findings if finding.code == "long-run-doubtful"]
        except NoFigure as failure:
            found[id] = failure.reason
    return found, by_severity(doubts)
