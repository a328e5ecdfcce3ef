"""`tailmark backtest`: models out of sample on single series, or the VaR that was reported."""

from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from desktop.cli import flags, modelling
from desktop.cli.common import JsonFlag, print_blocks, print_findings, print_json, progress_bar
from desktop.cli.modelling import Input, build_models, with_macro
from desktop.cli.reading import ReadFlag
from desktop.cli.settings_file import with_flags
from engine.findings import InputError, refusal
from engine.i18n import _, msg
from engine.settings import Settings

if TYPE_CHECKING:
    from engine.backtest.rolling import Plan
    from engine.backtest.study import Study
    from engine.models.base import Model
    from engine.models.sample import Sample

_DEFAULT_CONFIDENCE = 0.99


def _count(help: str, metavar: str = "N") -> typer.models.OptionInfo:
    option: typer.models.OptionInfo = typer.Option(metavar=metavar, min=1, help=help)
    return option


def backtest(
    file: Annotated[
        Path | None, typer.Argument(metavar="[FILE]", help=_("Prices, or percent returns."))
    ] = None,
    model: flags.ModelsFlag = None,
    column: modelling.ColumnsFlag = None,
    input: modelling.InputFlag = Input.prices,
    confidence: flags.ConfidencesFlag = None,
    horizon: Annotated[int | None, _count(_("The horizon in days; 1 by default."), "DAYS")] = None,
    window: flags.WindowFlag = None,
    days: Annotated[int | None, _count(_("Test the last N days; 250 by default."))] = None,
    refit_every: Annotated[
        int | None, _count(_("The days between refits in the backtest."))
    ] = None,
    overlapping: Annotated[
        bool, typer.Option("--overlapping", help=_("Start a period on every day. No test applies."))
    ] = False,
    reported: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help=_("Test reported VaR instead. Columns: date, pnl, var.")),
    ] = None,
    start: modelling.FromFlag = None,
    end: modelling.ToFlag = None,
    sector_weights: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help=_("Market capitalisations. Adds the series “sector”.")),
    ] = None,
    options: modelling.SetFlag = None,
    macro: modelling.MacroFlag = None,
    macro_column: modelling.MacroColumnFlag = None,
    seed: modelling.SeedFlag = 1,
    read: ReadFlag = None,
    jobs: Annotated[int | None, _count(_("How many cores to use."))] = None,
    json: JsonFlag = False,
) -> None:
    from engine.series import SeriesChoice, load_samples

    if reported is not None:
        _refuse_beside_reported({
            "FILE": file, "--model": model, "--column": column, "--horizon": horizon,
            "--window": window, "--days": days, "--refit-every": refit_every, "--from": start,
            "--overlapping": overlapping, "--sector-weights": sector_weights, "--set": options,
            "--macro": macro,
        })  # fmt: skip
        return _print(_of_reported(reported, confidence, end, read or ()), json)
    if file is None:
        remedy = msg("Name a file of prices or returns, or give --reported.")
        raise refusal("backtest-no-file", msg("There is nothing to backtest."), remedy)
    plan = _plan(confidence, horizon, window, days, refit_every, overlapping)
    models = build_models(model or [Settings().official_model], options, seed)
    choice = SeriesChoice(
        column or (), input.value, start, end, "carry", sector_weights, read or ()
    )
    loaded, of_series = load_samples(file, choice)
    samples, of_macro = with_macro(loaded, macro, macro_column, read or ())
    result = _of_models(samples, models, plan, jobs, file)
    _print(result._replace(findings=(*of_series, *of_macro, *result.findings)), json)


def _plan(
    confidences: list[float] | None,
    horizon: int | None,
    window: int | None,
    days: int | None,
    refit_every: int | None,
    overlapping: bool,
) -> "Plan":
    from engine.backtest.rolling import Plan

    checked = with_flags(
        Settings(),
        {
            "--confidence": ("confidences", confidences or [_DEFAULT_CONFIDENCE]),
            "--horizon": ("horizons", [horizon or 1]),
            "--window": ("window", window),
        },
    )
    days = days or checked.backtest.days
    return Plan(checked.confidences, days, checked.horizons[0], window, refit_every, overlapping)


def _of_models(
    samples: "Sequence[Sample]", models: "list[Model]", plan: "Plan", jobs: int | None, file: Path
) -> "Study":
    """A model without forecasts leaves the others be; where none has any, the input is bad."""
    from engine.backtest.study import study
    from engine.models.registry import prepare_kernels

    with progress_bar(_("Testing forecasts")) as progress:
        prepare_kernels(models, progress.part(0, 0.1))
        result = study(samples, models, plan, progress.part(0.1, 1), jobs)
    if not any(one.observations for one in result.backtests):
        causes = (f for f in result.findings if f.severity != "info")
        raise InputError(*(f.replace(severity="error", file=file.name) for f in causes))
    return result


def _refuse_beside_reported(given: Mapping[str, object]) -> None:
    if names := [name for name, value in given.items() if value]:
        cause = msg("--reported cannot be combined with {names}.", names=", ".join(names))
        remedy = msg("Backtest the reported VaR and the models in separate commands.")
        raise refusal("reported-with-models", cause, remedy)


def _of_reported(
    path: Path, confidences: list[float] | None, end: date | None, read: Sequence[str]
) -> "Study":
    from engine.backtest.reported import backtest_file, open_reported
    from engine.backtest.study import Study

    if not confidences or len(set(confidences)) > 1:
        cause = msg("Reported VaR is tested at the one confidence at which it was reported.")
        raise refusal("reported-confidence", cause, msg("Give it once, as in --confidence 0.99."))
    with_flags(Settings(), {"--confidence": ("backtest.reported_confidence", confidences[0])})
    backtests, findings = backtest_file(open_reported(path, read), confidences[0], end)
    return Study(backtests, (), findings)


def _print(result: "Study", as_json: bool) -> None:
    if as_json:
        print_json(result._asdict())
        return
    from reports.content.backtests_series import blocks

    print_blocks(blocks(result.backtests, result.leagues))
    print_findings(result.findings)
