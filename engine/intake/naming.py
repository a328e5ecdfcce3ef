"""The instrument of a table that does not name it in a header or a column."""

import re
from pathlib import PurePath

from engine.intake.dates import readings_of
from engine.intake.headers import is_known
from engine.intake.identifiers import looks_like_code, tidy_id
from engine.intake.table import Table
from engine.intake.vocabulary import folded, folded_words, is_one_of, words

_NUMBERED = re.compile(r"(?<![\w.])(?:[A-Za-z]{2}[.#]?)?\d{6}(?:\.[A-Za-z]{2,4})?(?![\d])")


def instrument_of(table: Table, several_sheets: bool) -> tuple[str, str]:
    """Its id and its name: from the user, a title, the sheet's name or the file's name."""
    reading = table.reading
    if reading.choices.instrument:
        return reading.choices.instrument, ""
    for cells in reversed(table.titles):
        if found := _in_title([cell for cell in cells if cell]):
            return found
    sheet = table.grid.name or ""
    unnamed = is_one_of(sheet.rstrip("0123456789 "), "labels", "default_sheet")
    yearly = re.fullmatch(r"(19|20)\d\d年?", sheet)
    if several_sheets and not (unnamed or yearly or is_known(sheet)):
        return tidy_id(sheet), ""
    return id_in_name(PurePath(reading.file.name).stem), ""


def _in_title(cells: list[str]) -> tuple[str, str] | None:
    if len(cells) == 1:
        cells = re.split(r"\s*[:：]\s*", cells[0], maxsplit=1)
    if len(cells) > 1 and is_one_of(cells[0], "labels", "instrument") and cells[1]:
        return tidy_id(cells[1]), ""
    text = " ".join(cells)
    codes = [code for code in _NUMBERED.findall(text) if not _is_month(code)]
    if len(codes) == 1:
        rest = text.replace(codes[0], " ").strip(" ()（）").split()
        return codes[0], rest[0].strip("()（）") if rest and not rest[0].isascii() else ""
    alone = looks_like_code(text) and not readings_of(text) and not _is_noise(text)
    return (text, "") if alone and not is_known(text) and not _is_month(text) else None


def id_in_name(stem: str) -> str:
    """The one part of a file's name that is a code, or else the name less words like "history"."""
    stem = re.sub(r"\s*\(\d+\)$", "", stem)
    for noise in words("labels", "file_noise"):
        stem = stem if noise.isascii() else stem.removesuffix(noise) or stem
    parts = [
        part for part in re.split(r"[_\s]+", stem) if not (_is_noise(part) or readings_of(part))
    ]
    codes = [
        part for part in parts if looks_like_code(part) and not re.fullmatch(r"(19|20)\d\d", part)
    ]
    if (
        len(codes) == 1
        and (len(codes[0]) > 2 or len(parts) == 1)
        and (len(codes[0]) > 3 or not codes[0].isdecimal() or len(parts) == 1)
    ):
        return codes[0]
    return parts[0] if len(parts) == 1 else stem


def _is_noise(text: str) -> bool:
    return not text or (len(text) > 1 and folded(text) in folded_words("labels", "file_noise"))


def _is_month(code: str) -> bool:
    return re.fullmatch(r"(19|20)\d\d(0[1-9]|1[0-2])", code) is not None
