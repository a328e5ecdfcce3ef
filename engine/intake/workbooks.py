"""Excel and OpenDocument workbooks: xlsx, xlsm, xlsb, xls and ods."""

import datetime as dt
import io
import re
import struct
import zipfile
from collections.abc import Iterator
from typing import IO, Any

from engine.findings import Finding, InputError, refusal
from engine.i18n import msg
from engine.intake import limits
from engine.intake.grid import JOINT, NATIVE, Grid
from engine.progress import Cancelled, Progress

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")
_CHUNK = 2**20
_FILLED_CELL = re.compile(rb'c r="([A-Z]{1,3})(\d{1,9})"[^>/]*>')
_UNCALCULATED = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")
_XLSB_DIMENSIONS = b"\x94\x01\x10"
_LARGEST_EXACT = 1e15


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND))


def read_workbook(data: bytes, progress: Progress) -> tuple[list[Grid], list[str], list[Finding]]:
    """Every worksheet, the names of the hidden ones among them, and any findings."""
    from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

    try:
        findings = _check_package(data, progress.part(0, 0.2)) if data.startswith(_ZIP) else []
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
        grids = []
        for index, each in enumerate(sheets):
            share = progress.part(0.2, 1).part(index / len(sheets), (index + 1) / len(sheets))
            grids.append(Grid.of_rows(_rows(book.get_sheet_by_name(each.name), share), each.name))
        hidden = [each.name for each in sheets if each.visible != SheetVisibleEnum.Visible]
        return grids, hidden, findings
    except (InputError, Cancelled, KeyboardInterrupt, MemoryError):
        raise
    # The reader's panics on a damaged file are not Exceptions.
    except BaseException as error:
        if isinstance(error, PasswordError) or (data.startswith(_COMPOUND) and _ENCRYPTED in data):
            raise _encrypted() from None
        raise refusal(
            "workbook-damaged",
            msg("The workbook is damaged or incomplete ({cause}).", cause=str(error)[:120]),
            msg("Open it in Excel and save it again, or export it anew."),
        ) from None


def _encrypted() -> InputError:
    return refusal(
        "workbook-encrypted",
        msg("The workbook is encrypted."),
        msg("Open it in Excel, remove the password, and save a copy to load here."),
    )


def _check_package(data: bytes, progress: Progress) -> list[Finding]:
    """Refuses what would exhaust the memory, before the reader lays out every cell."""
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        parts = package.infolist()
        if sum(part.file_size for part in parts) > limits.MOST_UNPACKED_BYTES:
            raise refusal(
                "workbook-too-large",
                msg(
                    "The workbook unpacks to more than the limit of {size:,.0f} MB.",
                    size=limits.MOST_UNPACKED_BYTES / 2**20,
                ),
                msg("Save the sheet as CSV, or split the workbook."),
            )
        if any(part.flag_bits & 1 for part in parts):
            raise _encrypted()
        if not any(re.search(r"workbook\.(xml|bin)$|^content\.xml$", p.filename) for p in parts):
            raise refusal(
                "not-a-table",
                msg("This is a ZIP archive or another kind of document, not a workbook."),
                msg("Unpack it, or save the table as an Excel or CSV file."),
            )
        sheets = [
            part for part in parts if re.search(r"worksheets/[^/]+\.(xml|bin)$", part.filename)
        ]
        uncalculated = False
        for part in sheets:
            with package.open(part) as sheet:
                if part.filename.endswith("bin"):
                    cells = _binary_span(sheet)
                else:
                    cells, found = _scan(sheet, part.file_size, progress)
                    uncalculated |= found
            if cells > limits.MOST_CELLS:
                raise limits.too_many_cells()
    return [_on_formulas()] if uncalculated else []


def _on_formulas() -> Finding:
    return Finding(
        code="formulas-uncalculated",
        severity="warning",
        message=msg("Some formulas were saved without a result, and are read as blank."),
        remedy=msg("Open the workbook in Excel and save it again."),
    )


def _scan(sheet: IO[bytes], size: int, progress: Progress) -> tuple[int, bool]:
    """Rows × columns up to the furthest cell with content, since a sheet's own claim is often
    wrong; and whether a formula lacks its result.
    """
    height = width = 0
    tail, uncalculated = b"", False
    while (chunk := sheet.read(_CHUNK)) and height * width <= limits.MOST_CELLS:
        progress.step(sheet.tell() / size)
        text, tail = tail + chunk, chunk[-200:]
        cells = _FILLED_CELL.findall(text)
        height = max([height, *map(int, {row for _letters, row in cells})])
        width = max([width, *map(_column_number, {letters for letters, _row in cells})])
        for found in _UNCALCULATED.finditer(b"" if uncalculated else text):
            # An empty text is a result.
            start = text.rfind(b"<c ", 0, found.start())
            uncalculated |= start >= 0 and b't="str"' not in text[start : found.start()]
    return height * width, uncalculated


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _binary_span(sheet: IO[bytes]) -> int:
    head = sheet.read(1024)
    if (start := head.find(_XLSB_DIMENSIONS)) < 0:
        return 0
    _top, bottom, _left, right = struct.unpack_from("<4I", head, start + len(_XLSB_DIMENSIONS))
    return int((bottom + 1) * (right + 1))


def _rows(sheet: Any, progress: Progress) -> Iterator[list[str]]:
    if sheet.start is None:
        return
    width = sheet.end[1] + 1
    merged: dict[int, list[tuple[int, int]]] = {}
    for (top, left), (bottom, _right) in sheet.merged_cell_ranges or ():
        if bottom > top:
            merged.setdefault(top, []).append((left, bottom))
    hanging: list[tuple[int, int, str]] = []
    for index, values in enumerate(sheet.iter_rows()):
        if index % 64 == 0:
            progress.step(index / (sheet.end[0] + 1))
        values = [""] * (width - len(values)) + values
        cells = list(map(_text, values))
        hanging = [each for each in hanging if each[1] >= index]
        for column, _bottom, text in hanging:
            cells[column] = cells[column] or text
        # A label merged down over rows belongs to each of them; an amount counts once.
        for column, bottom in merged.get(index, ()):
            if column < width and not isinstance(values[column], float | int):
                hanging.append((column, bottom, cells[column]))
        yield cells


def _text(value: object) -> str:
    if isinstance(value, float):
        whole = value.is_integer() and abs(value) < _LARGEST_EXACT
        return str(int(value)) if whole else NATIVE + repr(value)
    if isinstance(value, str):
        return value.replace(JOINT, " ").replace(NATIVE, " ")
    if isinstance(value, dt.datetime):
        return value.isoformat(" ", "seconds")
    return str(value)
