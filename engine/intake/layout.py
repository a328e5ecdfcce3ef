"""Which instrument and which field each column of a table of prices or rates holds.

One scheme covers wide, long and single-instrument tables, and those with stacked headers: every
column gets a field and a label, and the columns with one label make up one instrument.
"""

from dataclasses import dataclass, field, replace
from pathlib import PurePath

import numpy as np

from engine.findings import InputError, Severity, listed
from engine.i18n import msg
from engine.intake.clues import (
    LEVELS,
    MEASURES,
    VALUES,
    by_wording,
    close_of_bars,
    is_counter,
    is_sparser,
    joined_headers,
    spread,
)
from engine.intake.dated import Dated
from engine.intake.dates import readings_of
from engine.intake.grid import letter_of
from engine.intake.headers import Header, header_of
from engine.intake.identifiers import looks_like_code, tidy_id
from engine.intake.pairs import pair_in
from engine.intake.vocabulary import currency_of, mentions

KEYS = ("id", "name", "currency", "exchange", "base", "quote")


@dataclass
class Group:
    """The columns of one label, by field. The label is None where the header names no
    instrument.
    """

    label: str | None
    date_column: int
    columns: dict[str, int] = field(default_factory=dict)
    name: str = ""
    currency: str | None = None


class Layout:
    """`keys` are the columns that tell rows apart in a long table. `content` is what a bare
    column of numbers holds, as far as a title, the sheet's name or the file's name says.
    """

    def __init__(self, dated: Dated) -> None:
        self.table, self.dates = dated.table, dated.date_columns
        self.reading, self.role = self.table.reading, self.table.reading.role
        self.others = [c for c in range(self.table.grid.width) if c not in self.dates]
        self.stack = self._aligned_stack()
        self.content = self._content()
        self.headers: dict[int, Header] = {}
        self.labels: dict[int, str] = {}
        self.keys: dict[str, int] = {}
        self.groups: list[Group] = []
        self._field_row: int | None = None
        self._label_row: int | None = None

    def work_out(self) -> None:
        table = self.table
        table.roles = dict.fromkeys(self.dates, "date")
        self._find_keys()
        self._find_fields()
        for column in self.others:
            self._apply_choice(column)
        self._gather()
        table.roles.update({column: key for key, column in self.keys.items()})
        if not any(
            set(group.columns) & {*LEVELS, "previous_close", "cumulative"} for group in self.groups
        ):
            raise self._no_close()

    def _aligned_stack(self) -> list[list[str]]:
        """R and others write no header over the dates, which shifts the rest one to the left."""
        table, grid = self.table, self.table.grid
        if len(table.stack) == 1 and grid.separator and self.dates == [0]:
            short = (grid.lengths[table.rows] == grid.lengths[table.header_rows[0]] + 1).all()
            if short and table.stack[0][0] and self._header(table.stack[0][0]).field != "date":
                table.stack = [["", *table.stack[0][:-1]]]
                return table.stack
        table.check_lengths()
        return table.stack

    def _header(self, text: str) -> Header:
        if self.role == "rates" and (pair := pair_in(text)) and pair[1]:
            return Header()
        return header_of(text, self.role)

    def _content(self) -> Header:
        if chosen := self.reading.choices.content:
            return Header(chosen)
        titles = [cell for row in self.table.titles for cell in row if cell]
        names = [self.table.grid.name or "", PurePath(self.reading.file.name).stem]
        for text in (*titles, *names):
            header = self._header(text)
            if header.field in MEASURES and (header.field != "close" or text in titles):
                return header
            if self.role == "prices" and len(text) < 80:
                if mentions(text, "qualifiers", "unadjusted"):
                    return Header("close")
                if mentions(text, "qualifiers", "adjusted"):
                    return Header("adjusted")
        return Header("close")

    def _find_keys(self) -> None:
        best: dict[str, int] = {}
        for column in self.others:
            named = (self._header(row[column]) for row in self.stack)
            header = self.table.with_choice(column, next((h for h in named if h.field), Header()))
            key = header.field
            if key in KEYS and header.rank < best.get(key, 1000) and self._is_key(column, header):
                self.keys[key], best[key] = column, header.rank
        if not {"id", "name", "base"} & set(self.keys):
            self._find_unnamed_key()

    def _is_key(self, column: int, header: Header) -> bool:
        """A ticker such as ID or CODE heads a column of prices, not of codes."""
        sample = [cell.strip() for cell in self.table.sample(column)]
        priced = self.table.is_numeric(column) and not all(tidy_id(c).isdecimal() for c in sample)
        return bool(sample) and (header.rank < 0 or not priced)

    def _find_unnamed_key(self) -> None:
        """Dates that repeat are told apart by the first column that reads like codes or names."""
        table = self.table
        codes, dates = table.coded(self.dates[0])
        if self.role == "rates" and "currency" in self.keys:
            return
        for column in self.others[:4]:
            named = any(self._header(row[column]).field for row in self.stack)
            sample = [tidy_id(cell) for cell in table.sample(column)]
            textual = not table.is_numeric(column)
            repeats = len(dates) <= 0.6 * len(codes) and (
                textual or all(map(str.isdecimal, sample))
            )
            unheaded = not self.stack and textual and all(map(looks_like_code, sample))
            if named or not sample or table.chosen_role(column) or not (repeats or unheaded):
                continue
            own, distinct = table.coded(column)
            pairs = np.sort(codes.astype(np.int64) * len(distinct) + own)
            if len(distinct) <= len(own) / 2 and np.mean(np.diff(pairs) == 0) < 0.05:
                self.keys["id"] = column
                cause = msg("This column was taken to name the instrument of each row.")
                remedy = self.reading.settle("id=HEADER")
                self.reading.note(
                    "column-guessed", "info", cause, remedy, **table.place(None, column)
                )
                return

    def _find_fields(self) -> None:
        columns = [column for column in self.others if column not in self.keys.values()]
        scores = [self._field_score(row, columns) for row in self.stack]
        if any(scores):
            self._field_row = int(np.argmax(scores))
            self._by_field_row(self.stack[self._field_row], columns)
            return
        numeric = [column for column in columns if self.table.is_numeric(column)]
        self._note_text_columns(sorted(set(columns) - set(numeric)))
        if self.is_long:
            self.headers = dict.fromkeys(numeric, self.content) if len(numeric) == 1 else {}
        elif not self.stack:
            self._without_header(numeric)
        else:
            self._by_label_row(numeric)

    @property
    def is_long(self) -> bool:
        named = {"id", "name", "base"} | ({"currency"} if self.role == "rates" else set())
        return bool(named & set(self.keys))

    @property
    def lists_holdings(self) -> bool:
        fields = {header_of(cell, "holdings").field for row in self.stack for cell in row[:40]}
        return (
            self.is_long
            and bool(fields & {"quantity", "market_value", "weight"})
            and len(self.table.coded(self.dates[0])[1]) == 1
        )

    def _field_score(self, row: list[str], columns: list[int]) -> float:
        """Above 0 for a row of fields. LOW and OPEN are tickers where other tickers abound."""
        texts = [row[column] for column in columns if row[column]]
        fields = [self._header(text).field for text in texts]
        known = sum(each in MEASURES for each in fields)
        unknown = [text for text, each in zip(texts, fields, strict=True) if each is None]
        levels = sum(each in LEVELS for each in fields)
        if not self.is_long:
            if sum(map(looks_like_code, unknown)) >= known + (levels > 0 and known > 1):
                return 0
            if not levels and known < 2 and unknown:
                return 0
        return known + levels

    def _by_field_row(self, row: list[str], columns: list[int]) -> None:
        labels = None if self.is_long else self._find_labels(columns)
        texts = spread(row, columns) if labels and is_sparser(row, labels, columns) else row
        carried = spread(labels, range(len(labels))) if labels else None
        for column in columns:
            header = self._header(texts[column])
            if header.field is None:
                named = (self._header(other[column]) for other in self.stack)
                header = next((h for h in named if h.field and not labels), header)
            if (
                header.field == "close"
                and self.content.field in LEVELS
                and not self._beside_adjusted(row, texts[column])
            ):
                header = replace(header, field=self.content.field)
            self.headers[column] = header
            if carried and carried[column]:
                self.labels[column] = carried[column]

    def _beside_adjusted(self, row: list[str], text: str) -> bool:
        stated = mentions(text, "qualifiers", "unadjusted") and not self.reading.choices.content
        return stated or any(self._header(cell).field == "adjusted" for cell in row[:20])

    def _find_labels(self, columns: list[int]) -> list[str] | None:
        """The header row that names the instruments: by code for choice, else by name."""
        best: tuple[float, ...] = (0,)
        for index, row in enumerate(self.stack):
            texts = {row[c] for c in (*columns, *self.dates) if self._is_label(row[c], c)}
            if index == self._field_row or not texts or self._is_currency_row(row, columns):
                continue
            side = self._header(row[self.dates[0]]).field
            coded = side == "id" or 2 * sum(map(looks_like_code, texts)) > len(texts)
            if self._field_row is not None and len(texts) == 1 and not (coded or side == "name"):
                continue
            score = (min(len(texts), 0.8 * len(columns)), coded, side == "date", index)
            if score > best:
                best, self._label_row = score, index
        return None if self._label_row is None else self.stack[self._label_row]

    def _is_label(self, text: str, column: int) -> bool:
        if column in self.dates:
            own = len(self.dates) > 1 or looks_like_code(text)
            return own and bool(text) and not self._header(text).field
        return bool(text) and not (readings_of(text) and not text.isdecimal())

    def _is_currency_row(self, row: list[str], columns: list[int]) -> bool:
        cells = [row[column] for column in columns if row[column]]
        stacked = self.role == "prices" and len(self.stack) > 1
        return stacked and bool(cells) and all(map(currency_of, cells))

    def _by_label_row(self, columns: list[int]) -> None:
        labels = self._find_labels(columns) or [""] * self.table.grid.width
        joined = joined_headers({column: labels[column] for column in columns}, self.role)
        unnamed = []
        for column in columns:
            label, header = labels[column], self.content
            if not label and column - 1 in self.dates and len(self.dates) > 1:
                label = labels[column - 1]
            if pair := joined.get(column):
                label, header = pair
            elif self.role == "prices" and not self.reading.choices.content:
                header = by_wording(label) or header
            if column < self.dates[0] and is_counter(self.table, column):
                continue
            if label or len(columns) == 1:
                self.headers[column] = header
                self.labels.update({column: label} if label else {})
            else:
                unnamed.append(letter_of(column))
        if unnamed:
            cause = msg(
                "Columns of numbers without a header were left out: {names}.", names=listed(unnamed)
            )
            remedy = msg("Write each instrument's code above its column.")
            self.reading.note("column-unnamed", "warning", cause, remedy, **self.table.place())

    def _without_header(self, columns: list[int]) -> None:
        close = columns[0] if len(columns) == 1 else close_of_bars(self.table, columns)
        if close is not None:
            self.headers[close] = self.content
            cause = msg(
                "There is no header. Column {letter} was read as the price.",
                letter=letter_of(close),
            )
            remedy = self.reading.settle("close=LETTER")
        else:
            self.headers = dict.fromkeys(columns, self.content)
            self.labels = {column: letter_of(column) for column in columns}
            cause = msg("There is no header, so each column is a series named by its letter.")
            remedy = msg("Write each instrument's code above its column.")
        severity: Severity = "info" if len(columns) == 1 else "warning"
        self.reading.note("no-header", severity, cause, remedy, **self.table.place())

    def _note_text_columns(self, columns: list[int]) -> None:
        named = [
            c
            for c in columns
            if any(row[c] and not self._header(row[c]).field for row in self.stack)
        ]
        if named and not self.is_long:
            names = listed([self.table.names[column] for column in named])
            cause = msg("Columns without numbers were left out: {names}.", names=names)
            self.reading.note("column-empty", "info", cause, **self.table.place())

    def _apply_choice(self, column: int) -> None:
        role = self.table.chosen_role(column)
        if role == "series":
            own = self.headers.get(column, Header())
            kept = own.field in LEVELS
            self.headers[column] = own if kept else Header(self.reading.choices.content or "close")
            if column not in self.labels or self._field_row is not None:
                self.labels[column] = self.table.names[column]
        elif role is not None:
            self.headers[column] = self.table.with_choice(
                column, self.headers.get(column, Header())
            )
            if role in VALUES and self._field_row is None:
                self._as_fields()

    def _as_fields(self) -> None:
        """A column that is called the close shows that the headers are fields, not instruments."""
        for column in list(self.labels):
            if self.table.chosen_role(column) != "series":
                del self.labels[column]
                if self.table.chosen_role(column) is None:
                    del self.headers[column]

    def _gather(self) -> None:
        groups: dict[tuple[str | None, int, int], Group] = {}
        wide = self._field_row is None
        for column, header in sorted(self.headers.items(), key=lambda pair: pair[1].rank):
            if header.field is None or header.field not in VALUES:
                continue
            label = self.labels.get(column)
            dates = self.dates[max(0, int(np.searchsorted(self.dates, column)) - 1)]
            group = groups.setdefault((label, dates, -1), Group(label, dates))
            if (rival := group.columns.get(header.field)) is not None:
                if self.headers[rival].rank != header.rank:
                    continue
                # Both are read, so that any difference between them comes to light.
                group = groups.setdefault((label, dates, column), Group(label, dates))
            group.columns[header.field] = column
            self.table.roles[column] = "series" if wide and label else header.field
        self.groups = sorted(groups.values(), key=lambda group: min(group.columns.values()))
        self._describe()

    def _describe(self) -> None:
        """Names and currencies from the header's other rows."""
        columns = list(self.labels)
        for index, row in enumerate(self.stack):
            if index in (self._field_row, self._label_row) or not columns:
                continue
            priced = self._is_currency_row(row, columns)
            named = len({row[column] for column in columns}) > len(self.groups) / 2
            named &= len(self.groups) > 1 or self._header(row[self.dates[0]]).field == "name"
            for group in self.groups:
                text = row[min(group.columns.values())]
                if priced:
                    group.currency = currency_of(text)
                elif named and not readings_of(text):
                    group.name = group.name or text

    def _no_close(self) -> InputError:
        found = [self.table.names[column] for column in self.others]
        if "return" in {self.content.field, *(header.field for header in self.headers.values())}:
            cause = msg("The file holds returns, not prices.")
            remedy = msg(
                "Supply prices. The fit and backtest commands take returns with --input returns."
            )
            return self.reading.refusal("returns-not-prices", cause, remedy, **self.table.place())
        cause = msg("No column of prices was recognised among: {names}.", names=listed(found))
        remedy = self.reading.settle("close=HEADER", "content=close")
        row = self.table.header_rows[-1] + 1 if self.table.header_rows else None
        return self.reading.refusal(
            "column-missing", cause, remedy, sheet=self.table.grid.name, row=row
        )
