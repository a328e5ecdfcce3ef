"""Plain tables: columns of numbers, records with labels, reported VaR and monthly series."""

import re
from dataclasses import dataclass

import numpy as np

from engine.findings import Finding, InputError, listed
from engine.i18n import msg
from engine.intake.date_column import Parser, read_dates
from engine.intake.dated import dated_tables, no_dates
from engine.intake.dates import month_readings, serial_readings
from engine.intake.facts import facts_in
from engine.intake.grid import Grid
from engine.intake.headers import header_of, is_known
from engine.intake.identifiers import looks_like_code, tidy_id
from engine.intake.numbers import is_number
from engine.intake.reading import Reading
from engine.intake.table import Table
from engine.intake.vocabulary import is_missing, is_one_of
from engine.market import MacroSeries, ReportedSeries
from engine.values import Dates, Floats

_HEAD_ROWS = 60
#: A rank behind that of every known name.
_LAST = 1000


@dataclass(frozen=True, eq=False)
class NumberTable:
    """`values` is rows × columns with NaN for a blank, oldest first where there are dates."""

    names: tuple[str, ...]
    dates: Dates | None
    values: Floats
    findings: tuple[Finding, ...]


class Records:
    """A table with a header, whose columns are asked for by `names`. `rows` count from 1."""

    def __init__(self, table: Table) -> None:
        self._table = table
        used = [
            c for c in range(table.grid.width) if any(r[c] for r in table.stack) or table.sample(c)
        ]
        self._columns = {table.names[column]: column for column in used}
        self.names = tuple(self._columns)
        self.rows = tuple((table.rows + 1).tolist())
        self.file, self.sheet = table.reading.file.name, table.grid.name

    @property
    def findings(self) -> tuple[Finding, ...]:
        return tuple(dict.fromkeys(self._table.reading.findings))

    def texts(self, name: str) -> list[str]:
        texts = self._table.texts(self._columns[name])
        return [re.sub(r"^(\d+)\.0$", r"\1", text) for text in texts]

    def numbers(self, name: str) -> Floats:
        """NaN for a blank or a mark for "missing"; 12% is 0.12. Refuses any other text."""
        table, column = self._table, self._columns[name]
        values = table.numbers(column)
        signed = np.array(["%" in cell or "％" in cell for cell in table.cells(column)])
        if signed.any() and (bare := ~signed & (np.abs(values) > 1)).any():
            at = int(bare.argmax())
            cause = msg(
                "“{text}” has no percent sign, though other cells of its column have one.",
                text=table.cell(at, column),
            )
            remedy = msg("Write all of its numbers in one way.")
            raise table.reading.refusal("percent-mixed", cause, remedy, **table.place(at, column))
        return values

    def is_numeric(self, name: str) -> bool:
        return self._table.is_numeric(self._columns[name])

    def field(self, field: str) -> str | None:
        """The column whose header is a known name for `id`, `name`, `date` or `year`."""
        headers = {name: header_of(name, "macro") for name in self.names}
        fitting = [name for name, header in headers.items() if header.field == field]
        return min(fitting, key=lambda name: headers[name].rank, default=None)


def plain_table(reading: Reading) -> Table:
    """The largest sheet's table: a header over the rows that are about as full as it is."""
    grids = reading.grids()
    grid = max(grids, key=lambda each: int(each.filled.sum()))
    if len(grids) > 1:
        cause = msg("Of several sheets, the largest was read: {name}.", name=grid.name or "")
        reading.note("sheet-guessed", "warning", cause, reading.settle("sheet=NAME"))
    header, first = _header_of(grid, reading.choices.header_row)
    rows, skipped = _body_of(grid, header, first)
    if not rows:
        raise no_rows(reading)
    if skipped:
        cause = msg("Rows of notes or totals were left out: {rows}.", rows=listed(skipped))
        reading.note("rows-skipped", "info", cause, sheet=grid.name, row=skipped[0])
    table = Table(reading, grid, header, np.array(rows, dtype=np.intp))
    reading.tables.append(table)
    if grid.width > 1:
        table.check_lengths()
    return table


def _body_of(grid: Grid, header: list[int], first: int) -> tuple[list[int], list[int]]:
    """The rows of data, and the numbers of those that were passed over."""
    names = grid.texts(header[-1]) if header else []
    filled = (np.flatnonzero(grid.filled[first:]) + first).tolist()
    if grid.width == 1:
        # An empty line in a lone column is a blank cell.
        numbered = [row for row in filled if any(map(str.isdigit, grid.row(row)[0]))]
        last = max(numbered, default=-1)
        return list(range(first, last + 1)), [row + 1 for row in filled if row > last]
    rows: list[int] = []
    skipped = []
    for row in filled:
        texts = grid.texts(row)
        if not (cells := [cell for cell in texts if cell]):
            continue
        lone = len(cells) == 1 and not is_number(cells[0]) and not looks_like_code(cells[0])
        units = not rows and not any(map(is_number, cells)) and is_missing(texts[0].strip("()[]"))
        # MAX is a ticker too.
        statistic = is_one_of(cells[0], "labels", "statistic") and not looks_like_code(cells[0])
        if lone or units or statistic or texts == names or is_one_of(cells[0], "labels", "total"):
            skipped.append(row + 1)
        else:
            rows.append(row)
    return rows, skipped


