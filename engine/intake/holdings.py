"""From the tables of a holdings file to its positions, NAV, date and currency."""

import datetime as dt
import math
from collections import Counter
from typing import Any

from engine.findings import Finding, listed
from engine.holdings import Holdings, Position
from engine.i18n import msg
from engine.intake.amounts import (
    FUND_CURRENCY,
    by_sign,
    currency_in,
    currency_of_values,
    weight_scale,
)
from engine.intake.dates import ORDERS, possible_orders, serial_readings
from engine.intake.facts import Facts, facts_around, facts_in, settled_date
from engine.intake.identifiers import code_of, exchange_of
from engine.intake.kinds import kind_in, kind_of
from engine.intake.ledger import sort_ledger
from engine.intake.lines import Line, add_groups, lines_of
from engine.intake.listing import Listing
from engine.intake.position_tables import find_listings
from engine.intake.reading import Reading
from engine.intake.records import no_rows
from engine.intake.sides import mark_shorts
from engine.intake.sorting import Sorted, Sorter
from engine.intake.table import Table
from engine.intake.vocabulary import is_one_of

#: The grouping column that holds the titles of a file's sections, accounts or sheets.
SECTION = "Section"
_BOARD_LOT = 100
#: In Taiwan, where it is written 張.
_TAIWAN_LOT = 1000
_MISMATCH = 0.02


def holdings_in(reading: Reading) -> Holdings:
    listings = find_listings(reading)
    facts = facts_around([listing.table for listing in listings])
    parts: list[tuple[Listing, Sorted]] = []
    as_of = None
    for listing in listings:
        lines, day = _of_one_day(listing, lines_of(listing, facts))
        earlier = [line for _listing, rows in parts for line in rows.positions]
        parts.append((listing, _sorted(listing, lines, earlier)))
        as_of = as_of or day
    footer = facts_in(line.cells for _listing, rows in parts for line in rows.notes)
    nav = _nav(parts, facts, footer, reading)
    _name_sections(parts)
    for listing, rows in parts:
        mark_shorts(listing, rows.positions)
    currencies = [
        currency_of_values(each, rows, by_sign(facts.currency, None, each)) for each, rows in parts
    ]
    positions = [
        position
        for (listing, rows), currency in zip(parts, currencies, strict=True)
        for position in _positions(listing, rows, nav, currency)
    ]
    if not positions:
        raise no_rows(reading)
    if as_of is None and facts.dates and not reading.choices.as_of:
        as_of = settled_date(facts.dates[0], reading)
    stated = next((each for each in currencies if each and each != FUND_CURRENCY), None)
    reading.findings += filter(None, (mismatch(each, reading.file.name) for each in positions))
    return Holdings(
        positions=tuple(positions),
        nav=nav,
        as_of=reading.choices.as_of or as_of,
        currency=stated or by_sign(facts.currency, None, listings[0]),
        file=reading.file.name,
    )


def _sorted(listing: Listing, lines: list[Line], earlier: list[Line]) -> Sorted:
    table = listing.table
    # First, since a row with a cell too many fails every later check for the wrong reason.
    sized = [
        line.at
        for line in lines
        if line.faults or "quantity" in line.numbers or (line.has_amount and len(line.cells) > 2)
    ]
    Table(table.reading, table.grid, table.header_rows, table.rows[sized]).check_lengths()
    is_ledger = "account_code" in listing.fields
    rows = sort_ledger(listing, lines) if is_ledger else Sorter(listing, lines, earlier).sort()
    add_groups(listing, rows.positions)
    table.kept = table.rows[[line.at for line in rows.positions]]
    if skipped := [int(table.rows[line.at]) + 1 for line in rows.notes]:
        cause = msg("Rows of notes or totals were left out: {rows}.", rows=listed(skipped))
        table.reading.note("rows-skipped", "info", cause, sheet=table.grid.name, row=skipped[0])
    if rows.totals:
        cause = msg("The positions agree with the printed total.")
        table.reading.note("total-agrees", "info", cause, **table.place(rows.totals[-1].at))
    return rows


