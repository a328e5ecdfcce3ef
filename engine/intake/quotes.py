"""The dated numbers in a file of prices or rates, one run for each instrument and field."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from engine.findings import InputError, listed
from engine.i18n import msg
from engine.intake.adjustments import distribution_in
from engine.intake.date_column import read_dates
from engine.intake.dated import dated_tables, no_dates, undated_row
from engine.intake.grid import Rows
from engine.intake.identifiers import code_of, exchange_of, tidy_id
from engine.intake.layout import Group, Layout
from engine.intake.naming import instrument_of
from engine.intake.reading import Reading
from engine.intake.vocabulary import currency_of, is_missing
from engine.values import Dates, Floats

#: With more of a column unreadable, or of its dates repeated, it is not what it was taken for.
_MOST_FAULTS = 0.3
_NAMED_FAULTS = 5


@dataclass(frozen=True, eq=False)
class Quote:
    """Values without gaps, on days that rise strictly."""

    id: str
    field: str
    dates: Dates
    values: Floats
    file: str
    name: str = ""
    currency: str | None = None


@dataclass(frozen=True)
class _Member:
    """One instrument's rows of a table, in order of date."""

    id: str
    name: str
    currency: str | None
    rows: Rows
    dates: Dates


def read_quotes(reading: Reading) -> list[Quote]:
    layouts = _layouts(reading)
    several = len({layout.table.grid.name for layout in layouts}) > 1
    quotes: list[Quote] = []
    for index, layout in enumerate(layouts):
        share = reading.progress.part(index / len(layouts), (index + 1) / len(layouts))
        reader = _Reader(layout, several)
        for done, group in enumerate(layout.groups):
            share.step(done / len(layout.groups))
            quotes += reader.quotes(group)
        reader.note_blanks()
    if not quotes:
        raise no_dates(reading)
    return _with_lost_zeros(quotes, reading)


def _layouts(reading: Reading) -> list[Layout]:
    """A sheet that holds something else, such as volumes or holdings, is passed over."""
    usable: list[Layout] = []
    refused: dict[str | None, InputError] = {}
    for dated in dated_tables(reading):
        layout = Layout(dated)
        try:
            layout.work_out()
        except InputError as error:
            if error.findings[0].code not in ("column-missing", "returns-not-prices"):
                raise
            refused.setdefault(dated.table.grid.name, error)
        else:
            usable.append(layout)
    if len({layout.table.grid.name for layout in usable}) > 1:
        usable = [layout for layout in usable if not layout.lists_holdings] or usable
    if not usable:
        raise next(iter(refused.values()), no_dates(reading))
    for finding in (each.findings[0] for each in refused.values()):
        cause = msg("{cause} The table was left out.", cause=finding.message)
        reading.findings.append(finding.replace(severity="warning", message=cause))
    usable[0].table.note_unused_choices()
    return usable