def no_rows(reading: Reading) -> InputError:
    remedy = msg("Check that it is the right file, or export it again.")
    return reading.refusal("no-rows", msg("The table has no rows of data."), remedy)


def _header_of(grid: Grid, chosen: int | None) -> tuple[list[int], int]:
    """The header's row, if there is one, and the first row of data."""
    if chosen is not None:
        return [chosen - 1] if 0 < chosen <= grid.height else [], chosen
    head = {row: grid.texts(row) for row in np.flatnonzero(grid.filled)[:_HEAD_ROWS].tolist()}
    fills = {row: sum(not is_missing(cell) for cell in cells) for row, cells in head.items()}
    usual = float(np.percentile(list(fills.values()), 70))
    full = [row for row in head if fills[row] > usual / 2 and fills[row] >= min(2, usual)]
    if not full:
        return [], grid.height
    first = next((row for row in full if _has_amounts(head[row])), None)
    if first is None:
        return full[:1], full[0] + 1
    above = [row for row in full if row < first]
    # Codes and years are digits too, so a header may hold some.
    worded = [row for row in above if not any(map(is_number, head[row]))] or above[:1]
    if not worded and grid.width > 1 and any(map(is_known, head[first])):
        worded = [first]
    if not worded:
        return [], first
    # Of a name and its unit or description below it, the name.
    header = max(worded, key=lambda row: (fills[row], sum(map(is_known, head[row])), row))
    return [header], header + 1


def _has_amounts(cells: list[str]) -> bool:
    return any(is_number(c) and not (c.isdecimal() and len(c) in (4, 6)) for c in cells)


def number_table(reading: Reading, parse: Parser = serial_readings) -> tuple[Table, NumberTable]:
    """Every column of numbers. A percent sign is dropped: 0.5% is 0.5."""
    found = dated_tables(reading, parse)
    found = [each for each in found if each.table.grid is found[0].table.grid]
    if len(reading.tables) > len(found):
        cause = msg(
            "Of several sheets, the first with dates was read: {name}.",
            name=found[0].table.grid.name or "",
        )
        reading.note("sheet-guessed", "warning", cause, reading.settle("sheet=NAME"))
    if not found:
        table, dates = plain_table(reading), []
    else:
        first, dates = found[0].table, found[0].date_columns
        if len(dates) > 1 or any(each.table.stack != first.stack for each in found):
            cause = msg("The sheet holds several tables, and one is needed here.")
            raise reading.refusal(
                "several-tables",
                cause,
                msg("Put all columns beside one column of dates."),
                **first.place(),
            )
        table = Table(
            reading,
            first.grid,
            first.header_rows,
            np.concatenate([each.table.rows for each in found]),
        )
        table.turned, table.titles = first.turned, first.titles
        table.check_lengths()
        reading.tables[:] = [table]
    table.roles = dict.fromkeys(dates, "date")
    names = _short_names(table)
    columns = [c for c in range(table.grid.width) if c not in dates and _is_wanted(table, c)]
    if not columns:
        raise reading.refusal(
            "column-missing",
            msg("The table has no column of numbers."),
            msg("Check that it is the right file, or export it again."),
        )
    table.roles.update(dict.fromkeys(columns, "series"))
    values = np.column_stack([_as_written(table, column) for column in columns])
    days, values = _by_date(table, dates[0], values, parse) if dates else (None, values)
    return table, NumberTable(
        tuple(names[c] for c in columns), days, values, tuple(reading.findings)
    )


def _short_names(table: Table) -> list[str]:
    """Of a stacked header, the lowest row that tells the columns apart."""
    for row in reversed(table.stack):
        if len(set(row[1:])) == len(row[1:]) and all(row[1:]):
            return [tidy_id(cell) or name for cell, name in zip(row, table.names, strict=True)]
    return table.names


def _is_wanted(table: Table, column: int) -> bool:
    if role := table.chosen_role(column):
        return role != "ignore"
    sample = [cell.strip() for cell in table.sample(column)]
    counts = len(sample) > 2 and sample in (
        [str(n + start) for n in range(len(sample))] for start in (0, 1)
    )
    return table.is_numeric(column) and not (counts and column == 0)


def _as_written(table: Table, column: int) -> Floats:
    values, unread, percent = table.lenient_numbers(column)
    if unread:
        raise table.not_a_number(unread[0], column)
    if not percent:
        return values
    signed = np.array(["%" in cell or "％" in cell for cell in table.cells(column)])
    return np.where(signed, np.round(values * 100, 12), values)


