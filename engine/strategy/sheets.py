"""Firms' indicators from a sheet: a row for each firm, or for each firm and year."""

import datetime as dt
import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean
from typing import TYPE_CHECKING

from engine.findings import Finding, InputError, listed, refusal
from engine.i18n import Message, msg
from engine.strategy.accounts import ITEMS, derivable, fraction
from engine.strategy.assessment import Assessment, Firm, Stage
from engine.strategy.firms import set_date, with_firms
from engine.strategy.hierarchy import Tree, find_factor, simplified
from engine.strategy.preset import spellings

if TYPE_CHECKING:
    from engine.intake.load import Records

_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?=\D|$|\d{4}(?!\d))")
_UNIT = re.compile(r"\s*[(\[][^(\[]*[)\]]\s*$")
#: A firm's figures by year, then by indicator or line of the accounts. Year 0 is "no year".
_Years = dict[int, dict[str, float]]


@dataclass(frozen=True)
class Layout:
    """The headers of a sheet's columns. `columns` is by indicator, or by line of the accounts.

    Each indicator is the mean of its values over `years`, both ends included.
    """

    code: str
    columns: Mapping[str, str]
    name: str | None = None
    year: str | None = None
    years: tuple[int, int] | None = None


def open_sheet(path: Path, read: Sequence[str] = ()) -> "Records":
    """The table in a file. `read` settles what is ambiguous in it, as `--read` does."""
    from engine.intake.files import open_files
    from engine.intake.load import read_records

    if path.is_dir():
        cause = msg("This is a folder, and the table is read from one file.")
        raise refusal("file-expected", cause, msg("Choose a file."), file=str(path))
    return read_records(open_files(path, "holdings", read)[0])


def chosen_layout(
    assessment: Assessment, stage: Stage, records: "Records", choices: Sequence[str]
) -> Layout:
    """The guess, overruled by each NAME=HEADER. An empty header takes a column out of use."""
    guess = guess_layout(assessment, stage, records)
    headers = {"code": guess.code, "name": guess.name, "year": guess.year, **guess.columns}
    for choice in choices:
        name, _equals, header = (part.strip() for part in choice.partition("="))
        if (header or name == "code") and header not in records.names:
            cause = msg("There is no column called “{header}”.", header=header)
            remedy = msg("Choose from: {names}.", names=", ".join(records.names))
            raise refusal("column-unknown", cause, remedy, file=records.file)
        known = name in headers or name in ITEMS
        headers[name if known else find_factor(assessment.factors, name).id] = header or None
    code, title, year = (headers.pop(key) for key in ("code", "name", "year"))
    columns = {id: header for id, header in headers.items() if header}
    years = proposed_years(assessment, stage, years_in(records, year))
    return Layout(code or guess.code, columns, title, year, years)


def guess_layout(assessment: Assessment, stage: Stage, records: "Records") -> Layout:
    """Match headers to names in either language, with or without a unit in brackets."""
    names = {f.id: spellings(f) for f in Tree(assessment.factors).indicators()}
    names.update({id: [id, str(item.title), *item.headers] for id, item in ITEMS.items()})
    columns: dict[str, str] = {}
    for bare in (False, True):
        free = [header for header in records.names if header not in columns.values()]
        headers = {simplified(_without_unit(h) if bare else h): h for h in reversed(free)}
        for id in (id for id in names if id not in columns):
            keys = [key for key in map(simplified, names[id]) if key in headers]
            if keys:
                columns[id] = headers.pop(keys[0])
    year = records.field("year") or records.field("date")
    code = records.field("id") or records.field("name") or records.names[0]
    years = proposed_years(assessment, stage, years_in(records, year))
    return Layout(code, columns, records.field("name"), year, years)


def years_in(records: "Records", header: str | None) -> list[int]:
    texts = records.texts(header) if header else []
    return sorted({int(found[0]) for text in texts if (found := _YEAR.search(text))})


def proposed_years(
    assessment: Assessment, stage: Stage, years: Sequence[int]
) -> tuple[int, int] | None:
    """The last year for the latest scores; for the earlier ones, those of the first period."""
    if not years:
        return None
    if stage == "latest":
        return years[-1], years[-1]
    low, high = years[-1] - 5, years[-1] - 3
    if period := assessment.first_period:
        low, high = period.start.year, (period.end + dt.timedelta(days=1)).year - 1
    within = [year for year in years if low <= year <= high] or [years[0]]
    return within[0], within[-1]


def import_firms(
    assessment: Assessment, stage: Stage, records: "Records", layout: Layout
) -> tuple[Assessment, list[Finding]]:
    """Take the sheet's firms. Other firms, and indicators that it lacks, stay as they were."""
    tree = Tree(assessment.factors)
    derived = [id for id in derivable(layout.columns, layout.year is not None) if id in tree]
    taken = [f.id for f in tree.indicators() if f.id in layout.columns or f.id in derived]
    if not taken:
        raise refusal(
            "indicators-unmatched",
            msg("No column of the sheet is matched to an indicator."),
            msg("Match the columns to the indicators, or fill in the template."),
            file=records.file,
        )
    figures, names = _read(records, layout)
    low, high = layout.years or (0, 9999)
    findings, firms, absent = list(records.findings), [], []
    for code, years in figures.items():
        if chosen := [year for year in years if not year or low <= year <= high]:
            values, undefined = _means(years, chosen, taken, derived)
            firms.append(Firm(id=code, name=names.get(code, ""), values=dict(values)))
            findings += [_undefined(code, tree.name(id)) for id in undefined]
        else:
            absent.append(code)
    if not firms:
        cause = msg("The sheet has no firm with a row for the chosen years.")
        remedy = msg("Check the column of codes and the years.")
        raise refusal("firms-none", cause, remedy, file=records.file)
    merged = _merged(assessment.indicators(stage).firms, firms, taken, findings)
    assessment = with_firms(assessment, stage, merged)
    if layout.year:
        last = max(year for years in figures.values() for year in years if year <= high)
        assessment = set_date(assessment, stage, dt.date(last, 12, 31))
    used = {layout.code, layout.name, layout.year, *layout.columns.values()}
    findings += _notes(
        [h for h in records.names if h not in used], absent, [*map(tree.name, derived)]
    )
    return assessment, [f if f.file else f.replace(file=records.file) for f in findings]


