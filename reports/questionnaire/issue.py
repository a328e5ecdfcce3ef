"""An Excel questionnaire for each expert, in the current language."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font, Protection
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.worksheet import Worksheet

from engine.files import write_files
from engine.findings import refusal
from engine.i18n import _, msg
from engine.strategy.delphi import asked
from engine.strategy.fahp import WORDS
from engine.strategy.hierarchy import Tree
from engine.strategy.judgements import in_words, judged, pairs_of
from engine.strategy.trail import Steps
from reports.questionnaire.marks import ANSWER, Mark, key_of
from reports.questionnaire.sheet import RULED, TO_FILL, put, put_header, saved, validate

_HEADER_ROW = 5
#: The columns: the hidden keys, the group, the factor, the answer, and whatever follows it.
_ANSWER_COLUMN = 4


@dataclass(frozen=True)
class Request:
    """What to ask: the ratings of the round at this index, the comparisons, or both."""

    round: int | None = None
    comparisons: bool = False


@dataclass(frozen=True)
class _Form:
    mark: Mark
    name: str
    heading: str
    instructions: str
    titles: Sequence[tuple[str, int]]
    rows: Sequence[Sequence[str | float | None]]
    choices: Sequence[str]


def save_questionnaires(steps: Steps, request: Request, folder: Path) -> list[Path]:
    """One file for each expert. None is written over, since it may hold an expert's answers."""
    if not steps.assessment.experts:
        raise refusal("panel-empty", msg("The panel has no experts."), msg("Add experts first."))
    files = {
        folder / _file_name(expert, request): questionnaire(steps, expert, request)
        for expert in steps.assessment.experts
    }
    for path in files:
        if path.exists():
            cause = msg("This questionnaire exists already, and may hold answers.")
            remedy = msg("Choose another folder.")
            raise refusal("questionnaire-exists", cause, remedy, file=str(path))
    write_files(files)
    return list(files)


def questionnaire(steps: Steps, expert: str, request: Request) -> bytes:
    """The expert's own answers so far are filled in. No other expert's are shown."""
    forms = [] if request.round is None else [_ratings(steps, expert, request.round)]
    forms += [_comparisons(steps, expert)] if request.comparisons else []
    if not forms or not all(form.rows for form in forms):
        cause = msg("There is nothing to ask the experts.")
        remedy = msg("Start a Delphi round, or keep at least two indicators to compare.")
        raise refusal("questionnaire-empty", cause, remedy)
    workbook = Workbook()
    workbook.remove(workbook.worksheets[0])
    for form in forms:
        _write(workbook.create_sheet(form.name), form, steps.assessment.title)
    return saved(workbook)


def _file_name(expert: str, request: Request) -> str:
    parts = [re.sub(r"\W", "_", expert)]
    parts += [] if request.round is None else [_("round-{round}", round=request.round + 1)]
    parts += [_("comparisons")] if request.comparisons else []
    return "-".join(parts) + ".xlsx"


def _ratings(steps: Steps, expert: str, index: int) -> _Form:
    assessment = steps.assessment
    tree, top = Tree(assessment.factors), assessment.delphi.top_mark
    given = assessment.delphi.rounds[index].ratings.get(expert, {})
    feedback = _feedback(steps, expert, index)
    titles = [(_("Group"), 36), (_("Indicator"), 32), (_("Your rating"), 12)]
    instructions = _(
        "How much does each indicator matter to the success of a firm's strategy? Fill in every "
        "shaded cell, from 1 (not at all) to {top} (very much). Then save the file and send it "
        "back. You are known by your code alone.",
        top=top,
    )
    if feedback:
        last = [_("Your last rating"), _("Panel's mean"), _("Panel's median")]
        titles += [(title, 12) for title in (*last, _("Lower quartile"), _("Upper quartile"))]
        instructions += " " + _("The last round is on the right. Keep your view, or change it.")
    rows = [
        (
            key_of(id),
            " › ".join(str(tree.name(group.id)) for group in tree.path(tree[id].parent)),
            str(tree.name(id)),
            given.get(id),
            *feedback.get(id, ()),
        )
        for id in asked(assessment, index)
    ]
    mark = Mark(
        assessment=assessment.id, expert=expert, part="ratings", round=index + 1, top_mark=top
    )
    heading = _("Delphi round {round}: expert {expert}", round=index + 1, expert=expert)
    choices = [str(rating) for rating in range(1, top + 1)]
    return _Form(mark, _("Ratings"), heading, instructions, titles, rows, choices)


