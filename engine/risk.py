"""Today's VaR and ES of a book, by each chosen model."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from engine.findings import Finding
from engine.i18n import Message, msg
from engine.models.base import Fit, Model, NoFigure
from engine.models.sample import Sample
from engine.portfolio.book import Book
from engine.progress import SILENT, Progress
from engine.settings import Settings
from engine.values import Frozen


class RiskFigure(Frozen):
    """VaR and ES in money, a loss positive, with the window behind them.

    Where either is None, `reason` says why. `method` says how the horizon was reached.
    """

    model: str
    confidence: float
    horizon: int
    var: float | None
    es: float | None
    reason: Message | None = None
    method: Message | None = None
    observations: int | None = None
    first_date: dt.date | None = None


@dataclass(frozen=True, eq=False)
class Measured:
    """The figures in the order of the settings, and the fit of each model that has one."""

    figures: tuple[RiskFigure, ...]
    fits: Mapping[str, Fit]
    findings: tuple[Finding, ...]


def measure(
    book: Book, models: Sequence[Model], settings: Settings, progress: Progress = SILENT
) -> Measured:
    """Every model at every confidence and horizon. A model that fails leaves the others be."""
    figures: list[RiskFigure] = []
    findings: list[Finding] = []
    fits: dict[str, Fit] = {}
    levels = [(c, h) for h in settings.horizons for c in settings.confidences]
    for index, model in enumerate(models):
        progress.step(index / len(models), msg("Fitting {model}", model=model.title))
        window = book.sample.last(model.window(settings.window))
        try:
            fit = fits[model.id] = model.fit(window)
        except NoFigure as failure:
            figures += [_without_figure(model, *level, failure.reason) for level in levels]
            continue
        noted = list(fit.findings)
        figures += [_figure(model, fit, window, book.unit, level, noted) for level in levels]
        findings += [finding.replace(model=model.id) for finding in noted]
    findings += _failures(figures, models)
    return Measured(tuple(figures), fits, tuple(findings))


def _figure(
    model: Model,
    fit: Fit,
    window: Sample,
    unit: float,
    level: tuple[float, int],
    findings: list[Finding],
) -> RiskFigure:
    try:
        forecast = fit.forecast(*level)
    except NoFigure as failure:
        return _without_figure(model, *level, failure.reason)
    findings += forecast.findings
    return RiskFigure(
        model=model.id,
        confidence=level[0],
        horizon=level[1],
        var=forecast.var * unit,
        es=None if forecast.es is None else forecast.es * unit,
        reason=forecast.reason,
        method=forecast.method,
        observations=len(window),
        first_date=None if window.dates is None else window.dates[0].item(),
    )


def _without_figure(model: Model, confidence: float, horizon: int, reason: Message) -> RiskFigure:
    return RiskFigure(
        model=model.id, confidence=confidence, horizon=horizon, var=None, es=None, reason=reason
    )


def _failures(figures: Sequence[RiskFigure], models: Sequence[Model]) -> list[Finding]:
    titles = {model.id: model.title for model in models}
    failed = dict.fromkeys((f.model, f.reason) for f in figures if f.var is None)
    return [
        Finding(
            code="model-failed",
            severity="error" if model == models[0].id else "warning",
            message=msg("{model} gives no figure. {reason}", model=titles[model], reason=reason),
            remedy=msg("Supply a longer or cleaner history, or choose another model."),
            model=model,
        )
        for model, reason in failed
    ]
