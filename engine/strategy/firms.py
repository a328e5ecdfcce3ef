"""Editing the firms and their indicators by hand."""

import datetime as dt
from collections.abc import Collection, Iterable, Mapping

from engine.findings import refusal
from engine.i18n import msg
from engine.strategy.assessment import Assessment, Firm, Stage
from engine.strategy.entries import parse_entry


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


def _edited(firm: Firm, cells: Mapping[str | None, str]) -> Firm:
    typed = {factor: parse_entry(text) for factor, text in cells.items() if factor is not None}
    values = {id: value for id, value in {**firm.values, **typed}.items() if value is not None}
    return firm.replace(name=cells.get(None, firm.name).strip(), values=values)