def _by_date(table: Table, column: int, values: Floats, parse: Parser) -> tuple[Dates, Floats]:
    days = read_dates(table, column, parse)
    order = np.argsort(days, kind="stable")
    days, values = days[order], values[order]
    again = np.flatnonzero(days[1:] == days[:-1])
    for at in again.tolist():
        if not np.array_equal(values[at], values[at + 1], equal_nan=True):
            cause = msg("{date} has two rows with different values.", date=days[at])
            place = table.place(int(order[at + 1]), column)
            raise table.reading.refusal(
                "conflicting-dates", cause, msg("Delete the wrong row."), **place
            )
    if len(again):
        table.reading.note(
            "repeated-rows", "info", msg("Rows that repeat an earlier one count once.")
        )
    return np.delete(days, again), np.delete(values, again, axis=0)


def reported_series(reading: Reading) -> ReportedSeries:
    table, numbers = number_table(reading)
    if numbers.dates is None:
        raise no_dates(reading)
    columns = [column for column, role in table.roles.items() if role == "series"]
    fields: dict[str, list[tuple[int, int]]] = {}
    powers, titled = [], facts_in(table.titles).power
    if titled:
        cause = msg("As the title says, amounts are in units of {size:,}.", size=10**titled)
        reading.note("amounts-scaled", "info", cause)
    for index, column in enumerate(columns):
        header = table.with_choice(column, header_of(numbers.names[index], "reported"))
        longer = header.rank >= 0 and _horizon(numbers.names[index]) > 1
        fields.setdefault(header.field or "", []).append((header.rank + _LAST * longer, index))
        powers.append(header.power or (0 if header.percent else titled))
        del table.roles[column]
    found = {}
    for field in ("var", "actual", "hypothetical"):
        ranked = sorted(fields.get(field, ()))
        if len(ranked) > 1 and ranked[0][0] == ranked[1][0]:
            cause = msg(
                "Several columns could be meant: {names}.",
                names=listed([numbers.names[i] for _rank, i in ranked]),
            )
            raise reading.refusal("column-ambiguous", cause, reading.settle(f"{field}=HEADER"))
        if ranked:
            index = ranked[0][1]
            found[field] = numbers.values[:, index] * 10.0 ** powers[index]
            table.roles[columns[index]] = field
            if field == "var":
                _question_var_header(table, columns[index])
    if "var" not in found or len(found) < 2:
        cause = msg(
            "The columns date, pnl and var are needed. Those with numbers are: {names}.",
            names=listed(list(numbers.names)),
        )
        raise reading.refusal(
            "column-missing", cause, reading.settle("var=HEADER", "actual=HEADER")
        )
    return ReportedSeries(
        numbers.dates,
        var=found["var"],
        actual=found.get("actual"),
        hypothetical=found.get("hypothetical"),
        file=reading.file.name,
    )


def _horizon(header: str) -> int:
    found = re.search(r"(?i)(?<![\d.])(\d{1,3})[ -]?(?:d\b|days?\b|[日天])", header)
    return int(found[1]) if found else 1


def _question_var_header(table: Table, column: int) -> None:
    """A horizon or a confidence in the header, which the backtest cannot take from there."""
    name, place = table.names[column], table.place(None, column)
    if (days := _horizon(name)) > 1:
        cause = msg("This is the VaR for {days} days, but each row's P&L is of one.", days=days)
        remedy = msg("Supply the one-day VaR. A longer one hides exceptions.")
        table.reading.note("reported-horizon", "warning", cause, remedy, **place)
    level = re.search(r"(?<![\d.])9\d(?:\.\d+)?(?!\d)", name)
    if level and float(level[0]) != 99:
        cause = msg("The header says that this VaR is at {level}%.", level=level[0])
        remedy = msg("Check that the confidence of the reported VaR is set to that.")
        table.reading.note("reported-confidence", "warning", cause, remedy, **place)


def macro_series(reading: Reading, name: str | None) -> MacroSeries:
    table, numbers = number_table(reading, month_readings)
    if numbers.dates is None:
        raise no_dates(reading)
    columns = [column for column, role in table.roles.items() if role == "series"]
    chosen = [
        i
        for i, column in enumerate(columns)
        if (
            numbers.names[i].casefold() == name.casefold()
            if name
            else table.chosen_role(column) == "series"
        )
    ]
    if name and not chosen:
        cause = msg("There is no series named {name}.", name=name)
        raise reading.refusal(
            "series-unknown", cause, msg("Choose from: {names}.", names=listed(list(numbers.names)))
        )
    index = chosen[0] if chosen else 0
    if not chosen and len(columns) > 1:
        cause = msg("Of several series, the first is used: {name}.", name=numbers.names[0])
        reading.note("column-guessed", "warning", cause, reading.settle("series=HEADER"))
    for column in set(columns) - {columns[index]}:
        del table.roles[column]
    known = ~np.isnan(numbers.values[:, index])
    months = numbers.dates[known].astype("datetime64[M]")
    if (again := months[1:] == months[:-1]).any():
        cause = msg(
            "The series has more than one value for {month}.", month=str(months[again.argmax()])
        )
        raise reading.refusal("not-monthly", cause, msg("Supply one value a month."))
    return MacroSeries(
        months.astype("datetime64[D]"), id=numbers.names[index], values=numbers.values[known, index]
    )