def _without_unit(header: str) -> str:
    return _UNIT.sub("", unicodedata.normalize("NFKC", header))


def _read(records: "Records", layout: Layout) -> tuple[dict[str, _Years], dict[str, str]]:
    numbers = {id: records.numbers(header).tolist() for id, header in layout.columns.items()}
    blank = [""] * len(records.rows)
    codes, titles, dates = (
        records.texts(header) if header else blank
        for header in (layout.code, layout.name, layout.year)
    )
    figures: dict[str, _Years] = defaultdict(dict)
    for index, code in enumerate(codes):
        values = {id: v[index] for id, v in numbers.items() if not math.isnan(v[index])}
        found = _YEAR.search(dates[index])
        year = int(found[0]) if found else 0
        if not code and not values:
            continue
        if not code:
            cause, remedy = (
                msg("This row has no firm's code."),
                msg("Fill it in, or delete the row."),
            )
            raise _at(records, index, layout.code, ("firm-without-code", cause, remedy))
        if layout.year and not year:
            cause = msg("Firm {firm} has no year in this row.", firm=code)
            remedy = msg("Enter a year such as 2024, or a date.")
            raise _at(records, index, layout.year, ("year-unreadable", cause, remedy))
        if year in figures[code]:
            cause = msg("Firm {firm} has a second row for the same year.", firm=code)
            remedy = msg("Keep one row for each firm and year, and choose the column of years.")
            raise _at(records, index, layout.code, ("firm-repeated", cause, remedy))
        figures[code][year] = values
    return figures, {code: title for code, title in zip(codes, titles, strict=True) if title}


def _at(
    records: "Records", index: int, column: str, fault: tuple[str, Message, Message]
) -> InputError:
    row = int(records.rows[index])
    return refusal(*fault, file=records.file, sheet=records.sheet, row=row, column=column)


def _means(
    years: _Years, chosen: Sequence[int], taken: Sequence[str], derived: Sequence[str]
) -> tuple[dict[str, float], list[str]]:
    """Each indicator's mean over the years, and the ratios that have no meaning in one of them."""
    values, undefined = {}, []
    for id in taken:
        if id in derived:
            parts = [p for y in chosen if (p := fraction(id, years[y], years.get(y - 1, {})))]
            known = [above / below for above, below in parts if below > 0]
            undefined += [id] if len(known) < len(parts) else []
        else:
            known = [years[year][id] for year in chosen if id in years[year]]
        if known:
            values[id] = fmean(known)
    return values, undefined


def _merged(
    old: Sequence[Firm], new: Sequence[Firm], taken: Sequence[str], findings: list[Finding]
) -> list[Firm]:
    from engine.intake.identifiers import match_ids

    firms = {firm.id: firm for firm in old}
    same = match_ids([firm.id for firm in new], firms)
    replaced = 0
    for firm in new:
        before = firms.get(same.get(firm.id, firm.id), firm)
        replaced += sum(
            before.values[id] != firm.values.get(id) for id in taken if id in before.values
        )
        values = {id: v for id, v in before.values.items() if id not in taken} | firm.values
        firms[before.id] = before.replace(name=firm.name or before.name, values=values)
    if replaced:
        cause = msg("Values that the sheet replaced or cleared: {count}.", count=replaced)
        findings.append(Finding(code="indicators-replaced", severity="info", message=cause))
    if kept := [firm.id for firm in old if firm.values and firm.id not in same.values()]:
        cause = msg(
            "Firms that are not in the sheet and keep their earlier values: {count} ({firms}).",
            count=len(kept),
            firms=listed(kept),
        )
        remedy = msg("Remove them if those values are out of date.")
        findings.append(
            Finding(code="firms-kept", severity="warning", message=cause, remedy=remedy)
        )
    return list(firms.values())


def _undefined(firm: str, factor: Message) -> Finding:
    cause = msg(
        "Firm {firm}: {factor} is left out for a year in which it would divide by zero or less.",
        firm=firm,
        factor=factor,
    )
    remedy = msg("That may flatter the firm. Type a value if you have a better one.")
    return Finding(
        code="ratio-undefined", severity="warning", message=cause, remedy=remedy, instrument=firm
    )


def _notes(
    unused: Sequence[str], absent: Sequence[str], derived: Sequence[Message]
) -> list[Finding]:
    notes = (
        (
            "columns-unused",
            unused,
            msg(
                "Columns that were not used: {count} ({names}).",
                count=len(unused),
                names=listed(unused),
            ),
        ),
        (
            "firms-absent",
            absent,
            msg(
                "Firms without a row for the chosen years: {count} ({names}).",
                count=len(absent),
                names=listed(absent),
            ),
        ),
        (
            "ratios-derived",
            derived,
            msg(
                "Indicators worked out from the accounts: {count} ({names}).",
                count=len(derived),
                names=listed(derived),
            ),
        ),
    )
    return [
        Finding(code=code, severity="info", message=cause) for code, any_, cause in notes if any_
    ]
