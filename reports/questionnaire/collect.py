"""Reading the questionnaires that come back."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from pydantic import ValidationError

from engine.findings import Finding, InputError, Severity, refusal
from engine.i18n import Message, msg
from engine.intake.files import InputFile, open_files
from engine.intake.grid import letter_of
from engine.intake.sheets import read_sheets
from engine.strategy.assessment import Assessment
from engine.strategy.delphi import asked, rating_faults
from engine.strategy.entries import parse_entry
from engine.strategy.hierarchy import Tree
from engine.strategy.judgements import judge, judged, pairs_of
from engine.strategy.panel import find_expert, rate, round_index
from engine.strategy.trail import Steps
from reports.questionnaire.marks import ANSWER, FORMAT, KIND, Mark, factors_of


@dataclass(frozen=True)
class Returned:
    """One sheet of a questionnaire: each question's row and the text of its answer."""

    file: str
    sheet: str | None
    mark: Mark
    column: str
    answers: dict[tuple[str, ...], tuple[int, str]]

    def placed(self, finding: Finding, question: tuple[str, ...] | None = None) -> Finding:
        """The finding, at the question's cell."""
        finding = finding.replace(file=self.file, sheet=self.sheet)
        if question not in self.answers:
            return finding
        return finding.replace(row=self.answers[question][0], column=self.column)


def read_returned(paths: Iterable[Path]) -> tuple[list[Returned], list[Finding]]:
    """The sheets of these files and folders. A file that is no questionnaire gives an error."""
    sheets: list[Returned] = []
    findings: list[Finding] = []
    for file in open_files(paths, "holdings"):
        try:
            sheets += _read(file)
        except InputError as error:
            findings += error.findings
    return sheets, findings


def take_answers(
    assessment: Assessment, sheets: Sequence[Returned]
) -> tuple[Assessment, list[Finding]]:
    """Enter the answers. A refused sheet leaves the others be, and a blank erases nothing."""
    findings: list[Finding] = []
    seen: dict[Mark, Returned] = {}
    # Ratings first: they decide which comparisons are still needed.
    for sheet in sorted(sheets, key=lambda sheet: sheet.mark.part != "ratings"):
        try:
            _require_ours(assessment, sheet, seen.setdefault(sheet.mark, sheet))
            take = _take_ratings if sheet.mark.part == "ratings" else _take_comparisons
            assessment = take(assessment, sheet, findings)
        except InputError as error:
            findings += [sheet.placed(finding) for finding in error.findings]
    return assessment, findings


def _read(file: InputFile) -> list[Returned]:
    sheets = []
    for grid in read_sheets(file).grids:
        if ANSWER in grid.texts(0) and (mark := _mark(grid.texts(0)[0], file.name)):
            column, rows = grid.texts(0).index(ANSWER), map(grid.texts, range(grid.height))
            answers = {
                tuple(factors): (number, row[column])
                for number, row in enumerate(rows, 1)
                if (factors := factors_of(row[0]))
            }
            sheets.append(Returned(file.name, grid.name, mark, letter_of(column), answers))
    if not sheets:
        raise refusal(
            "questionnaire-foreign",
            msg("This is not a Tailmark questionnaire."),
            msg("Choose a file that was exported from the Strategy page and then filled in."),
            file=file.name,
        )
    return sheets


def _mark(text: str, file: str) -> Mark | None:
    try:
        stored = json.loads(text)
        if stored["kind"] != KIND:
            return None
        if stored["format"] <= FORMAT:
            return Mark.model_validate(stored)
    except (ValueError, ValidationError, KeyError, TypeError, RecursionError):
        return None
    cause = msg("This questionnaire was exported by a newer version of Tailmark.")
    raise refusal("questionnaire-too-new", cause, msg("Open it with that version."), file=file)


