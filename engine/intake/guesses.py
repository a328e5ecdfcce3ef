"""What the columns of a table of positions are, where only their cells tell."""

from itertools import combinations

import numpy as np

from engine.findings import InputError, listed
from engine.i18n import msg
from engine.intake.dates import readings_of
from engine.intake.grid import letter_of
from engine.intake.identifiers import looks_like_code, tidy_id
from engine.intake.listing import AMOUNTS, LABELS, Listing
from engine.intake.numbers import is_number
from engine.intake.table import Table
from engine.intake.vocabulary import currency_of, is_missing

_MOST_COLUMNS = 100
_HEAD_ROWS = 100


def complete(listing: Listing) -> None:
    """Works out from the cells what the headers leave open, or asks."""
    table = listing.table
    free = [
        c
        for c, header in enumerate(listing.headers[:_MOST_COLUMNS])
        if header.field is None and table.sample(c)
    ]
    guessed: dict[str, int] = {}
    if listing.column(*LABELS) is None and (column := _id_column(table, free)) is not None:
        guessed["id"] = column
    numeric = [c for c in free if table.is_numeric(c) and c != guessed.get("id")]
    if listing.column(*AMOUNTS) is None:
        guessed.update(_by_arithmetic(table, numeric))
    if not table.stack:
        texts = [
            c
            for c in free
            if c not in numeric and c != guessed.get("id") and not readings_of(table.sample(c)[0])
        ]
        coined = [c for c in texts if all(currency_of(cell) for cell in table.sample(c))]
        named = [
            c
            for c in texts
            if c not in coined and len(set(table.sample(c))) == len(table.sample(c))
        ]
        guessed.update(
            {
                key: found[0]
                for key, found in (("currency", coined), ("name", named))
                if found and key not in listing.fields
            }
        )
    elif listing.column("currency", "listing_currency") is None:
        guessed.update(_currency_column(table, [c for c in free if c not in guessed.values()]))
    for name, column in guessed.items():
        listing.assign(column, name)
        table.roles[column] = name
    if listing.column(*LABELS) is None or listing.column(*AMOUNTS) is None:
        raise _missing(listing)
    if guessed:
        flags = [
            f"{name.replace('_', '-')}={letter_of(column)}" for name, column in guessed.items()
        ]
        cause = msg(
            "The headers do not say what these columns are. From their cells: {roles}.",
            roles=", ".join(flags),
        )
        table.reading.note(
            "column-guessed",
            "warning",
            cause,
            table.reading.settle("quantity=HEADER"),
            **table.place(),
        )


def _currency_column(table: Table, free: list[int]) -> dict[str, int]:
    """Under an unknown header. Left unread, foreign holdings would carry no currency risk."""
    for column in free:
        texts = set(table.texts(column)) - {""}
        coded = [text for text in texts if text.isupper() and currency_of(text, by_name=False)]
        if len(coded) > 1 and all(text in coded or is_missing(text) for text in texts):
            return {"currency": column}
    return {}


def _id_column(table: Table, free: list[int]) -> int | None:
    for column in free:
        sample = [tidy_id(cell) for cell in table.sample(column)]
        counts = sample[:3] in (["0", "1", "2"], ["1", "2", "3"])
        coded = sum(
            looks_like_code(c) and not readings_of(c) and (c.isdecimal() or not is_number(c))
            for c in sample
        )
        if not counts and 2 * coded > len(sample) and 2 * len(set(sample)) > len(sample):
            return column
    return next(
        (c for c in free if not table.is_numeric(c) and not readings_of(table.sample(c)[0])), None
    )


def _by_arithmetic(table: Table, numeric: list[int]) -> dict[str, int]:
    """Two columns whose product is a third are quantity, price and value; the whole one counts."""
    if not 3 <= len(numeric) <= 12:
        return {}
    values = {column: table.lenient_numbers(column)[0][:_HEAD_ROWS] for column in numeric}
    found = []
    for first, second in combinations(numeric, 2):
        product = values[first] * values[second]
        whole = [c for c in (first, second) if np.all(np.nan_to_num(values[c]) % 1 == 0)]
        for third in set(numeric) - {first, second}:
            agree = np.isclose(product, values[third], rtol=1e-3)[~np.isnan(product)]
            if len(whole) == 1 and len(agree) and agree.mean() > 0.8:
                found.append(
                    {
                        "quantity": whole[0],
                        "price": first + second - whole[0],
                        "market_value": third,
                    }
                )
    # With a cost price and a cost beside them, nothing says which product is the market's.
    return found[0] if len(found) == 1 else {}


def _missing(listing: Listing) -> InputError:
    table = listing.table
    names = listed([table.names[c] for c in range(min(table.grid.width, 20)) if table.sample(c)])
    if listing.column(*LABELS) is None:
        cause = msg(
            "No column of instrument codes or names was recognised among: {names}.", names=names
        )
        remedy = table.reading.settle("id=HEADER")
    else:
        cause = msg(
            "No column of quantities, market values or weights was recognised among: {names}.",
            names=names,
        )
        remedy = table.reading.settle("quantity=HEADER", "market-value=HEADER", "weight=HEADER")
    if not table.stack:
        cause = msg(
            "The table has no header, so its columns go by their letters. {cause}", cause=cause
        )
    row = table.header_rows[0] + 1 if table.header_rows else None
    return table.reading.refusal("column-missing", cause, remedy, sheet=table.grid.name, row=row)
