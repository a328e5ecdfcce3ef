"""Inputs and settings in, `RunResult` out: no clock, no file, no global state, seeded draws."""

from dataclasses import replace

import numpy as np

from engine import __version__
from engine.backtest.portfolio import backtest_book
from engine.backtest.reported import backtest_reported
from engine.codec import inputs_digest
from engine.findings import by_severity
from engine.i18n import msg
from engine.inputs import Inputs
from engine.models.base import Model
from engine.models.registry import build_model, prepare_kernels
from engine.portfolio.analysis import analyse
from engine.portfolio.book import Book
from engine.portfolio.change import compare
from engine.portfolio.subject import Subject
from engine.portfolio.valuation import build_book
from engine.progress import SILENT, Progress
from engine.quality.prepare import prepare
from engine.regulation.check import check_rules
from engine.regulation.regimes import apply_regime
from engine.result import RunResult, ScenarioPnl, run_id_of
from engine.risk import measure
from engine.settings import Settings
from engine.strategy.advisory import ordinary_models
from engine.strategy.portfolio import assess


def run(
    inputs: Inputs, settings: Settings, progress: Progress = SILENT, jobs: int | None = None
) -> RunResult:
    """The month-end calculation. `jobs` is the number of threads, which changes no figure.

    Raises `InputError` where the user must change something first.
    """
    settings = apply_regime(settings)
    subject, models = study_subject(inputs, settings, progress.part(0, 0.35))
    book, measured = subject.book, subject.measured
    backtests, leagues, from_backtests = backtest_book(
        book, models, settings, progress.part(0.35, 0.75), jobs
    )
    reported, from_reported = backtest_reported(
        inputs.reported, settings.backtest.reported_confidence, book.as_of, _daily_var(subject)
    )
    analysis, from_analysis = analyse(subject, progress.part(0.75, 0.87))
    change, from_change = (
        compare(subject, analysis, inputs.previous) if inputs.previous else (None, ())
    )
    rules, from_rules = check_rules(
        subject, analysis, backtests, reported, progress.part(0.87, 0.92)
    )
    strategy = assess(inputs.assessment, book, settings, progress.part(0.92, 0.98))
    progress.step(0.98, msg("Finishing"))
    findings = (
        *(*subject.prepared.findings, *book.findings, *measured.findings, *from_backtests),
        *(*from_reported, *from_analysis, *from_change, *from_rules, *strategy.findings),
    )
    digest = inputs_digest(inputs)
    return RunResult(
        run_id=run_id_of(digest, settings, __version__),
        inputs_digest=digest,
        engine_version=__version__,
        as_of=book.as_of,
        base_currency=book.base_currency,
        market_value=book.market_value,
        gross_exposure=book.gross,
        nav=book.nav,
        coverage=book.coverage,
        risk=measured.figures + strategy.figures,
        fits=tuple(fit.estimates() for fit in measured.fits.values()),
        backtests=backtests + strategy.backtests,
        leagues=leagues,
        reported=reported,
        analysis=analysis,
        rules=rules,
        change=change,
        strategy=strategy.result,
        positions=book.positions,
        scenarios=ScenarioPnl(dates=book.dates.tolist(), pnl=book.pnl.tolist()),
        findings=by_severity(findings),
        sources=inputs.sources,
        settings=settings,
    )


def study_subject(
    inputs: Inputs, settings: Settings, progress: Progress = SILENT
) -> tuple[Subject, list[Model]]:
    """The first half of a run: the valued book with today's figures, and the models behind them."""
    models = chosen_models(settings)
    progress.step(0, msg("Checking the data"))
    prepared = prepare(inputs, settings, progress.part(0, 0.25))
    progress.step(0.25, msg("Valuing the portfolio"))
    book = _with_macro(build_book(prepared, settings, models[0].least_days()), inputs)
    prepare_kernels(models, progress.part(0.35, 0.7))
    measured = measure(book, models, settings, progress.part(0.7, 1))
    return Subject(prepared, book, models[0], measured, settings), models


def chosen_models(settings: Settings) -> list[Model]:
    """Raises `InputError` for an unknown model or option."""
    models = (
        build_model(model, settings.model_options.get(model, {}), settings.seed)
        for model in ordinary_models(settings.models)
    )
    return [model.aimed(settings.confidences[0], settings.horizons[0]) for model in models]


def _with_macro(book: Book, inputs: Inputs) -> Book:
    if (macro := inputs.macro) is None:
        return book
    known = macro.dates <= np.datetime64(book.as_of)
    return replace(book, macro=replace(macro, dates=macro.dates[known], values=macro.values[known]))


def _daily_var(subject: Subject) -> float | None:
    """The official model's one-day VaR at its first confidence."""
    figures = subject.measured.figures
    return next((f.var for f in figures if f.model == subject.model.id and f.horizon == 1), None)