def _feedback(steps: Steps, expert: str, index: int) -> dict[str, tuple[float | None, ...]]:
    if not index:
        return {}
    last = steps.delphi[0][index - 1]
    return {
        factor.factor: (
            dict(zip(last.experts, factor.ratings, strict=True)).get(expert),
            round(factor.mean, 2),
            factor.median,
            factor.lower_quartile,
            factor.upper_quartile,
        )
        for factor in last.factors
    }


def _comparisons(steps: Steps, expert: str) -> _Form:
    assessment, tree = steps.assessment, steps.tree
    given = judged(assessment, expert)
    rows = [
        (
            key_of(*pair),
            str(tree.name(node)),
            str(tree.name(pair[0])),
            str(in_words(assessment, given[pair])) if pair in given else None,
            str(tree.name(pair[1])),
        )
        for node in tree.nodes()
        for pair in pairs_of(tree, node)
    ]
    instructions = _(
        "In each row, how important is the factor to a firm's strategy, compared with the other? "
        "Choose a phrase from the list in every shaded cell. Then save the file and send it "
        "back. You are known by your code alone."
    )
    return _Form(
        Mark(assessment=assessment.id, expert=expert, part="comparisons"),
        _("Comparisons"),
        _("Comparisons: expert {expert}", expert=expert),
        instructions,
        [(_("Group"), 26), (_("This factor"), 30), (_("Is"), 28), (_("Compared with"), 30)],
        rows,
        [str(words) for words in WORDS.values()],
    )


def _write(sheet: Worksheet, form: _Form, title: str) -> None:
    last_column, last_row = 1 + len(form.titles), _HEADER_ROW + len(form.rows)
    put(sheet, 1, 1, form.mark.model_dump_json())
    put(sheet, 1, _ANSWER_COLUMN, ANSWER)
    sheet.row_dimensions[1].hidden = sheet.column_dimensions["A"].hidden = True
    put(sheet, 2, 2, form.heading).font = Font("Calibri", 14, bold=True)
    put(sheet, 3, 2, title or None)
    put(sheet, 4, 2, form.instructions).alignment = Alignment(wrap_text=True, vertical="top")
    sheet.merge_cells(start_row=4, start_column=2, end_row=4, end_column=last_column)
    sheet.row_dimensions[4].height = 52
    put_header(sheet, _HEADER_ROW, 2, form.titles)
    for row, values in enumerate(form.rows, _HEADER_ROW + 1):
        for column, value in enumerate(values, 1):
            cell = put(sheet, row, column, value)
            cell.border = RULED
            cell.alignment = Alignment(horizontal="center" if column >= _ANSWER_COLUMN else None)
        answer = sheet.cell(row, _ANSWER_COLUMN)
        answer.fill, answer.protection = TO_FILL, Protection(locked=False)
    rule = DataValidation(type="list", formula1='"' + ",".join(form.choices) + '"')
    validate(sheet, f"D{_HEADER_ROW + 1}:D{last_row}", rule, _("Choose from the list."))
    sheet.freeze_panes = f"A{_HEADER_ROW + 1}"
    sheet.sheet_view.showGridLines = False
    sheet.sheet_view.selection[0].activeCell = sheet.sheet_view.selection[0].sqref = (
        f"D{_HEADER_ROW + 1}"
    )
    sheet.protection.sheet, sheet.protection.formatColumns = True, False
    sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight = True, 0