def _of_one_day(listing: Listing, lines: list[Line]) -> tuple[list[Line], dt.date | None]:
    """A column of dates gives the as-of date, unless its rows have different ones."""
    table, reading = listing.table, listing.table.reading
    dated = [
        line for line in lines if line.has_amount and serial_readings(line.texts.get("date", ""))
    ]
    texts = list(dict.fromkeys(line.texts["date"] for line in dated))
    if not texts:
        return lines, None
    place = table.place(dated[0].at, listing.column("date"))
    if len(texts) == 1:
        return lines, None if reading.choices.as_of else settled_date(texts[0], reading, **place)
    orders = possible_orders(texts, map(serial_readings, texts)) or list(ORDERS)
    order = next((each for each in orders if each == reading.choices.date_order), orders[0])
    days = {text: serial_readings(text).get(order) for text in texts}
    if len(set(days.values())) == 1:
        return lines, days[texts[0]]
    wanted = reading.choices.as_of
    if wanted in days.values() and wanted is not None:
        kept = [line for line in lines if days.get(line.texts.get("date", ""), wanted) == wanted]
        cause = msg(
            "Only the rows of {date} are read. Left out: {count:,}.",
            date=wanted,
            count=len(lines) - len(kept),
        )
        reading.note("other-days-skipped", "info", cause, **table.place())
        return kept, wanted
    if len({line.label for line in dated}) == len(
        {(line.label, line.texts["date"]) for line in dated}
    ):
        cause = msg("The rows have different dates, so none is taken as the date of the holdings.")
        reading.note("dates-differ", "info", cause, **place)
        return lines, None
    cause = msg(
        "The same instruments are listed for several dates: {dates}. Choose the date to report "
        "on, or ignore the column if the rows are lots bought on those dates.",
        dates=listed(texts),
    )
    latest = max(day for day in days.values() if day)
    raise reading.refusal(
        "several-days",
        cause,
        reading.settle(f"as-of={latest}", f"ignore={place['column']}"),
        **place,
    )


def _nav(
    parts: list[tuple[Listing, Sorted]], facts: Facts, footer: Facts, reading: Reading
) -> float | None:
    lines = [line for _listing, rows in parts for line in rows.positions]
    column = {line.numbers["nav"] for line in lines if "nav" in line.numbers}
    in_rows = [rows.nav for _listing, rows in parts if rows.nav]
    titled = facts.nav or footer.nav
    nav = sum(in_rows) or titled or (column.pop() if len(column) == 1 else None)
    largest = max((abs(line.numbers.get("value", 0.0)) for line in lines), default=0.0)
    if nav is not None and (
        nav <= 0 or nav < largest / 10 or (nav < 10_000 and not largest and not in_rows)
    ):
        cause = msg("The NAV of {nav:,.4f} looks like that of one unit, and is not used.", nav=nav)
        reading.note("nav-per-unit", "info", cause)
        return None
    return nav


def _name_sections(parts: list[tuple[Listing, Sorted]]) -> None:
    several_sheets = len({listing.table.grid.name for listing, _rows in parts}) > 1
    lines = []
    for listing, rows in parts:
        titles = [cell for row in listing.table.titles[-1:] for cell in row if cell]
        title = (
            listing.table.grid.name
            if several_sheets
            else titles[0]
            if len(parts) > 1 and titles
            else ""
        )
        for line in rows.positions:
            line.section = line.section or title or ""
            lines.append(line)
    if len({line.section for line in lines}) > 1:
        for line in lines:
            line.groups.update({SECTION: line.section} if line.section else {})


def _positions(
    listing: Listing, rows: Sorted, nav: float | None, values_in: str | None
) -> list[Position]:
    scale = weight_scale(listing, rows.positions, nav)
    markets = Counter(
        id_
        for id_, _market in {
            (line.texts.get("id"), line.texts.get("exchange"))
            for line in rows.positions
            if "exchange" in line.texts
        }
    )
    positions = []
    for line in rows.positions:
        texts, kind = line.texts, kind_of(line)
        id_ = texts.get("id") or texts.get("name") or texts.get("asset_class") or line.cells[0]
        if markets[id_] > 1 and kind != "cash" and code_of(id_).symbol == id_.upper():
            id_ = f"{id_}.{exchange_of(texts.get('exchange', '')) or texts.get('exchange', '')}"
        if "kind" in texts and kind_in(texts["kind"]) is None:
            cause = msg(
                "The kind “{text}” is not known, so {id} is treated by its other columns.",
                text=texts["kind"],
                id=id_,
            )
            remedy = msg("Write security, cash, future, bond, option or money fund.")
            listing.table.reading.note(
                "kind-unknown",
                "warning",
                cause,
                remedy,
                instrument=id_,
                **listing.table.place(line.at, listing.column("kind")),
            )
        positions.append(
            Position(
                id=id_,
                name=texts.get("name"),
                asset_class=texts.get("asset_class"),
                kind=kind,
                underlying=texts.get("underlying") if kind != "cash" else None,
                groups=line.groups,
                row=int(listing.table.rows[line.at]) + 1,
                **{**_sizes(listing, line, kind, scale), **_currencies(listing, line, values_in)},
            )
        )
    return positions