def _require_ours(assessment: Assessment, sheet: Returned, first: Returned) -> None:
    mark = sheet.mark
    if mark.assessment != assessment.id:
        raise refusal(
            "questionnaire-foreign",
            msg(
                "Expert {expert}'s questionnaire belongs to another assessment.", expert=mark.expert
            ),
            msg("Open that assessment, or send out a questionnaire from this one."),
        )
    find_expert(assessment, mark.expert)
    if first.answers != sheet.answers:
        raise refusal(
            "questionnaire-repeated",
            msg(
                "Expert {expert} also answered in {file}, which was taken instead.",
                expert=mark.expert,
                file=first.file,
            ),
            msg("If this is the right file, import it alone."),
        )
    if mark.part == "ratings" and mark.top_mark != assessment.delphi.top_mark:
        raise refusal(
            "questionnaire-other-scale",
            msg(
                "Expert {expert} rated from 1 to {theirs}, but the scale now ends at {ours}.",
                expert=mark.expert,
                theirs=mark.top_mark,
                ours=assessment.delphi.top_mark,
            ),
            msg("Set the scale back, or send out a new questionnaire."),
        )


def _take_ratings(assessment: Assessment, sheet: Returned, findings: list[Finding]) -> Assessment:
    expert, index = sheet.mark.expert, round_index(assessment, sheet.mark.round)
    factors = asked(assessment, index)
    texts = {id: text for id in factors if (text := sheet.answers.get((id,), (0, ""))[1])}
    before = assessment.delphi.rounds[index].ratings.get(expert, {})
    replaced = sum(before[id] != parse_entry(text) for id, text in texts.items() if id in before)
    assessment = rate(assessment, index, {(expert, id): text for id, text in texts.items()})
    faults = rating_faults(assessment, index, expert)
    findings += [sheet.placed(fault, (factor,)) for factor, fault in faults.items()]
    findings += _summary(sheet, len(texts), replaced)
    return assessment


def _take_comparisons(
    assessment: Assessment, sheet: Returned, findings: list[Finding]
) -> Assessment:
    expert, tree = sheet.mark.expert, Tree(assessment.factors)
    before, taken = judged(assessment, expert), []
    for question, (_row, text) in sheet.answers.items():
        if text and len(set(question)) == 2 and all(id in tree for id in question):
            pair = question[0], question[1]
            try:
                assessment = judge(assessment, expert, pair, text)
                taken.append(pair)
            except InputError as error:
                findings += [sheet.placed(finding, question) for finding in error.findings]
    after, kept = judged(assessment, expert), Steps(assessment).tree
    blank = [pair for node in kept.nodes() for pair in pairs_of(kept, node) if pair not in after]
    if blank and taken:
        cause = msg(
            "Expert {expert} has comparisons left to make: {count}, starting with {first} against "
            "{second}.",
            expert=expert,
            count=len(blank),
            first=tree.name(blank[0][0]),
            second=tree.name(blank[0][1]),
        )
        remedy = msg("Fill them in. Until then this expert does not count in that group.")
        finding = Finding(
            code="matrix-incomplete", severity="warning", message=cause, remedy=remedy
        )
        findings.append(sheet.placed(finding, blank[0]))
    findings += _summary(sheet, len(taken), sum(before.get(p, after[p]) != after[p] for p in taken))
    return assessment


def _summary(sheet: Returned, taken: int, replaced: int) -> list[Finding]:
    expert = sheet.mark.expert
    notes: list[tuple[str, Severity, Message]] = []
    if taken:
        cause = msg("Answers taken from expert {expert}: {count}.", expert=expert, count=taken)
        notes.append(("answers-taken", "info", cause))
    else:
        cause = msg("Expert {expert}'s sheet has no answer to take.", expert=expert)
        notes.append(("questionnaire-blank", "warning", cause))
    if replaced:
        cause = msg(
            "Earlier answers of expert {expert} replaced: {count}.", expert=expert, count=replaced
        )
        notes.append(("answers-replaced", "warning", cause))
    return [sheet.placed(Finding(code=c, severity=s, message=m)) for c, s, m in notes]
