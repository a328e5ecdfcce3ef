"""Finding the tables that have a row for each date, by their dates and not by their headers."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from engine.findings import InputError, listed
from engine.i18n import msg
from engine.intake.date_column import Parser, not_a_date
from engine.intake.dates import readings_of, serial_readings
from engine.intake.grid import Grid, Rows, letter_of
from engine.intake.headers import header_of
from engine.intake.numbers import is_number
from engine.intake.reading import Reading
from engine.intake.table import Table
from engine.intake.vocabulary import is_missing, mentions

_HEAD_ROWS = 200
_HEAD_COLUMNS = 40
_MOST_HEADER_ROWS = 10
_MONTH_DAYS = 35


@dataclass
class Dated:
    """A table and its columns of dates: several where each instrument has its own."""

    table: Table
    date_columns: list[int]


def dated_tables(reading: Reading, parse: Parser = serial_readings) -> list[Dated]:
    """From every sheet in question. May be empty."""
    found: list[Dated] = []
    skipped = []
    for grid in reading.grids():
        try:
            tables = _Finder(reading, grid, parse).tables()
        except InputError:
            reading.tables += [each.table for each in found]
            raise
        found += tables
        skipped += [] if tables else [grid.name]
    reading.tables += [each.table for each in found]
    if found and skipped:
        cause = msg(
            "Sheets without a table of dates were left out: {names}.", names=listed(skipped)
        )
        reading.note("sheets-skipped", "info", cause)
    return found


def no_dates(reading: Reading) -> InputError:
    return reading.refusal(
        "no-dates",
        msg("No column of dates with numbers beside it was found."),
        msg(
            "Check that it is the right file, and that it has rows of data. {otherwise}",
            otherwise=reading.settle("date=HEADER"),
        ),
    )


class _Finder:
    def __init__(self, reading: Reading, grid: Grid, parse: Parser) -> None:
        self.reading, self.parse, self.turned = reading, parse, None
        self._open(grid)
        across = next((row for row, cells in self.head.items() if _dates_across(cells)), None)
        self.outer_titles = [cells for row, cells in self.head.items() if across and row < across]
        if across is not None:
            self.turned = across
            self._open(grid.transposed(across))

    def _open(self, grid: Grid) -> None:
        self.grid = grid
        self.head: dict[int, list[str]] = {}
        for row in np.flatnonzero(grid.filled)[
            : max(30, min(_HEAD_ROWS, 100_000 // grid.width))
        ].tolist():
            cells = grid.texts(row)
            if any(cell.strip("-=_ ") for cell in cells):
                self.head[row] = cells

    def tables(self) -> list[Dated]:
        if (start := self._first_row()) is None:
            return []
        first, columns = start
        body = np.flatnonzero(self.grid.filled[first:]).astype(np.int32) + first
        whole = self._table([row for row in self.head if row < first], body, columns[0], None)
        dated = np.zeros(len(body), dtype=bool)
        for column in columns:
            codes, cells = whole.coded(column)
            dated |= np.array([bool(self.parse(cell.strip())) for cell in cells])[codes]
        try:
            return [Dated(table, columns) for table in self._cut(whole, dated, columns[0])]
        except InputError:
            self.reading.tables.append(whole)
            raise

    def _first_row(self) -> tuple[int, list[int]] | None:
        """The first row of data, and its columns of dates."""
        chosen = self.reading.choices.header_row if self.turned is None else None
        rows = [row for row in self.head if row >= (chosen or 0)]
        for index, row in enumerate(rows):
            cells = self.head[row]
            columns = [
                column
                for column in range(min(self.grid.width, _HEAD_COLUMNS))
                if self.parse(cells[column]) and self._starts_dates(rows[index : index + 4], column)
            ]
            if columns and any(is_number(c) for at, c in enumerate(cells) if at not in columns):
                column = min(columns, key=lambda column: self._rank(row, column))
                while index and self._is_early_row(self.head[rows[index - 1]], column):
                    index -= 1
                return rows[index], self._paired(rows[index], column)
        return None

    def _is_early_row(self, cells: list[str], column: int) -> bool:
        """A row of data before the first one that has a number, even if its date is misspelt."""
        cell = cells[column]
        misspelt = sum(map(str.isdigit, cell)) >= 6 > sum(map(str.isalpha, cell)) + 3
        return bool(self.parse(cell)) or (misspelt and sum(map(is_number, cells)) > is_number(cell))

    def _rank(self, row: int, column: int) -> float:
        """The lower, the surer the header above is that these are the dates; 1000 if it is
        silent.
        """
        above = [cells[column] for at, cells in self.head.items() if at < row and cells[column]]
        chosen = self.reading.choices.columns
        if role := next((chosen[k] for k in (*above, letter_of(column)) if k in chosen), None):
            return -1 if role == "date" else np.inf
        headers = [header_of(text, self.reading.role) for text in above[-_MOST_HEADER_ROWS:]]
        return min((each.rank for each in headers if each.field == "date"), default=1000)

    def _starts_dates(self, rows: Sequence[int], column: int) -> bool:
        cells = [self.head[row][column] for row in rows]
        rank = self._rank(rows[0], column)
        if rank != 1000:
            return rank < 1000
        if len(cells) < 2 or not self.parse(cells[1]):
            return False
        if readings_of(cells[0]) or not is_number(cells[0]):
            return True
        # Without a header, numbers are dates only where they lead the row and tick like days.
        days = [next(iter(each.values())) for each in map(self.parse, cells) if each]
        steps = [(later - earlier).days for earlier, later in pairwise(days)]
        ticks = all(0 < s * np.sign(steps[0]) <= _MONTH_DAYS for s in steps)
        return (
            ticks
            and not any(self.head[rows[0]][:column])
            and not any(readings_of(c) for c in self.head[rows[0]][1:_HEAD_COLUMNS])
        )

    def _paired(self, row: int, first: int) -> list[int]:
        """Further columns of dates, each with numbers of its own to its right."""
        cells, rank = self.head[row], self._rank(row, first)
        columns = [first]
        for column in range(first + 2, self.grid.width - 1):
            spelt = not is_number(cells[column]) and bool(readings_of(cells[column]))
            if spelt or (rank < 1000 and self.parse(cells[column])):
                own = self._rank(row, column)
                if (own == rank or (spelt and own == 1000 and self._is_unnamed(row, column))) and (
                    is_number(cells[column + 1]) or is_missing(cells[column + 1])
                ):
                    columns.append(column)
        return columns

    def _is_unnamed(self, row: int, column: int) -> bool:
        above = [cells[column] for at, cells in self.head.items() if at < row][-1:]
        bare = above[0].rstrip("0123456789._ ") if above else ""
        return not bare or header_of(bare, self.reading.role).field == "date"

    def _cut(self, whole: Table, dated: np.ndarray, column: int) -> Iterator[Table]:
        """One table for each run of dates that has a header or a title of its own above it."""
        if dated.all():
            yield whole
            return
        last = int(np.flatnonzero(dated)[-1])
        breaks: dict[int, list[int]] = {}
        skipped = []
        following = np.flatnonzero(dated)
        for at in np.flatnonzero(~dated).tolist():
            row = int(whole.rows[at])
            cells = self.grid.texts(row)
            if all(map(is_missing, cells)):
                continue
            if self._is_data(cells, column, whole, at > last):
                raise _undated(whole, at, column, cells[column])
            if at < last and not _is_summary(cells):
                breaks.setdefault(int(following[np.searchsorted(following, at)]), []).append(row)
            else:
                skipped.append(row + 1)
        previous = whole
        for start, stop in pairwise([0, *breaks, len(dated)]):
            rows = whole.rows[start:stop][dated[start:stop]]
            previous = self._table(breaks.get(start, []), rows, column, previous)
            if len(rows):
                yield previous
        if skipped and self.turned is None:
            cause = msg("Rows of notes or totals were left out: {rows}.", rows=listed(skipped))
            self.reading.note("rows-skipped", "info", cause, sheet=self.grid.name, row=skipped[0])

    def _is_data(self, cells: list[str], column: int, whole: Table, in_footer: bool) -> bool:
        """Whether a row without a date has values that would be lost."""
        if cells in whole.stack or _is_summary(cells):
            return False
        if header_of(cells[column], self.reading.role).field == "date":
            return False
        if not any(is_number(cell) for at, cell in enumerate(cells) if at != column):
            return False
        worded = sum(map(str.isalpha, cells[column])) > sum(map(str.isdigit, cells[column]))
        return not (
            in_footer
            and (worded or (column > 0 and not cells[column] and sum(map(bool, cells)) < 3))
        )

    def _table(self, above: list[int], rows: Rows, column: int, previous: Table | None) -> Table:
        header = self._header_among(above, column) if above else []
        if previous is None and (chosen := self.reading.choices.header_row) is not None:
            header = [row for row in above if chosen and row >= chosen - 1]
        inherited = previous.header_rows if previous else []
        table = Table(self.reading, self.grid, header or inherited, rows)
        titles = [self.grid.texts(row) for row in above if row not in header]
        table.titles = titles or (previous.titles if previous else self.outer_titles)
        table.turned = self.turned
        return table

    def _header_among(self, above: list[int], column: int) -> list[int]:
        """The rows just above the data that say something about its columns."""
        header: list[int] = []
        for row in reversed(above[-_MOST_HEADER_ROWS:]):
            cells = self.grid.texts(row)
            lone = sum(map(bool, cells)) == 1 and any(cells[: column + 1])
            names_dates = header_of(cells[column], self.reading.role).field == "date"
            apart = bool(header) and not self.grid.filled[row + 1 : header[0]].all()
            if header and (apart or (lone and not names_dates)):
                break
            if not lone or names_dates:
                header.insert(0, row)
        return header


def _dates_across(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    if len(filled) < 4 or not all(map(readings_of, filled[-3:])):
        return False
    return sum(bool(readings_of(cell)) for cell in set(filled)) >= max(3, len(filled) - 4)


def _is_summary(cells: list[str]) -> bool:
    label = next(cell for cell in cells if cell)
    worded = mentions(label, "labels", "total") or mentions(label, "labels", "statistic")
    return worded and any(map(is_number, cells))


def _undated(table: Table, at: int, column: int, cell: str) -> InputError:
    if not is_missing(cell):
        return not_a_date(table, cell, table.place(at, column))
    return undated_row(table, at, column)


def undated_row(table: Table, at: int, column: int) -> InputError:
    cause, remedy = msg("The row has values but no date."), msg("Add its date, or delete the row.")
    return table.reading.refusal("date-missing", cause, remedy, **table.place(at, column))
