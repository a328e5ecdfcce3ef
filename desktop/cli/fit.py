"""`tailmark fit`: estimate a model on one or more series, with its diagnostics."""

from datetime import date
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from desktop.cli import flags, modelling
from desktop.cli.common import JsonFlag, print_blocks, print_findings, print_json, progress_bar
from desktop.cli.modelling import Input, build_models, with_macro
from desktop.cli.reading import ReadFlag
from engine.findings import Finding, refusal
from engine.i18n import Message, _, msg


class Fill(StrEnum):
    carry = "carry"
    interpolate = "interpolate"


def fit(
    file: Annotated[Path, typer.Argument(metavar="FILE", help=_("Prices, or percent returns."))],
    model: Annotated[str, typer.Option(metavar="ID", help=_("The model to estimate."))],
    column: modelling.ColumnsFlag = None,
    input: modelling.InputFlag = Input.prices,
    start: modelling.FromFlag = None,
    end: modelling.ToFlag = None,
    fill: Annotated[
        Fill, typer.Option(help=_("How to fill a missing price. Interpolation looks ahead."))
    ] = Fill.carry,
    sector_weights: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help=_("Market capitalisations. Adds the series “sector”.")),
    ] = None,
    options: modelling.SetFlag = None,
    macro: modelling.MacroFlag = None,
    macro_column: modelling.MacroColumnFlag = None,
    confidence: flags.ConfidencesFlag = None,
    horizon: flags.HorizonsFlag = None,
    test_from: Annotated[
        date | None,
        typer.Option(
            metavar="DATE",
            parser=modelling.parse_date,
            help=_("Estimate on the days before this date, and test on the rest."),
        ),
    ] = None,
    test_days: Annotated[
        int, typer.Option(metavar="N", min=0, help=_("Test on the last N days instead."))
    ] = 0,
    excel: Annotated[
        Path | None, typer.Option(metavar="FILE", help=_("Also write the tables to a workbook."))
    ] = None,
    seed: modelling.SeedFlag = 1,
    read: ReadFlag = None,
    json: JsonFlag = False,
) -> None:
    from engine.files import write_file
    from engine.models.bench.examine import examine_all
    from engine.models.bench.results import BenchPlan
    from engine.series import SeriesChoice, load_samples
    from reports.content import models_bench

    plan = BenchPlan(*_levels(confidence, horizon), test_from, test_days)
    if test_from and test_days:
        cause = msg("The test span is given both by a date and by its length.")
        raise refusal("test-span-twice", cause, msg("Give --test-from or --test-days, not both."))
    (chosen,) = build_models([model], options, seed)
    if confidence or horizon:
        chosen = chosen.aimed(plan.confidences[0], plan.horizons[0])
    choice = SeriesChoice(
        column or (), input.value, start, end, fill.value, sector_weights, read or ()
    )
    loaded, findings = load_samples(file, choice)
    samples, of_macro = with_macro(loaded, macro, macro_column, read or ())
    with progress_bar(_("Fitting")) as progress:
        examined = examine_all(chosen, samples, plan, progress)
    findings += of_macro
    if excel is not None:
        from reports.excel.workbook import write_sections

        write_file(excel, write_sections(models_bench.sections(examined, findings)))
    if json:
        print_json({"fits": [one.flat() for one in examined], "findings": findings})
    else:
        print_blocks(models_bench.blocks(examined))
        print_findings(map(_named, models_bench.all_findings(examined, findings)))


def _named(finding: Finding) -> Finding:
    """A fit's own findings have no place in a file, so a terminal line must name their series."""
    if finding.model is None:
        return finding
    return finding.replace(message=Message.verbatim(f"{finding.instrument}: {finding.message}"))


def _levels(
    confidences: list[float] | None, horizons: list[int] | None
) -> tuple[tuple[float, ...], tuple[int, ...]]:
    for confidence in confidences or ():
        if not 0.5 < confidence < 1:
            cause = msg("The confidence cannot be {value:g}.", value=confidence)
            raise refusal("bad-setting", cause, msg("Give one between 0.5 and 1, such as 0.99."))
    for horizon in horizons or ():
        if not 1 <= horizon <= 250:
            cause = msg("The horizon cannot be {days} days.", days=horizon)
            remedy = msg("Give a whole number from {low} to {high}.", low=1, high=250)
            raise refusal("bad-setting", cause, remedy)
    return tuple(dict.fromkeys(confidences or (0.95, 0.99))), tuple(dict.fromkeys(horizons or (1,)))
