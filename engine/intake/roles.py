"""What a file is for, going by what is in it."""

from dataclasses import replace

import numpy as np

from engine.findings import InputError
from engine.inputs import Role
from engine.intake.dated import Dated, dated_tables
from engine.intake.dates import month_readings, serial_readings
from engine.intake.files import InputFile
from engine.intake.grid import Grid
from engine.intake.headers import header_of
from engine.intake.naming import id_in_name
from engine.intake.pairs import pair_in
from engine.intake.reading import Reading
from engine.intake.sheets import Sheets
from engine.intake.vocabulary import is_one_of

_HEAD_ROWS = 40
_HEAD_COLUMNS = 60


def guess_roles(file: InputFile, sheets: Sheets) -> list[InputFile]:
    """The file in its likeliest role; a workbook once for each role that its sheets have."""
    by_role: dict[Role, list[Grid]] = {}
    for grid in sheets.grids:
        if grid.name not in sheets.hidden and (role := _role_of(file, grid)):
            by_role.setdefault(role, []).append(grid)
    if len(by_role) < 2:
        return [replace(file, role=next(iter(by_role), "holdings"))]
    return [
        replace(file, role=role).with_choices(sheet=grids[0].name if len(grids) == 1 else None)
        for role, grids in by_role.items()
    ]


def _role_of(file: InputFile, grid: Grid) -> Role | None:
    rows = np.flatnonzero(grid.filled)[:_HEAD_ROWS].tolist()
    head = [grid.texts(row)[:_HEAD_COLUMNS] for row in rows]
    for found in (_fields(cells, "reported") for cells in head):
        if "var" in found and found & {"actual", "hypothetical"}:
            return "reported"
    header = next((cells for cells in head if _heads_holdings(cells)), [])
    held, priced = _fields(header, "holdings"), _fields(header, "prices")
    if header and ("date" not in held or ("quantity" in held and "bar" not in priced)):
        return "holdings"
    try:
        reading = Reading(replace(file, role="prices"), sheets=Sheets((grid,)))
        dated = dated_tables(reading, month_readings)
    except InputError:
        return "holdings" if header else "prices"
    if not dated:
        return "holdings" if header else None
    codes, days = dated[0].table.coded(dated[0].date_columns[0])
    if header and len(days) < 3:
        return "holdings"
    if _names_rates(file, dated[0]):
        return "rates"
    closes = any(
        is_one_of(cell, "labels", "closes")
        for row in dated[0].table.stack
        for cell in row[:_HEAD_COLUMNS]
    )
    return "macro" if len(days) == len(codes) and _is_monthly(days) and not closes else "prices"


def _heads_holdings(cells: list[str]) -> bool:
    found = _fields(cells, "holdings")
    sized = found & {"quantity", "market_value", "base_value", "weight"}
    return bool(sized and found & {"id", "name", "account_code"})


def _fields(cells: list[str], role: str) -> set[str | None]:
    return {header_of(c, role).field for c in cells if c and not is_one_of(c, "labels", "vague")}


def _names_rates(file: InputFile, dated: Dated) -> bool:
    table = dated.table
    columns = [
        c for c in range(min(table.grid.width, _HEAD_COLUMNS)) if c not in dated.date_columns
    ]
    labels = [row[c] for row in table.stack[-1:] for c in columns if row[c]]
    fields = {header_of(text, "rates").field for text in labels}
    if "base" in fields or any(is_one_of(text, "columns", "rates", "close") for text in labels):
        return True
    if "id" in fields:
        column = next(c for c in columns if header_of(table.stack[-1][c], "rates").field == "id")
        labels = [cell.strip() for cell in table.sample(column)]
    elif "close" in fields or not labels:
        labels = [id_in_name(file.name.rpartition(".")[0])]
    return 2 * sum(pair_in(text) is not None for text in labels) > len(labels)


def _is_monthly(cells: list[str]) -> bool:
    """Dated by the month alone, or on first days: month-end prices are prices."""
    sample = [cell.strip() for cell in cells[:24]]
    if not any(map(serial_readings, sample)):
        return True
    return len(sample) > 3 and all(
        any(day.day == 1 for day in serial_readings(cell).values()) for cell in sample
    )
