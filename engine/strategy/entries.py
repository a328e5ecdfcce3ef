"""Cells as people type or paste them."""

import csv
import io
import math
import re
import unicodedata

from engine.strategy.assessment import Entry

_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?")


def parse_entry(text: str) -> Entry | None:
    """A number where the text is one, None for a blank, else the text itself."""
    plain = unicodedata.normalize("NFKC", text).strip().replace("−", "-")
    if not plain:
        return None
    digits = plain.removesuffix("%").strip()
    try:
        number = float(digits.replace(",", "") if _THOUSANDS.fullmatch(digits) else digits)
    except ValueError:
        return text.strip()
    if not math.isfinite(number):
        return text.strip()
    return number / 100 if plain.endswith("%") else number


def show_entry(entry: Entry | None) -> str:
    if entry is None:
        return ""
    return entry if isinstance(entry, str) else f"{entry:.15g}"


def parse_grid(text: str) -> list[list[str]]:
    """The rows of cells in text copied from a spreadsheet."""
    rows = csv.reader(io.StringIO(text.rstrip("\r\n"), newline=""), delimiter="\t")
    return [row or [""] for row in rows]
