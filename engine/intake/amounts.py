"""The units of a holdings table: the currency of its values, and whether weights are percent."""

import math
from collections import Counter

from engine.findings import Severity
from engine.i18n import msg
from engine.intake.lines import Line
from engine.intake.listing import VALUE_FIELDS, Listing
from engine.intake.sorting import Sorted
from engine.intake.vocabulary import currency_of, is_chinese

#: ISO 4217's "no currency": the amounts are in the fund's own, which the file does not name.
FUND_CURRENCY = "XXX"
_DOLLARS = ("USD", "HKD", "TWD", "AUD", "CAD", "SGD", "NZD", "MXN")
_CLOSE = 0.01


def currency_in(listing: Listing, line: Line, field: str) -> str | None:
    text = line.texts.get(field)
    if text is None:
        return None
    if code := currency_of(text) or (
        text.upper() if len(text) == 3 and text.isascii() and text.isalpha() else None
    ):
        return by_sign(code, None, listing)
    cause = msg("“{text}” is not a currency.", text=text[:40])
    remedy = msg("Write its three-letter code, such as CNY or USD.")
    place = listing.table.place(line.at, listing.column(field))
    raise listing.table.reading.refusal("currency-unknown", cause, remedy, **place)


def by_sign(mark: str | None, stated: str | None, listing: Listing) -> str | None:
    """The currency that a sign stands for, next to the one that the line states."""
    if mark == "$":
        return stated if stated in _DOLLARS else "USD"
    if mark == "¥":
        chinese = any(is_chinese(cell) for row in listing.table.stack for cell in row)
        return stated if stated in ("CNY", "CNH", "JPY", "TWD") else "CNY" if chinese else None
    return None if mark == "%" else mark


def currency_of_values(listing: Listing, rows: Sorted, titled: str | None) -> str | None:
    """The one currency that all values are in; None where each is in its line's own."""
    name = listing.value_field
    if chosen := listing.table.reading.choices.values_in:
        return chosen
    if name is None or name == "local_value":
        return None
    lines = rows.positions
    stated = {currency_in(listing, line, "currency") for line in lines} - {None}
    only = next(iter(stated)) if len(stated) == 1 else None
    if mark := listing.headers[listing.fields[name][0]].currency:
        return by_sign(mark, only, listing)
    at_par = Counter(
        currency_in(listing, each, "currency") or currency_in(listing, each, "listing_currency")
        for each in lines
        if each.numbers.get("fx_rate") == 1
    )
    chinese = any(is_chinese(cell) for row in listing.table.stack for cell in row)
    own = titled or (next(iter(at_par)) if len(at_par) == 1 else None)
    if "listing_currency" in listing.fields:
        return only or own or FUND_CURRENCY
    if name == "base_value" or "local_value" in listing.fields or "account_code" in listing.fields:
        return own or ("CNY" if chinese else FUND_CURRENCY)
    return _by_arithmetic(listing, rows, stated, own)


def _by_arithmetic(
    listing: Listing, rows: Sorted, stated: set[str | None], own: str | None
) -> str | None:
    """Values that can be added up across currencies, or that need the rate, are in the fund's."""
    lines = [line for line in rows.positions if line.numbers.get("value")]
    if any("value" in line.marks for line in lines):
        return None
    reading, place = (
        listing.table.reading,
        listing.table.place(None, listing.column("market_value")),
    )
    remedy = reading.settle("values-in=CODE")
    priced = [line for line in lines if {"price", "quantity"} <= line.numbers.keys()]
    unconverted = [line for line in priced if not _is_product(line, 1)]
    converted = any(_is_product(line, line.numbers.get("fx_rate", 1)) for line in unconverted)
    if converted or (len(stated) > 1 and (rows.totals or _follow_weights(lines))):
        cause = msg(
            "The market values add up across currencies, so they are taken to be in the fund's "
            "own currency."
        )
        reading.note("value-currency", "info", cause, remedy, **place)
        return own or FUND_CURRENCY
    if len(stated) > 1:
        cause = msg("Each market value is taken to be in the currency of its own row.")
        severity: Severity = "info" if priced and not unconverted else "warning"
        reading.note("value-currency", severity, cause, remedy, **place)
    return None


def _follow_weights(lines: list[Line]) -> bool:
    """Whether value over weight is the same for the largest position in each currency."""
    weighted = sorted(
        (each for each in lines if each.numbers.get("weight")),
        key=lambda each: abs(each.numbers["weight"]),
    )
    navs = list(
        {
            each.texts.get("currency"): each.numbers["value"] / each.numbers["weight"]
            for each in weighted
        }.values()
    )
    return len(navs) > 1 and max(navs) - min(navs) < 0.03 * abs(max(navs))


def _is_product(line: Line, rate: float) -> bool:
    numbers = line.numbers
    product = abs(
        numbers.get("quantity", 0) * numbers.get("price", 0) * numbers.get("multiplier", 1)
    )
    rates = (rate, 1 / rate) if rate else ()
    return any(
        math.isclose(product * each, abs(numbers.get("value", 0)), rel_tol=_CLOSE) for each in rates
    )


def weight_scale(listing: Listing, lines: list[Line], nav: float | None) -> float:
    """What turns a weight without a percent sign into a fraction."""
    table, column = listing.table, listing.column("weight")
    bare = [line for line in lines if "weight" in line.numbers and "weight" not in line.marks]
    if column is None or not bare:
        return 1.0
    if chosen := table.reading.choices.weights:
        return 0.01 if chosen == "percent" else 1.0
    total = sum(abs(line.numbers["weight"]) for line in bare)
    valued = sum(abs(line.numbers.get("value", 0)) for line in bare)
    if nav and valued:
        return 0.01 if total > 10 * valued / nav else 1.0
    headed = listing.headers[column].percent
    # A workbook shows 0.25 as 25% under a header that says percent.
    whole = 0.8 <= total <= 1.05 if table.grid.separator is None else 0.98 <= total <= 1.02
    percent = (
        not whole
        if headed
        else total > 5 or len(bare) < sum("weight" in line.numbers for line in lines)
    )
    if not 0.8 <= total * (0.01 if percent else 1) <= 1.2 or (headed and not percent):
        cause = msg(
            "The weights are read so that they add up to {total:.1%} of the NAV.",
            total=total * (0.01 if percent else 1),
        )
        remedy = table.reading.settle("weights=percent", "weights=fraction")
        decisive = listing.column("quantity", *VALUE_FIELDS) is None
        table.reading.note(
            "weights-unit",
            "warning" if decisive else "info",
            cause,
            remedy,
            **table.place(None, column),
        )
    return 0.01 if percent else 1.0
