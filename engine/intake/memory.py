"""Mappings that a user made in the import dialog, kept for the next file with that header."""

import hashlib
import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Literal

import numpy as np

from engine.files import write_file
from engine.findings import InputError, refusal
from engine.folders import data_folder
from engine.i18n import msg
from engine.inputs import Role
from engine.intake.choices import Choices
from engine.intake.files import InputFile
from engine.intake.grid import Grid
from engine.intake.sheets import Sheets, read_sheets
from engine.intake.vocabulary import folded
from engine.values import Frozen

_MOST_MAPPINGS = 200
_HEAD_ROWS = 40
_DATE_IN_NAME = re.compile(r"(?<!\d)(19|20)\d\d([-_.年]?\d\d?){0,2}[月日]?(?!\d)|\s*\(\d+\)")


class Mapping(Frozen):
    """`header` is a digest of the header row, empty where there is none. `name` is the file's
    name without its dates.
    """

    role: Role
    header: str
    name: str
    choices: Choices


class _Memory(Frozen):
    format: Literal[1] = 1
    mappings: tuple[Mapping, ...] = ()


def _path() -> Path:
    return data_folder() / "mappings.json"


def _load() -> _Memory | None:
    """None for a file that this release cannot read, and so must not overwrite."""
    try:
        return _Memory.model_validate_json(_path().read_bytes())
    except FileNotFoundError:
        return _Memory()
    except (OSError, ValueError):
        return None


def _digest(grid: Grid, row: int) -> str:
    text = "|".join(folded(cell) for cell in grid.texts(row)).rstrip("|")
    return hashlib.sha256(text.encode("utf-8")).hexdigest()[:16]


def _name(file: InputFile) -> str:
    return _DATE_IN_NAME.sub("", file.name).casefold()


def mapping_of(
    file: InputFile, sheets: Sheets, sheet: str | None, header_row: int | None
) -> Mapping:
    """`header_row` counts from 0. The header is taken as it reads before any choice is made."""
    header = ""
    with suppress(InputError):
        if file.choices.encoding or file.choices.separator:
            sheets = read_sheets(replace(file, choices=Choices()))
        grid = next((each for each in sheets.grids if each.name == sheet), sheets.grids[0])
        header = (
            _digest(grid, header_row) if header_row is not None and header_row < grid.height else ""
        )
    choices = file.choices.replace(as_of=None)
    return Mapping(role=file.role, header=header, name=_name(file), choices=choices)


def remember(new: list[Mapping]) -> None:
    """Raises `InputError` where the mappings cannot be saved."""
    if (memory := _load()) is None:
        raise refusal(
            "mappings-unreadable",
            msg("The mapping was not remembered: the saved ones cannot be read."),
            msg("They are damaged, or come from a newer Tailmark. Try the newest version."),
            file=str(_path()),
        )
    latest = {
        (each.role, each.header, each.name): each for each in reversed((*new, *memory.mappings))
    }
    replaced = [
        each
        for each in (*new, *memory.mappings)
        if latest[each.role, each.header, each.name] is each
    ]
    kept = _Memory(mappings=tuple(replaced[:_MOST_MAPPINGS]))
    write_file(_path(), kept.model_dump_json(indent=1).encode("utf-8"))


def recalled(file: InputFile, sheets: Sheets) -> InputFile | None:
    """The file under the mapping that was last made for one like it."""
    mappings = (_load() or _Memory()).mappings
    if file.choices.sheet is not None:
        mappings = tuple(each for each in mappings if each.role == file.role)
    if not mappings:
        return None
    rows = {
        _digest(grid, row): row
        for grid in sheets.grids
        for row in np.flatnonzero(grid.filled)[:_HEAD_ROWS].tolist()
    }
    name = _name(file)
    fitting = [
        m
        for m in mappings
        if m.header in rows
        or (m.name == name and not m.choices.columns)
        or (m.name == name and not m.header)
    ]
    if not fitting:
        return None
    mapping = next((each for each in fitting if each.name == name), fitting[0])
    choices, role = mapping.choices, mapping.role
    if choices.header_row:
        choices = choices.replace(
            header_row=rows[mapping.header] + 1 if mapping.header in rows else None
        )
    if mapping.name != name:
        # Many vendors share "Date, Close", so what the numbers are goes with the file's name.
        role = role if choices.columns else file.role
        unbound = dict.fromkeys(("content", "unit", "values_in", "rate_base", "instrument"))
        choices = choices.replace(**unbound)
    if choices.sheet not in ("*", *(grid.name for grid in sheets.grids)):
        choices = choices.replace(sheet=None)
    found = replace(
        file, role=role, choices=choices.replace(sheet=file.choices.sheet or choices.sheet)
    )
    return None if (found.role, found.choices) == (file.role, file.choices) else found
