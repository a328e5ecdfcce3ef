"""Clues to the columns of a table of prices, in the wording of headers and in the cells."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from engine.intake.headers import Header, header_of
from engine.intake.identifiers import looks_like_code
from engine.intake.table import Table
from engine.intake.vocabulary import is_one_of, mentions

#: The fields that can be a series by themselves, those that refine one, and all with numbers.
LEVELS = ("close", "adjusted", "income", "yield")
VALUES = (*LEVELS, "previous_close", "dividend", "split", "factor", "cumulative")
MEASURES = (*VALUES, "bar", "return")


def spread(row: Sequence[str], columns: Sequence[int]) -> list[str]:
    """Each text carried to the right over the blanks that a merged cell leaves."""
    texts, last = list(row), ""
    for column in columns:
        last = texts[column] = row[column] or last
    return texts


def is_sparser(fields: list[str], labels: list[str], columns: list[int]) -> bool:
    return sum(bool(fields[c]) for c in columns) < sum(bool(labels[c]) for c in columns)


def joined_headers(labels: dict[int, str], role: str) -> dict[int, tuple[str, Header]]:
    """The instrument and the field of each column, if most headers join the two."""
    split = {c: pair for c, text in labels.items() if (pair := _split_field(text, role))}
    fields = {header.field for _label, header in split.values()}
    coded = all(looks_like_code(label) for label, _header in split.values())
    colons = all(re.search("[:：]", labels[column]) for column in split)
    priced = fields & {"close", "adjusted"} and (coded or len(fields) > 1 or colons)
    return split if priced and 2 * len(split) > len(labels) else {}


def _split_field(text: str, role: str) -> tuple[str, Header] | None:
    """The instrument and the field of a header that joins them: AAPL.Close, 收盘价_600036."""
    text = re.sub(r"[('\"]|\)$", " ", text).strip()
    cuts = [found.span() for found in re.finditer(r"[\s._:,|-]+", text)]
    pairs = [(text[:start], text[stop:]) for start, stop in cuts]
    for label, name in (*pairs, *(pair[::-1] for pair in reversed(pairs))):
        if len(name) > 1 and (header := header_of(name, role)).field in MEASURES:
            return label, header
    return None


def by_wording(label: str) -> Header | None:
    if looks_like_code(label):
        return None
    if mentions(label, "labels", "income"):
        return Header("income")
    funded = mentions(label, "kinds", "security") or "high" in label.casefold()
    return Header("yield") if mentions(label, "labels", "yields") and not funded else None


def is_counter(table: Table, column: int) -> bool:
    sample = [cell.strip() for cell in table.sample(column)]
    named = any(is_one_of(row[column], "columns", "prices", "ignore") for row in table.stack)
    return named or (
        all(map(str.isdecimal, sample))
        and len({abs(int(b) - int(a)) for a, b in pairwise(sample)}) == 1
    )


def close_of_bars(table: Table, columns: list[int]) -> int | None:
    """Of open, high, low and close in that order, known by the high and low enclosing the rest."""
    if not 4 <= len(columns) <= 8 or len(table.rows) < 5:
        return None
    first, high, low, last = (table.lenient_numbers(column)[0][:60] for column in columns[:4])
    enclosed = (high >= np.maximum(first, last)) & (low <= np.minimum(first, last))
    return columns[3] if enclosed.mean() > 0.95 and (low > 0.7 * high).mean() > 0.9 else None
