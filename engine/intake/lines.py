"""The rows of a table of positions as values, before it is known which of them are positions."""

import math
from dataclasses import dataclass, field

import numpy as np

from engine.i18n import msg
from engine.intake.dates import readings_of
from engine.intake.facts import Facts
from engine.intake.headers import unread_note
from engine.intake.identifiers import tidy_id
from engine.intake.listing import AMOUNTS, SIDES, VALUE_FIELDS, Listing
from engine.intake.numbers import shape_of
from engine.intake.vocabulary import currency_of, is_missing, is_one_of

_NUMBERS = (*AMOUNTS, "price", "fx_rate", "multiplier", "delta", "duration", "nav")
_MONEY = (*VALUE_FIELDS, *SIDES["value"], "notional", "nav")
_TEXTS = (
    *("account_code", "id", "name", "currency", "listing_currency", "date", "asset_class"),
    *("kind", "side", "underlying", "exchange", "row_type"),
)
_FEW_ROWS = 12
_MOST_GROUPS = 12


@dataclass
class Line:
    """`numbers` and `texts` hold the fields that have a value. `numbers["value"]` is the market
    value that counts. `marks` has the currency signs in the cells of numbers, and `faults` the
    columns whose cell should be a number and is not. `cells` are all the filled ones.
    """

    at: int
    cells: list[str]
    numbers: dict[str, float] = field(default_factory=dict)
    texts: dict[str, str] = field(default_factory=dict)
    marks: dict[str, str] = field(default_factory=dict)
    groups: dict[str, str] = field(default_factory=dict)
    faults: list[int] = field(default_factory=list)
    section: str = ""

    @property
    def label(self) -> str:
        return self.texts.get("account_code") or self.texts.get("id") or self.texts.get("name", "")

    @property
    def has_amount(self) -> bool:
        return any(name in self.numbers for name in AMOUNTS)


def lines_of(listing: Listing, facts: Facts) -> list[Line]:
    """A title's "单位：万元" scales the amounts whose header names no unit."""
    table = listing.table
    lines = [
        Line(at, [cell for cell in table.grid.texts(row) if not is_missing(cell)])
        for at, row in enumerate(table.rows.tolist())
    ]
    for name in _TEXTS:
        # A line without a ticker may still have a CUSIP.
        for column in listing.fields.get(name, [])[: None if name == "id" else 1]:
            for line, text in zip(lines, table.texts(column), strict=True):
                if text and (not is_missing(text) or (name == "id" and text in ("NA", "NAN"))):
                    line.texts.setdefault(
                        name, tidy_id(text) if name in ("id", "underlying") else text
                    )
    for name in _NUMBERS:
        if (found := listing.column(name)) is not None:
            power = facts.power if name in _MONEY else facts.count_power * ("quantity" in name)
            _add_numbers(listing, lines, name, found, power)
    value = listing.value_field or ""
    for line in lines:
        if value in line.numbers:
            line.numbers["value"] = line.numbers[value]
            line.marks.update({"value": line.marks[value]} if value in line.marks else {})
    for name in SIDES:
        _net(listing, lines, name)
    _note_doubts(listing)
    _note_unread_units(listing)
    return [line for line in lines if line.cells]


def _net(listing: Listing, lines: list[Line], name: str) -> None:
    """Long and short holdings that stand in two columns make one signed amount."""
    whole = listing.value_field if name == "value" else listing.column(name)
    if whole is not None and not {*SIDES[name]} <= listing.fields.keys():
        return
    for line in lines:
        long, short = (line.numbers.get(side) for side in SIDES[name])
        if long is not None or short is not None:
            line.numbers[name] = (long or 0.0) - abs(short or 0.0)
            if line.numbers[name] < 0:
                line.texts["side"] = "short"


