"""The strategy commands for the firms: steps 4 to 6."""

import datetime as dt
from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from desktop.cli.common import JsonFlag
from desktop.cli.reading import ReadFlag
from desktop.cli.strategy_common import FileArgument, answer, keep, require_new
from desktop.cli.strategy_panel import LanguageFlag, language_of
from engine.findings import Finding, refusal
from engine.i18n import Message, _, msg, speaking

if TYPE_CHECKING:
    from engine.strategy import assessment as stored
    from engine.strategy.results import Scores
    from reports.content.blocks import Block

Stage = StrEnum("Stage", "latest earlier")
Moved = StrEnum("Moved", "all shape")
Scaling = StrEnum("Scaling", {"rank": "rank", "min_max": "min-max"})

_DAY = ["%Y-%m-%d"]
StageFlag = Annotated[
    Stage,
    typer.Option(help=_("The latest indicators, or those of the calibration's first period.")),
]
FirmFlag = Annotated[str | None, typer.Option(metavar="CODE", help=_("Show this firm alone."))]
PeriodFlag = Annotated[
    tuple[dt.datetime, dt.datetime] | None,
    typer.Option(formats=_DAY, metavar="FROM TO", help=_("Its first and last day.")),
]


def _stage(flag: Stage) -> "stored.Stage":
    return "latest" if flag == "latest" else "earlier"


def template(
    file: FileArgument,
    out: Annotated[Path, typer.Option(metavar="F.xlsx", help=_("The workbook to write."))],
    stage: StageFlag = Stage.latest,
    language: LanguageFlag = None,
) -> None:
    from engine.files import write_file
    from engine.strategy.assessment import load_assessment
    from engine.strategy.trail import Steps
    from reports.questionnaire.template import indicator_template

    require_new(out)
    assessment = load_assessment(file)
    with speaking(language_of(language)):
        firms = assessment.indicators(_stage(stage)).firms
        write_file(out, indicator_template(Steps(assessment).tree, firms))
    print(out)


def scores(
    file: FileArgument,
    indicators: Annotated[
        Path | None, typer.Option(help=_("Import this sheet of indicators or accounts."))
    ] = None,
    stage: StageFlag = Stage.latest,
    years: Annotated[
        tuple[int, int] | None, typer.Option(metavar="FROM TO", help=_("The years to average."))
    ] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=HEADER", help=_("The column of an indicator, or of code, name or year.")
        ),
    ] = None,
    date: Annotated[
        dt.datetime | None,
        typer.Option(formats=_DAY, help=_("The last day that the indicators describe.")),
    ] = None,
    scaling: Annotated[
        Scaling | None, typer.Option(help=_("How indicators are scaled across the firms."))
    ] = None,
    firm: FirmFlag = None,
    read: ReadFlag = None,
    as_json: JsonFlag = False,
) -> None:
    from engine.strategy import sheets
    from engine.strategy.assessment import load_assessment
    from engine.strategy.firms import set_date
    from engine.strategy.trail import Steps
    from reports.content.strategy_scores import contributions_table, scores_table

    before, when = load_assessment(file), _stage(stage)
    assessment = before.replace(scaling=scaling.value) if scaling else before
    findings: list[Finding] = []
    if indicators is not None:
        records = sheets.open_sheet(indicators, read or ())
        layout = sheets.chosen_layout(assessment, when, records, column or ())
        layout = replace(layout, years=years or layout.years)
        assessment, findings = sheets.import_firms(assessment, when, records, layout)
    if date is not None:
        assessment = set_date(assessment, when, date.date())
    keep(file, before, assessment)
    steps = Steps(assessment)
    scored, weights = _chosen(steps.scores(when)[0], firm), steps.weighing[1]
    blocks: list[Block] = [scores_table(scored, weights, when)]
    blocks += [contributions_table(scored.firms[0], weights)] if firm else []
    data = {"date": scored.date, "weights": weights, "firms": scored.firms}
    answer(data if as_json else None, blocks, [*findings, *steps.scores(when)[1]])


def _chosen(scored: "Scores | None", code: str | None) -> "Scores":
    from engine.intake.identifiers import match_ids

    if scored is None:
        cause = msg("No firm has a score yet.")
        remedy = msg("Import indicators with tailmark strategy scores --indicators.")
        raise refusal("scores-none", cause, remedy)
    if code is None:
        return scored
    firms = {firm.id: firm for firm in scored.firms}
    if not (matched := match_ids([code], firms)):
        cause = msg("Firm {firm} has no score.", firm=code)
        raise refusal("firm-unknown", cause, msg("Check its code, or enter its indicators."))
    return scored.replace(firms=[firms[matched[code]]])


def calibrate(
    file: FileArgument,
    prices: Annotated[
        list[Path] | None, typer.Option(help=_("The peers' adjusted prices: a file or a folder."))
    ] = None,
    first_period: PeriodFlag = None,
    second_period: PeriodFlag = None,
    move: Annotated[
        Moved | None, typer.Option(help=_("Move all four parameters, or g and h alone."))
    ] = None,
    read: ReadFlag = None,
    as_json: JsonFlag = False,
) -> None:
    from engine.intake.files import open_files
    from engine.intake.load import read_all_prices
    from engine.strategy.assessment import Period, load_assessment
    from engine.strategy.peers import with_prices
    from engine.strategy.trail import Steps
    from reports.content.strategy_calibration import calibration_blocks, verdict_notice

    before = load_assessment(file)
    assessment = before.replace(moved=move.value) if move else before
    findings: list[Finding] = []
    if prices:
        series, noted = read_all_prices(open_files(prices, "prices", read or ()))
        assessment, findings = with_prices(assessment, series)
        findings = [*noted, *findings]
    for field, days in (("first_period", first_period), ("second_period", second_period)):
        if days is not None:
            assessment = assessment.replace(
                **{field: Period(start=days[0].date(), end=days[1].date())}
            )
    keep(file, before, assessment)
    steps = Steps(assessment)
    calibration = steps.trail.calibration
    blocks = [verdict_notice(calibration), *calibration_blocks(calibration)] if calibration else []
    findings += [*steps.findings, *_lacking(steps.trail.reason)]
    answer({"calibration": calibration} if as_json else None, blocks, findings)


def _lacking(reason: Message | None) -> list[Finding]:
    return [Finding(code="strategy-no-figure", severity="error", message=reason)] if reason else []


def result(
    file: FileArgument,
    confidence: Annotated[
        list[float] | None,
        typer.Option(min=0.51, max=0.9999, help=_("A confidence, such as 0.99.")),
    ] = None,
    firm: FirmFlag = None,
    as_json: JsonFlag = False,
) -> None:
    from engine.strategy.assessment import load_assessment
    from engine.strategy.outlook import firm_findings, peer_outlooks
    from engine.strategy.trail import Steps, obstacle
    from reports.content.strategy import firms_table
    from reports.content.strategy_calibration import verdict_notice

    steps, levels = Steps(load_assessment(file)), confidence or [0.99]
    trail, reason = steps.trail, obstacle(steps.trail, None)
    if firm is not None:
        trail = trail.replace(latest=_chosen(trail.latest, firm))
    firms = peer_outlooks(steps.assessment, trail, levels)
    blocks: list[Block] = [verdict_notice(trail.calibration)] if trail.calibration else []
    blocks += [firms_table(firms, level) for level in levels if firms]
    findings = [*steps.findings, *firm_findings(firms, trail.calibration), *_lacking(reason)]
    data = {"verdict": trail.calibration and trail.calibration.verdict, "firms": firms}
    answer(data if as_json else None, blocks, findings)
