"""The strategy commands for the factors and the panel: steps 1 to 3."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from desktop.cli.common import JsonFlag
from desktop.cli.reading import ReadFlag
from desktop.cli.strategy_common import FileArgument, answer, keep, require_new
from engine import i18n
from engine.findings import Finding
from engine.i18n import _, current_language, speaking

if TYPE_CHECKING:
    from engine.strategy.assessment import Assessment

Better = StrEnum("Better", "higher lower")
Scale = StrEnum("Scale", "complementary triangular")
Part = StrEnum("Part", "ratings comparisons both")
Language = StrEnum("Language", "en zh")

RoundFlag = Annotated[
    int | None, typer.Option("--round", min=1, help=_("The Delphi round; by default the last."))
]
LanguageFlag = Annotated[Language | None, typer.Option(help=_("The language of the workbook."))]


def new(
    file: FileArgument,
    title: Annotated[str, typer.Option(help=_("A title for the reports and questionnaires."))] = "",
    empty: Annotated[
        bool, typer.Option("--empty", help=_("Start without the built-in indicators."))
    ] = False,
) -> None:
    from engine.strategy.assessment import save_assessment
    from engine.strategy.preset import new_assessment

    require_new(file)
    assessment = new_assessment(title)
    save_assessment(file, assessment.replace(factors=()) if empty else assessment)
    print(file)


def factors(
    file: FileArgument,
    add: Annotated[str | None, typer.Option(metavar="NAME", help=_("Add an indicator."))] = None,
    add_group: Annotated[str | None, typer.Option(metavar="NAME", help=_("Add a group."))] = None,
    change: Annotated[
        str | None, typer.Option(metavar="NAME", help=_("Change this factor."))
    ] = None,
    remove: Annotated[
        str | None, typer.Option(metavar="NAME", help=_("Remove a factor and all under it."))
    ] = None,
    under: Annotated[
        str | None, typer.Option(metavar="GROUP", help=_("Its group; / is the top."))
    ] = None,
    rename: Annotated[str | None, typer.Option(metavar="NAME", help=_("Its new name."))] = None,
    better: Annotated[Better | None, typer.Option(help=_("Which values are better."))] = None,
    weight: Annotated[
        str | None, typer.Option(metavar="NUMBER", help=_("Its stated weight."))
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    from engine.strategy import hierarchy
    from engine.strategy.assessment import load_assessment
    from engine.strategy.trail import Steps
    from reports.content.strategy_panel import weights_table

    before = assessment = load_assessment(file)
    changes = {"name": rename, "weight": weight, "more_is_better": better and better == "higher"}
    changes = {field: value for field, value in changes.items() if value is not None}
    if under is not None:
        changes["parent"] = (
            None if under == "/" else hierarchy.find_factor(before.factors, under).id
        )
    named = [name for name in (add, add_group, change) if name is not None]
    if len(named) > 1 or (changes and not named):
        raise typer.BadParameter(_("Name one factor, with --add, --add-group or --change."))
    if named:
        if change is None:
            assessment = hierarchy.add_factor(assessment, named[0], group=add is None)
        factor = hierarchy.find_factor(assessment.factors, named[0])
        assessment = hierarchy.change_factor(assessment, factor.id, **changes)
    if remove is not None:
        assessment = hierarchy.remove_factor(
            assessment, hierarchy.find_factor(before.factors, remove).id
        )
    keep(file, before, assessment)
    weights = Steps(assessment).weighing[1]
    data = {"factors": assessment.factors, "weights": weights}
    answer(data if as_json else None, [weights_table(weights)], ())


def delphi(
    file: FileArgument,
    add_experts: Annotated[
        int, typer.Option(min=0, max=500, metavar="N", help=_("Add this many experts."))
    ] = 0,
    remove_expert: Annotated[
        str | None, typer.Option(metavar="CODE", help=_("Take an expert off the panel."))
    ] = None,
    new_round: Annotated[bool, typer.Option("--new-round", help=_("Start a round."))] = False,
    remove_round: Annotated[
        bool, typer.Option("--remove-round", help=_("Remove the last round."))
    ] = False,
    ratings: Annotated[
        Path | None, typer.Option(help=_("A table with indicators down and experts' codes across."))
    ] = None,
    round: RoundFlag = None,
    top_mark: Annotated[
        int | None, typer.Option(min=3, max=10, help=_("The top of the rating scale."))
    ] = None,
    least_mean: Annotated[
        float | None, typer.Option(min=1, max=10, help=_("The mean that an indicator needs."))
    ] = None,
    most_variation: Annotated[
        float | None, typer.Option(min=0.01, max=1, help=_("The variation that it may have."))
    ] = None,
    read: ReadFlag = None,
    as_json: JsonFlag = False,
) -> None:
    from engine.strategy import panel
    from engine.strategy.assessment import load_assessment
    from engine.strategy.delphi import run_delphi
    from engine.strategy.sheets import open_sheet
    from reports.content.blocks import Paragraph
    from reports.content.strategy_panel import delphi_blocks

    before = load_assessment(file)
    rules = {"top_mark": top_mark, "least_mean": least_mean, "most_variation": most_variation}
    assessment = panel.set_rules(before, **{k: v for k, v in rules.items() if v is not None})
    assessment = panel.add_experts(assessment, add_experts)
    if remove_expert is not None:
        assessment = panel.remove_expert(assessment, remove_expert)
    if remove_round:
        assessment = panel.remove_last_round(assessment)
    if new_round:
        assessment = panel.add_round(assessment)
    noted: list[Finding] = []
    if ratings is not None:
        index = panel.round_index(assessment, round)
        assessment, noted = panel.import_ratings(assessment, index, open_sheet(ratings, read or ()))
    keep(file, before, assessment)
    rounds, findings = run_delphi(assessment)
    experts = Paragraph(_("Experts: {codes}", codes=", ".join(assessment.experts) or "–"))
    data = {"experts": assessment.experts, "rounds": rounds}
    answer(data if as_json else None, [experts, *delphi_blocks(rounds)], [*noted, *findings])


def fahp(
    file: FileArgument,
    scale: Annotated[Scale | None, typer.Option(help=_("The scale of the judgements."))] = None,
    judge: Annotated[
        tuple[str, str, str, str] | None,
        typer.Option(
            metavar="EXPERT FIRST SECOND WORDS",
            help=_("Enter one judgement, as a phrase or in numbers."),
        ),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    from engine.strategy.assessment import load_assessment
    from engine.strategy.trail import Steps
    from reports.content.strategy_panel import fahp_blocks, weights_table

    before = load_assessment(file)
    assessment = before.replace(scale=scale.value) if scale else before
    if judge is not None:
        assessment = _judged(assessment, *judge)
    keep(file, before, assessment)
    nodes, weights, findings = Steps(assessment).weighing
    blocks = [*fahp_blocks(nodes, assessment.scale), weights_table(weights)]
    answer({"nodes": nodes, "weights": weights} if as_json else None, blocks, findings)


def _judged(
    assessment: "Assessment", expert: str, first: str, second: str, text: str
) -> "Assessment":
    from engine.strategy.judgements import find_pair, judge
    from engine.strategy.panel import find_expert

    return judge(
        assessment, find_expert(assessment, expert), find_pair(assessment, first, second), text
    )


def questionnaires(
    file: FileArgument,
    out: Annotated[Path, typer.Option(metavar="DIR", help=_("The folder to write them to."))],
    part: Annotated[Part, typer.Option(help=_("What to ask for."))] = Part.ratings,
    round: RoundFlag = None,
    language: LanguageFlag = None,
) -> None:
    from engine.strategy.assessment import load_assessment
    from engine.strategy.panel import round_index
    from engine.strategy.trail import Steps
    from reports.questionnaire.issue import Request, save_questionnaires

    assessment = load_assessment(file)
    index = None if part == "comparisons" else round_index(assessment, round)
    with speaking(language_of(language)):
        paths = save_questionnaires(Steps(assessment), Request(index, part != "ratings"), out)
    print(*paths, sep="\n")


def language_of(flag: Language | None) -> i18n.Language:
    return current_language() if flag is None else "zh" if flag == "zh" else "en"


def answers(
    file: FileArgument,
    returned: Annotated[
        list[Path], typer.Argument(help=_("Returned questionnaires, or their folder."))
    ],
    as_json: JsonFlag = False,
) -> None:
    from engine.strategy.assessment import load_assessment
    from reports.questionnaire.collect import read_returned, take_answers

    before = load_assessment(file)
    sheets, unread = read_returned(returned)
    assessment, findings = take_answers(before, sheets)
    keep(file, before, assessment)
    answer({} if as_json else None, (), [*unread, *findings])