def _note_unread_units(listing: Listing) -> None:
    table = listing.table
    for name in ("quantity", listing.value_field or "", "notional"):
        column, money = listing.column(name), name != "quantity"
        if (
            column is None
            or listing.headers[column].power
            or (money and table.reading.choices.unit)
        ):
            continue
        if note := unread_note(table.names[column], "holdings"):
            cause = msg(
                "“{text}” in this header is not understood, so the numbers are taken as they "
                "stand.",
                text=note,
            )
            remedy = (
                table.reading.settle("unit=1", "unit=1000")
                if money
                else msg("State shares if a lot has another size.")
            )
            place = table.place(None, column)
            table.reading.note("unit-unknown", "warning", cause, remedy, **place)


def _add_numbers(listing: Listing, lines: list[Line], name: str, column: int, power: int) -> None:
    table, header = listing.table, listing.headers[column]
    if name == "local_value" and not table.is_numeric(column):
        # Some brokers put the currency under this header, and the amount in the next column.
        for line, text in zip(lines, table.texts(column), strict=True):
            line.marks.update({name: code} if (code := currency_of(text)) else {})
        return
    values, unread, _percent = table.lenient_numbers(column)
    scale = header.power or power
    for line, cell, value in zip(lines, table.cells(column), values.tolist(), strict=True):
        if not math.isnan(value) and (shape := shape_of(cell)):
            if name == "price" and shape.percent:
                value = round(value * 100, 10)
            elif scale and not shape.power:
                value = float(f"{value * 10.0**scale:.15g}")
            line.numbers[name] = value
            if mark := "%" if shape.percent else shape.currency:
                line.marks[name] = mark
    for at in unread:
        lines[at].faults.append(column)


def _note_doubts(listing: Listing) -> None:
    table = listing.table
    for name in ("quantity", "market_value", "weight", "price"):
        columns = listing.fields.get(name, [])
        if not columns or listing.headers[columns[0]].rank < 0:
            continue
        remedy = table.reading.settle(f"{name.replace('_', '-')}=HEADER")
        first, rest = listing.headers[columns[0]], [listing.headers[c] for c in columns[1:2]]
        if (
            rest
            and rest[0].rank == first.rank
            and table.cells(columns[0]) != table.cells(columns[1])
        ):
            cause = msg(
                "Two columns have a header of this meaning. This one is used, not {other}.",
                other=table.names[columns[1]],
            )
            table.reading.note(
                "column-ambiguous", "warning", cause, remedy, **table.place(None, columns[0])
            )
        elif (
            is_one_of(table.names[columns[0]], "labels", "vague")
            and len(listing.fields.keys() & {"quantity", "market_value"}) == 1
        ):
            cause = msg(
                "This header may mean a quantity or a value. Check how the column was read."
            )
            remedy = table.reading.settle("quantity=HEADER", "market-value=HEADER")
            table.reading.note(
                "column-ambiguous", "warning", cause, remedy, **table.place(None, columns[0])
            )


def add_groups(listing: Listing, lines: list[Line]) -> None:
    """Any column of words that repeat is one to group by."""
    table, count = listing.table, 0
    rows = np.array([line.at for line in lines], dtype=np.intp)
    for column, header in enumerate(listing.headers):
        if header.field not in (None, "group", "portfolio", "exchange", "asset_class"):
            continue
        texts = [
            "" if is_missing(text) else text
            for text in np.array(table.texts(column), dtype=object)[rows]
        ]
        distinct = set(texts) - {""}
        if header.field is None:
            worded = not table.is_numeric(column) and not any(map(readings_of, list(distinct)[:3]))
            repeats = len(lines) <= _FEW_ROWS or len(distinct) <= 0.6 * len(lines)
            if not (
                worded
                and repeats
                and any(row[column] for row in table.stack)
                and count < _MOST_GROUPS
            ):
                continue
        if not distinct or (header.field == "portfolio" and len(distinct) == 1):
            continue
        if header.field == "portfolio":
            cause = msg(
                "The file lists {count:,} funds or portfolios, and they are added together.",
                count=len(distinct),
            )
            remedy = msg("For a report on one of them, keep only its rows in the file.")
            table.reading.note(
                "several-funds", "warning", cause, remedy, **table.place(None, column)
            )
        count += 1
        table.roles.setdefault(column, "group")
        for line, text in zip(lines, texts, strict=True):
            line.groups.update({table.names[column]: text} if text else {})