class _Reader:
    def __init__(self, layout: Layout, several_sheets: bool) -> None:
        self.layout, self.table, self.reading = layout, layout.table, layout.reading
        self._several_sheets = several_sheets
        self._days: dict[int, Dates] = {}
        #: Shared by the instruments of a wide table: its dated rows in order, and their dates.
        self._rising: dict[int, tuple[Rows, Dates]] = {}
        self._blanks = 0

    def quotes(self, group: Group) -> Iterator[Quote]:
        members = self._members(group)
        for field, column in group.columns.items():
            header = self.layout.headers[column]
            for kind, values in self._values(field, column, members, group.date_column):
                if (kind == "close" and "yield" not in group.columns) or kind in (
                    "adjusted",
                    "income",
                ):
                    self._blanks += (
                        int(np.isnan(values).sum()) if column == min(group.columns.values()) else 0
                    )
                for member in members:
                    dates, known = self._once_a_day(member, values[member.rows], column)
                    currency = (
                        member.currency
                        or group.currency
                        or header.currency
                        or self.layout.content.currency
                    )
                    currency = self.reading.choices.values_in or (
                        None if currency in ("$", "¥") else currency
                    )
                    if len(dates):
                        yield Quote(
                            member.id,
                            kind,
                            dates,
                            known,
                            self.reading.file.name,
                            member.name,
                            currency,
                        )

    def _values(
        self, field: str, column: int, members: list[_Member], date_column: int
    ) -> list[tuple[str, Floats]]:
        table = self.table
        values, unread, percent = table.lenient_numbers(column)
        if field in ("dividend", "split") and unread:
            return self._distributions(field, column, values, unread)
        undated = np.isnat(self._days[date_column]) & ~np.isnan(values)
        if undated.any():
            raise undated_row(table, int(undated.argmax()), date_column)
        if len(unread) > max(2, _MOST_FAULTS * (len(unread) + np.count_nonzero(~np.isnan(values)))):
            raise table.not_a_number(unread[0], column)
        if unread:
            self._note_unread(unread, column, members, self._days[date_column])
        if percent and self.reading.role == "prices" and field in ("close", "yield"):
            return [("yield", np.round(values * 100, 12))]
        power = self.layout.headers[column].power if field != "income" else 0
        return [(field, values * 10.0**power if power else values)]

    def _distributions(
        self, field: str, column: int, values: Floats, unread: list[int]
    ) -> list[tuple[str, Floats]]:
        """Dividends and splits that are written as sentences."""
        found = {"dividend": np.full(len(values), np.nan), "split": np.full(len(values), np.nan)}
        found[field] = values
        codes, cells = self.table.coded(column)
        for at in unread:
            text = cells[codes[at]].strip()
            if (both := distribution_in(text)) is not None:
                found["dividend"][at], found["split"][at] = both
            else:
                cause = msg(
                    "“{text}” was not understood as a dividend or a split, and is not applied.",
                    text=text[:60],
                )
                remedy = msg("Write the cash per share as a number, or supply adjusted prices.")
                self.reading.note(
                    "distribution-unread", "warning", cause, remedy, **self.table.place(at, column)
                )
        return list(found.items())

    def _note_unread(
        self, unread: list[int], column: int, members: list[_Member], days: Dates
    ) -> None:
        faulty = np.zeros(len(days), dtype=bool)
        faulty[unread] = True
        for member in members:
            rows = member.rows[faulty[member.rows]].tolist()
            for at in rows[:_NAMED_FAULTS]:
                cause = msg(
                    "“{text}” is not a number, so {id} has no value on {date}. Such cells: "
                    "{count:,}.",
                    text=self.table.cell(at, column)[:60],
                    id=member.id,
                    date=days[at],
                    count=len(rows),
                )
                remedy = msg(
                    "Correct the cell, or accept on the Data page that the day is left out."
                )
                place = {**self.table.place(at, column), "date": days[at].item()}
                self.reading.note(
                    "unreadable-price", "warning", cause, remedy, instrument=member.id, **place
                )

    def _members(self, group: Group) -> list[_Member]:
        if group.date_column not in self._days:
            self._days[group.date_column] = read_dates(self.table, group.date_column)
        days = self._days[group.date_column]
        if group.label is None and self.layout.is_long:
            return list(self._by_key(days))
        if group.date_column not in self._rising:
            order = _in_order(days)
            self._rising[group.date_column] = order, days[order]
        order, rising = self._rising[group.date_column]
        name, stated = group.name, self._first(self.layout.keys.get("currency"))
        if group.label is None:
            id_, name = instrument_of(self.table, self._several_sheets)
        else:
            only = self.reading.choices.instrument if len(self.layout.groups) == 1 else None
            id_ = only or tidy_id(group.label)
        return [_Member(id_, name, currency_of(stated), order, rising)]

    def _first(self, column: int | None) -> str:
        return "" if column is None else next(iter(self.table.sample(column)), "")

    def _by_key(self, days: Dates) -> Iterator[_Member]:
        keys = {key: self.table.coded(column) for key, column in self.layout.keys.items()}
        main = next(key for key in ("id", "base", "name", "currency") if key in keys)
        joined = keys[main][0]
        for key in sorted({"quote", "exchange", "currency"} & set(keys) - {main}):
            joined = joined.astype(np.int64) * len(keys[key][1]) + keys[key][0]
        order = np.argsort(joined, kind="stable").astype(np.int32)
        groups = np.split(order, np.flatnonzero(np.diff(joined[order])) + 1)
        parts = [rows for rows in (each[_in_order(days[each])] for each in groups) if len(rows)]
        texts = [
            {key: tidy_id(cells[codes[rows[-1]]]) for key, (codes, cells) in keys.items()}
            for rows in parts
        ]
        markets: dict[str, set[str]] = {}
        for each in texts:
            markets.setdefault(each[main], set()).add(each.get("exchange", ""))
        for rows, each in zip(parts, texts, strict=True):
            self.reading.progress.step(0.5)
            id_ = each[main]
            if is_missing(id_) and not id_.isupper():
                cause = msg("The row does not say which instrument it belongs to.")
                place = self.table.place(int(rows.min()), self.layout.keys[main])
                raise self.reading.refusal("id-missing", cause, msg("Fill in its code."), **place)
            if "quote" in each:
                id_ = f"{id_}/{each['quote']}"
            elif len(markets[id_] - {""}) > 1 and code_of(id_).symbol == id_.upper():
                id_ = f"{id_}.{exchange_of(each['exchange']) or each['exchange']}"
            currency = None if main == "currency" else currency_of(each.get("currency", ""))
            yield _Member(id_, each.get("name", ""), currency, rows, days[rows])

    def _once_a_day(self, member: _Member, values: Floats, column: int) -> tuple[Dates, Floats]:
        """Of two rows for one day, the later one in the file stands."""
        known = ~np.isnan(values)
        dates, rows = member.dates, member.rows
        if not known.all():
            dates, values, rows = dates[known], values[known], rows[known]
        again = np.flatnonzero(dates[1:] == dates[:-1])
        if not len(again):
            return dates, values
        conflicts = again[values[again] != values[again + 1]]
        if len(conflicts) > max(_NAMED_FAULTS, _MOST_FAULTS * len(dates)):
            raise self.reading.refusal(
                "dates-repeat",
                msg(
                    "{id} has several different values for most days, such as {date}.",
                    id=member.id,
                    date=dates[conflicts[0]],
                ),
                msg(
                    "Supply one closing price a day. If the rows belong to several instruments, "
                    "name the column that tells them apart. {otherwise}",
                    otherwise=self.reading.settle("id=HEADER"),
                ),
                **self.table.place(int(rows[conflicts[0] + 1]), column),
            )
        for at in conflicts[: 4 * _NAMED_FAULTS].tolist():
            cause = msg(
                "{id} has two values for {date}: {first:.10g} and {second:.10g}. The second is "
                "used.",
                id=member.id,
                date=dates[at],
                first=values[at],
                second=values[at + 1],
            )
            place = {**self.table.place(int(rows[at + 1]), column), "date": dates[at].item()}
            self.reading.note(
                "conflicting-dates",
                "warning",
                cause,
                CONFLICT_REMEDY,
                instrument=member.id,
                **place,
            )
        if len(conflicts) > 4 * _NAMED_FAULTS:
            cause = msg(
                "{id} has two values on {count:,} days, of which the first are listed.",
                id=member.id,
                count=len(conflicts),
            )
            day = dates[conflicts[4 * _NAMED_FAULTS]].item()
            self.reading.note(
                "series-conflict",
                "warning",
                cause,
                msg("Delete the wrong rows."),
                instrument=member.id,
                date=day,
            )
        if len(again) > len(conflicts):
            cause = msg("Rows that repeat an earlier one count once.")
            self.reading.note("repeated-rows", "info", cause, sheet=self.table.grid.name)
        return np.delete(dates, again), np.delete(values, again)

    def note_blanks(self) -> None:
        if self._blanks:
            cause = msg("Some dated rows have no value. Those days are left out of their series.")
            self.reading.note("blank-prices", "info", cause, sheet=self.table.grid.name)


