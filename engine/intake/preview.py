"""How a file reads under its choices, for the import dialog. A refusal is part of the answer."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from engine.findings import Finding, InputError, by_severity
from engine.holdings import Holdings
from engine.intake.files import InputFile
from engine.intake.grid import JOINT, Grid, letter_of
from engine.intake.holdings import holdings_in
from engine.intake.memory import Mapping, mapping_of, recalled
from engine.intake.prices import assemble
from engine.intake.quotes import read_quotes
from engine.intake.rates import assemble_rates, rate_quotes
from engine.intake.reading import Reading
from engine.intake.records import macro_series, reported_series
from engine.intake.roles import guess_roles
from engine.intake.sheets import Sheets, read_sheets
from engine.intake.table import Table
from engine.market import MacroSeries, PriceSeries, RateSeries, ReportedSeries
from engine.progress import SILENT, Progress

Content = Holdings | tuple[PriceSeries, ...] | tuple[RateSeries, ...] | ReportedSeries | MacroSeries

_FIRST_ROWS, _LAST_ROWS = 150, 15
_MOST_COLUMNS = 120
_MOST_PLACES = 60


@dataclass(frozen=True)
class Excerpt:
    """The part of a sheet that is worth showing: its ends, and the cells that have findings.

    `rows` and `columns` are the grid's own numbers, from 0. `names` and `roles` run parallel to
    `columns`, and `places` has each finding's cell as indexes into the excerpt, or None.
    """

    sheet: str | None = None
    rows: tuple[int, ...] = ()
    columns: tuple[int, ...] = ()
    cells: tuple[tuple[str, ...], ...] = ()
    names: tuple[str, ...] = ()
    roles: tuple[str | None, ...] = ()
    header_rows: frozenset[int] = frozenset()
    used_rows: frozenset[int] = frozenset()
    places: dict[Finding, tuple[int | None, int | None]] = field(default_factory=dict)
    turned: bool = False


@dataclass(frozen=True, eq=False)
class Preview:
    """`content` is None where the file is refused, and `sheets` where it cannot even be opened."""

    file: InputFile
    sheets: Sheets | None
    content: Content | None
    findings: tuple[Finding, ...]
    excerpt: Excerpt = field(default_factory=Excerpt)
    remembered: bool = False

    def mapping(self) -> Mapping | None:
        header = None if self.excerpt.turned else max(self.excerpt.header_rows, default=None)
        if self.sheets is None:
            return None
        return mapping_of(self.file, self.sheets, self.excerpt.sheet, header)


def first_previews(files: Iterable[InputFile], progress: Progress = SILENT) -> list[Preview]:
    """Each file in the role that it seems to have, under any mapping remembered for it."""
    files = list(files)
    previews = []
    for index, file in enumerate(files):
        share = progress.part(index / len(files), (index + 1) / len(files))
        try:
            sheets = read_sheets(file, share.part(0, 0.4))
        except InputError as error:
            previews.append(Preview(file, None, None, error.findings))
            continue
        for guess in guess_roles(file, sheets):
            known = recalled(guess, sheets)
            one = preview(known or guess, share.part(0.4, 1), Preview(guess, sheets, None, ()))
            previews.append(replace(one, remembered=known is not None))
    return previews


def preview(
    file: InputFile, progress: Progress = SILENT, earlier: Preview | None = None
) -> Preview:
    """`earlier` is a preview of the same bytes, whose sheets are used again if they still hold."""
    same = earlier is not None and all(
        getattr(file.choices, name) == getattr(earlier.file.choices, name)
        for name in ("encoding", "separator")
    )
    reading = Reading(file, progress, earlier.sheets if earlier and same else None)
    try:
        sheets = reading.sheets
    except InputError as error:
        return Preview(file, None, None, error.findings)
    content = None
    try:
        content = _content(reading)
    except InputError as error:
        reading.findings += error.findings
    findings = by_severity(reading.findings)
    return Preview(file, sheets, content, findings, _excerpt(reading, sheets, findings))


def _content(reading: Reading) -> Content:
    if reading.role == "holdings":
        return holdings_in(reading)
    if reading.role == "reported":
        return reported_series(reading)
    if reading.role == "macro":
        return macro_series(reading, None)
    found = (
        assemble(read_quotes(reading))
        if reading.role == "prices"
        else assemble_rates(rate_quotes(reading))
    )
    reading.findings += found[1]
    return found[0]


def _excerpt(reading: Reading, sheets: Sheets, findings: tuple[Finding, ...]) -> Excerpt:
    wanted = reading.choices.sheet
    faulty = next((f.sheet for f in findings if f.severity == "error" and f.sheet), wanted)
    tables = [table for table in reading.tables if table.grid.name == faulty] or reading.tables
    if not tables:
        grid = next((each for each in sheets.grids if each.name == wanted), sheets.grids[0])
        tables = [_stand_in(reading, grid)]
    table, grid = tables[0], tables[0].grid
    tables = [each for each in tables if each.grid is grid]
    cells = {
        f: _cell_of(f, tables) for f in findings[:_MOST_PLACES] if f.sheet in (None, grid.name)
    }
    near = (row + step for row, _column in cells.values() if row is not None for step in (-1, 0, 1))
    wanted_rows = {*range(_FIRST_ROWS), *range(grid.height - _LAST_ROWS, grid.height), *near}
    rows = sorted(row for row in wanted_rows if 0 <= row < grid.height)
    marked = (column for _row, column in cells.values() if column is not None)
    columns = sorted(c for c in {*range(_MOST_COLUMNS), *marked} if 0 <= c < grid.width)
    selection = grid.select(np.array(rows, dtype=np.intp))
    by_column = [
        [c.strip() for run in grid.runs(column, selection) for c in run.split(JOINT)]
        for column in columns
    ]
    row_at, column_at = ({number: at for at, number in enumerate(each)} for each in (rows, columns))
    return Excerpt(
        sheet=grid.name,
        rows=tuple(rows),
        columns=tuple(columns),
        cells=tuple(zip(*by_column, strict=True)),
        names=tuple(table.names[column] for column in columns),
        roles=tuple(table.chosen_role(column) or table.roles.get(column) for column in columns),
        header_rows=frozenset(row for each in tables for row in each.header_rows),
        used_rows=frozenset(_used_rows(tables, rows)),
        places={
            f: (row_at.get(-1 if r is None else r), column_at.get(-1 if c is None else c))
            for f, (r, c) in cells.items()
        },
        turned=table.turned is not None,
    )


def _used_rows(tables: list[Table], rows: list[int]) -> list[int]:
    used = np.concatenate([table.rows if table.kept is None else table.kept for table in tables])
    return [row for row, is_used in zip(rows, np.isin(rows, used), strict=True) if is_used]


def _stand_in(reading: Reading, grid: Grid) -> Table:
    """Where no table was found, so that the user can still name the columns."""
    chosen = reading.choices.header_row or 0
    header = [chosen - 1] if 0 < chosen <= grid.height else []
    return Table(reading, grid, header, np.arange(min(chosen, grid.height), grid.height))


def _cell_of(finding: Finding, tables: list[Table]) -> tuple[int | None, int | None]:
    row = None if finding.row is None else finding.row - 1
    if (turned := tables[0].turned) is not None:
        letters = (at for at in range(tables[0].grid.height) if letter_of(at) == finding.column)
        return next(letters, None), None if row is None else row - turned
    names = next((table.names for table in tables if finding.column in table.names), None)
    return row, None if names is None else names.index(finding.column or "")