def _sizes(listing: Listing, line: Line, kind: str, weight_unit: float) -> dict[str, Any]:
    numbers, table = dict(line.numbers), listing.table
    if "weight" in numbers and "weight" not in line.marks and weight_unit != 1:
        numbers["weight"] = float(f"{numbers['weight'] * weight_unit:.15g}")
    column = listing.column("quantity")
    if (
        column is not None
        and (listing.headers[column].lots or "張" in table.names[column])
        and kind == "security"
        and "quantity" in numbers
        and "multiplier" not in numbers
    ):
        size = _TAIWAN_LOT if "張" in table.names[column] else _BOARD_LOT
        numbers["quantity"] *= size
        cause = msg("Quantities are in board lots, taken as {size:,} shares each.", size=size)
        table.reading.note(
            "board-lots",
            "warning",
            cause,
            msg("State shares if a lot has another size."),
            **table.place(None, column),
        )
    side = line.texts.get("side", "")
    if is_one_of(side, "labels", "short"):
        for name in {"quantity", "value", "weight", "notional"} & numbers.keys():
            numbers[name] = -abs(numbers[name]) or 0.0
    elif side and not is_one_of(side, "labels", "long") and kind != "cash":
        cause = msg(
            "“{text}” says neither long nor short, so the row keeps the sign of its amounts.",
            text=side[:40],
        )
        table.reading.note(
            "side-unknown",
            "warning",
            cause,
            msg("Write long or short."),
            **table.place(line.at, listing.column("side")),
        )
    names = ("quantity", "weight", "price", "multiplier", "notional", "delta", "duration")
    return {"market_value": numbers.get("value"), **{name: numbers.get(name) for name in names}}


def _currencies(listing: Listing, line: Line, values_in: str | None) -> dict[str, Any]:
    stated = currency_in(listing, line, "currency")
    marks = {name: by_sign(mark, stated, listing) for name, mark in line.marks.items()}
    own = (
        currency_in(listing, line, "listing_currency")
        or stated
        or marks.get("local_value")
        or marks.get("price")
    )
    if (
        "listing_currency" in listing.fields
        and stated
        and values_in == FUND_CURRENCY
        and "fx_rate" not in listing.fields
    ):
        values_in = stated
    column = listing.column("price")
    if column is not None and listing.headers[column].currency == "GBX" and own in (None, "GBP"):
        own, values_in = "GBX", values_in or own
    of_value = (
        None if listing.table.reading.choices.values_in else marks.get("value")
    ) or values_in
    own = own or (None if of_value == FUND_CURRENCY else of_value)
    found: dict[str, Any] = {
        "currency": own,
        "value_currency": None if of_value == own else of_value,
    }
    numbers = line.numbers
    if found["value_currency"] and {"price", "value"} <= numbers.keys():
        product = abs(numbers.get("quantity", 0) * numbers["price"] * numbers.get("multiplier", 1))
        if numbers["value"] and not math.isclose(product, abs(numbers["value"]), rel_tol=_MISMATCH):
            # The price is in the instrument's currency, and a position has one for all amounts.
            found["price"] = None
    return found


def mismatch(position: Position, file: str | None) -> Finding | None:
    """Where the line's own quantity × price is at odds with its stated value."""
    quantity, price, value = position.quantity, position.price, position.market_value
    if not quantity or not price or value is None or position.kind in ("cash", "future"):
        return None
    product = abs(quantity * price * (position.multiplier or 1))
    # Bonds and pence are quoted per hundred, and an option's contract size may be left out.
    factors = {"bond": (1, 0.01, 10), "option": (1, 100, 1000, 10_000)}.get(position.kind, (1,))
    slack = 4 * _MISMATCH if position.kind == "bond" else _MISMATCH
    if any(
        abs(product * factor - abs(value))
        <= slack * abs(value) + 1 + 0.005 * abs(quantity) * factor
        for factor in factors
    ):
        return None
    return Finding(
        code="value-mismatch",
        severity="warning",
        message=msg(
            "{id}: quantity × price is {product:,.2f}, but the stated value is {value:,.2f}.",
            id=position.id,
            product=math.copysign(product, quantity),
            value=value,
        ),
        remedy=MISMATCH_REMEDY,
        file=file,
        row=position.row,
        instrument=position.id,
    )


MISMATCH_REMEDY = msg(
    "The stated value is used. Check the units and the currency; on the Data page, accept the "
    "value or adjust it to quantity × price."
)
