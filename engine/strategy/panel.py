"""Editing the panel: its experts, its Delphi rounds and their ratings."""

import re
from collections.abc import Mapping, Sequence
from itertools import count, islice
from typing import TYPE_CHECKING

from engine.findings import Finding, listed, refusal
from engine.i18n import msg
from engine.strategy.assessment import Assessment, Round
from engine.strategy.delphi import asked, decisions, run_delphi
from engine.strategy.entries import parse_entry
from engine.strategy.hierarchy import Tree, find_factor, simplified
from engine.strategy.preset import spellings

if TYPE_CHECKING:
    from engine.intake.load import Records

_CODE = re.compile(r"e\d+")


def add_experts(assessment: Assessment, number: int) -> Assessment:
    """Append experts under the next codes. No code that has answers is given out again."""
    used = {*assessment.experts, *(judgement.expert for judgement in assessment.judgements)}
    used.update(expert for round in assessment.delphi.rounds for expert in round.ratings)
    free = (code for place in count(1) if (code := f"E{place:02}") not in used)
    return assessment.replace(experts=(*assessment.experts, *islice(free, number)))


def remove_expert(assessment: Assessment, code: str) -> Assessment:
    """Take an expert off the panel. The answers stay in the file, and no longer count."""
    code = find_expert(assessment, code)
    return assessment.replace(experts=[expert for expert in assessment.experts if expert != code])


def find_expert(assessment: Assessment, code: str) -> str:
    for expert in assessment.experts:
        if simplified(expert) == simplified(code):
            return expert
    raise refusal(
        "expert-unknown",
        msg("There is no expert {expert} on the panel.", expert=code),
        msg("Use one of the codes {codes}.", codes=listed(assessment.experts))
        if assessment.experts
        else msg("Add experts first."),
    )


def add_round(assessment: Assessment, everything: bool = False) -> Assessment:
    """Start a round. It leaves out what the panel found unimportant, unless `everything`."""
    fates = {} if everything else decisions(run_delphi(assessment)[0])
    indicators = Tree(assessment.factors).indicators()
    factors = tuple(f.id for f in indicators if fates.get(f.id) != "unimportant")
    if not factors:
        raise refusal(
            "round-empty",
            msg("No indicator is left to rate."),
            msg("Add indicators, or lower the mean that an indicator needs."),
        )
    return _with_rounds(assessment, [*assessment.delphi.rounds, Round(factors=factors)])


def remove_last_round(assessment: Assessment) -> Assessment:
    return _with_rounds(assessment, assessment.delphi.rounds[:-1])


def round_index(assessment: Assessment, number: int | None) -> int:
    """The index of a round that is counted from 1; None is the last."""
    rounds = len(assessment.delphi.rounds)
    if not 1 <= (wanted := rounds if number is None else number) <= rounds:
        raise refusal(
            "round-unknown",
            msg("There is no Delphi round {round}.", round=wanted or 1),
            msg("Start a round first."),
        )
    return wanted - 1


def rate(assessment: Assessment, index: int, cells: Mapping[tuple[str, str], str]) -> Assessment:
    """Set ratings by expert and indicator; a blank clears one. A mistyped one is kept as typed."""
    rounds = list(assessment.delphi.rounds)
    ratings = {expert: dict(given) for expert, given in rounds[index].ratings.items()}
    for (expert, factor), text in cells.items():
        if (entry := parse_entry(text)) is None:
            ratings.get(expert, {}).pop(factor, None)
        else:
            ratings.setdefault(expert, {})[factor] = entry
    rounds[index] = rounds[index].replace(ratings={e: r for e, r in ratings.items() if r})
    return _with_rounds(assessment, rounds)


def paste_ratings(
    assessment: Assessment, index: int, block: Sequence[Sequence[str]], at: tuple[int, int] = (0, 0)
) -> Assessment:
    """Take a block with indicators down and experts across, its corner at a row and a column.

    Indicators' names down its side, and experts' codes along its top, overrule the position. A
    block that is wider than the panel adds experts.
    """
    rows, factors = [list(row) for row in block], asked(assessment, index)
    codes = {simplified(expert): expert for expert in assessment.experts}
    heading = rows.pop(0) if rows and any(simplified(c) in codes for c in rows[0]) else None
    named = (
        bool(rows) and len(rows[0]) > 1 and all(isinstance(parse_entry(r[0]), str) for r in rows)
    )
    if named:
        choices = [factor for factor in assessment.factors if factor.id in factors]
        factors = [find_factor(choices, row.pop(0)).id for row in rows]
    else:
        factors = factors[at[0] :]
    if len(rows) > len(factors):
        raise refusal(
            "paste-too-long",
            msg(
                "There are {count} rows to paste and room for {room}.",
                count=len(rows),
                room=len(factors),
            ),
            msg("Copy one row for each indicator, and paste at the first of them."),
        )
    width = max(map(len, rows), default=0)
    if heading is None:
        assessment = add_experts(assessment, max(0, at[1] + width - len(assessment.experts)))
        experts = list(assessment.experts[at[1] :])
    else:
        padded = (heading[1:] if named else heading) + [""] * width
        experts = [find_expert(assessment, code) for code in padded[:width]]
    cells = {
        (expert, factor): text
        for factor, row in zip(factors, rows, strict=False)
        for expert, text in zip(experts, row, strict=False)
    }
    if len(cells) < sum(map(len, rows)):
        cause = msg("An indicator or an expert appears twice in the block.")
        raise refusal("paste-repeats", cause, msg("Keep one row and one column for each."))
    return rate(assessment, index, cells)


def import_ratings(
    assessment: Assessment, index: int, records: "Records"
) -> tuple[Assessment, list[Finding]]:
    """Take a table with a column of indicators' names, and a column under each expert's code."""
    known = {simplified(name) for factor in assessment.factors for name in spellings(factor)}
    matches = {h: sum(simplified(t) in known for t in records.texts(h)) for h in records.names}
    names = max(matches, key=matches.__getitem__)
    experts = [header for header in records.names if _CODE.fullmatch(simplified(header))]
    if not matches[names] or not experts:
        raise refusal(
            "ratings-unlabelled",
            msg("The table needs a column of indicators' names, and experts' codes as headers."),
            msg("Head the columns with the codes, such as E01, and name each row."),
            file=records.file,
        )
    columns = [[header, *records.texts(header)] for header in (names, *experts)]
    findings = list(records.findings)
    if unused := [header for header in records.names if header not in (names, *experts)]:
        cause = msg(
            "Columns that were not used: {count} ({names}).",
            count=len(unused),
            names=listed(unused),
        )
        findings.append(
            Finding(code="columns-unused", severity="info", message=cause, file=records.file)
        )
    find_expert(assessment, experts[0])
    return paste_ratings(assessment, index, list(zip(*columns, strict=True))), findings


def set_rules(assessment: Assessment, **rules: float) -> Assessment:
    """Change the scale's top mark or the thresholds that keep an indicator."""
    delphi = assessment.delphi.replace(**rules)
    if delphi.least_mean > delphi.top_mark:
        raise refusal(
            "threshold-off-scale",
            msg(
                "No indicator can reach a mean of {mean:g} on a scale that ends at {top}.",
                mean=delphi.least_mean,
                top=delphi.top_mark,
            ),
            msg("Lower the mean that an indicator needs."),
        )
    return assessment.replace(delphi=delphi)


def _with_rounds(assessment: Assessment, rounds: Sequence[Round]) -> Assessment:
    return assessment.replace(delphi=assessment.delphi.replace(rounds=rounds))