CONFLICT_REMEDY = msg("Correct the file, or on the Data page accept this or enter the right price.")


def _in_order(days: Dates) -> Rows:
    """The rows that have a date, oldest first, and within a day as they stand."""
    return np.argsort(days, kind="stable")[: np.count_nonzero(~np.isnat(days))]


def _with_lost_zeros(quotes: list[Quote], reading: Reading) -> list[Quote]:
    """Among Shanghai's six-digit codes, 1 and 2142 are Shenzhen's with their zeros lost."""
    ids = list(dict.fromkeys(quote.id for quote in quotes))
    short = [id_ for id_ in ids if len(id_) < 6]
    if not (
        short and all(map(str.isdecimal, ids)) and any(re.fullmatch(r"[36]\d{5}", i) for i in ids)
    ):
        return quotes
    if any(id_.startswith("0") for id_ in ids) or any(int(id_) >= 4000 for id_ in short):
        return quotes
    cause = msg("Leading zeros were given back to the codes {codes}.", codes=listed(short))
    reading.note("zeros-restored", "info", cause)
    reading.findings[:] = [
        each.replace(instrument=each.instrument.zfill(6)) if each.instrument else each
        for each in reading.findings
    ]
    return [replace(quote, id=quote.id.zfill(6)) for quote in quotes]
