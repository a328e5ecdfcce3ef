"""Editing the firms and their indicators by hand."""

import datetime as dt
from collections.abc import Collection, Iterable, Mapping, Sequence

from engine.findings import refusal
from engine.i18n import _, msg
from engine.strategy.assessment import Assessment, Firm, Stage
from engine.strategy.entries import parse_entry
from engine.strategy.hierarchy import simplified
from engine.strategy.preset import spellings


def with_firms(assessment: Assessment, stage: Stage, firms: Iterable[Firm]) -> Assessment:
    return assessment.replace(**{stage: assessment.indicators(stage).replace(firms=tuple(firms))})


def set_date(assessment: Assessment, stage: Stage, date: dt.date | None) -> Assessment:
    return assessment.replace(**{stage: assessment.indicators(stage).replace(date=date)})


def add_firms(assessment: Assessment, stage: Stage, names: Mapping[str, str]) -> Assessment:
    """Append firms, given as names by code. One that is there already stays as it is."""
    from engine.intake.identifiers import match_ids

    firms = assessment.indicators(stage).firms
    names = {code.strip(): name.strip() for code, name in names.items()}
    if "" in names:
        cause, remedy = msg("A firm needs a code."), msg("Use the code that its prices have.")
        raise refusal("firm-without-code", cause, remedy)
    known = match_ids(names, [firm.id for firm in firms])
    new = [Firm(id=code, name=name) for code, name in names.items() if code not in known]
    return with_firms(assessment, stage, [*firms, *new])


def remove_firms(assessment: Assessment, stage: Stage, ids: Collection[str]) -> Assessment:
    firms = assessment.indicators(stage).firms
    return with_firms(assessment, stage, [firm for firm in firms if firm.id not in ids])


def set_values(
    assessment: Assessment, stage: Stage, cells: Mapping[str, Mapping[str | None, str]]
) -> Assessment:
    """Set cells by firm and then indicator, None being the firm's name. A blank clears one."""
    firms = assessment.indicators(stage).firms
    return with_firms(
        assessment, stage, [_edited(f, cells[f.id]) if f.id in cells else f for f in firms]
    )


def paste_values(
    assessment: Assessment,
    stage: Stage,
    block: Sequence[Sequence[str]],
    rows: Sequence[str],
    columns: Sequence[str | None],
) -> Assessment:
    """Take a block from a spreadsheet into these firms and indicators, in their order.

    A block whose first row names indicators places itself instead: its first column holds the
    firms' codes, and firms that are new are added.
    """
    from engine.intake.identifiers import match_ids

    names = {
        simplified(name): f.id for f in assessment.factors if not f.group for name in spellings(f)
    }
    if any(simplified(header) in names for header in block[0]):
        if simplified(block[0][0]) in names:
            cause = msg("The pasted block has headers, but no column of codes.")
            remedy = msg("Copy it with the firms' codes in its first column, or without headers.")
            raise refusal("paste-without-codes", cause, remedy)
        columns = [_column_of(header, names) for header in block[0][1:]]
        codes, block = [row[0].strip() for row in block[1:]], [row[1:] for row in block[1:]]
        assessment = add_firms(assessment, stage, dict.fromkeys(codes, ""))
        known = match_ids(codes, [firm.id for firm in assessment.indicators(stage).firms])
        rows = [known.get(code, code) for code in codes]
    if len(block) > len(rows) or any(len(row) > len(columns) for row in block):
        raise refusal(
            "paste-too-long",
            msg("The pasted block does not fit into the grid from this cell."),
            msg("Copy it with the firms' codes down its side and the indicators' names on top."),
        )
    cells = {
        firm: dict(zip(columns, row, strict=False)) for firm, row in zip(rows, block, strict=False)
    }
    if len(cells) < len(block):
        cause, remedy = (
            msg("A firm appears twice in the pasted block."),
            msg("Keep one row for each firm."),
        )
        raise refusal("firm-repeated", cause, remedy)
    return set_values(assessment, stage, cells)


def _column_of(header: str, names: Mapping[str, str]) -> str | None:
    if simplified(header) in ("name", "名称", simplified(_("Name"))):
        return None
    if simplified(header) not in names:
        cause = msg("There is no factor called {name}.", name=header)
        raise refusal(
            "factor-unknown", cause, msg("Use Import a sheet to match the columns by hand.")
        )
    return names[simplified(header)]


def _edited(firm: Firm, cells: Mapping[str | None, str]) -> Firm:
    typed = {factor: parse_entry(text) for factor, text in cells.items() if factor is not None}
    values = {id: value for id, value in {**firm.values, **typed}.items() if value is not None}
    return firm.replace(name=cells.get(None, firm.name).strip(), values=values)
