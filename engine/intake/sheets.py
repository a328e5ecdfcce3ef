"""From bytes to grids. A file is known by its content, whatever its name says."""

from dataclasses import dataclass

import numpy as np

from engine.findings import Finding, InputError, refusal
from engine.i18n import msg
from engine.intake.choices import settle_with
from engine.intake.delimited import grid_of_lines, read_text
from engine.intake.encodings import Encoding, detect_encoding
from engine.intake.files import InputFile
from engine.intake.grid import JOINT, Grid
from engine.intake.markup import is_markup, page_in_archive, read_markup
from engine.intake.workbooks import is_workbook, read_workbook
from engine.progress import SILENT, Progress

_OTHER_FORMATS = {
    **{b"%PDF": "PDF", b"\x1f\x8b": "gzip", b"Rar!": "RAR", b"7z\xbc\xaf": "7-Zip"},
    **{b"\x89PNG": "PNG", b"\xff\xd8\xff": "JPEG", b"SQLite f": "SQLite", b"PAR1": "Parquet"},
    **{b"{\\rtf": "RTF", b'{"': "JSON", b"[{": "JSON", b"{\n": "JSON", b"[\n": "JSON"},
    **{b"{\r\n": "JSON", b"[\r\n": "JSON"},
}


@dataclass(frozen=True)
class Sheets:
    """A file's grids. `encoding` is None for a workbook."""

    grids: tuple[Grid, ...]
    hidden: tuple[str, ...] = ()
    encoding: str | None = None
    findings: tuple[Finding, ...] = ()


def read_sheets(file: InputFile, progress: Progress = SILENT) -> Sheets:
    """Every sheet that has anything in it."""
    try:
        sheets = _sheets(file, progress)
    except InputError as error:
        raise InputError(*(each.replace(file=file.name) for each in error.findings)) from None
    grids = tuple(_unpacked(grid) for grid in sheets.grids if _has_content(grid))
    if not grids:
        remedy = msg("Check that it is the right file, or export it again.")
        raise refusal("file-empty", msg("The file holds no data."), remedy, file=file.name)
    return Sheets(grids, sheets.hidden, sheets.encoding, sheets.findings)


def _sheets(file: InputFile, progress: Progress) -> Sheets:
    if is_workbook(file.data):
        grids, hidden, findings = read_workbook(file.data, progress)
        return Sheets(
            tuple(grids), tuple(hidden), None, tuple(f.replace(file=file.name) for f in findings)
        )
    page = page_in_archive(file.data)
    data = file.data if page is None else page
    _refuse_other_formats(data)
    encoding = detect_encoding(data, file.choices.encoding, file.role)
    if page is not None or is_markup(data[:2048].decode(encoding.name, "ignore")):
        grids = read_markup(data.decode(encoding.name), progress)
    else:
        grids = [read_text(data, encoding.name, file.choices.separator, progress)]
    return Sheets(tuple(grids), (), encoding.name, _on_encoding(encoding, file))


def _refuse_other_formats(data: bytes) -> None:
    remedy = msg("Save the table as an Excel or CSV file.")
    for start, name in _OTHER_FORMATS.items():
        if data.startswith(start):
            cause = msg("This is a {kind} file, which cannot be read as a table.", kind=name)
            raise refusal("not-a-table", cause, remedy)
    head = np.frombuffer(data[:4096], dtype=np.uint8)
    if np.count_nonzero((head > 1) & (head < 9) | (head > 13) & (head < 26)) > 8 + len(head) / 25:
        cause = msg("The file is neither text nor a workbook. It may be damaged or encrypted.")
        raise refusal("not-a-table", cause, remedy)


def _on_encoding(encoding: Encoding, file: InputFile) -> tuple[Finding, ...]:
    if encoding.proven:
        return ()
    finding = Finding(
        code="encoding-guessed",
        severity="warning" if encoding.doubtful else "info",
        message=msg(
            "The file does not state its encoding, and was read as {name}. Check that the names "
            "look right.",
            name=encoding.name,
        ),
        remedy=settle_with(file.role, "encoding=NAME"),
        file=file.name,
    )
    return (finding,)


def _has_content(grid: Grid) -> bool:
    return any(any(grid.texts(row)) for row in np.flatnonzero(grid.filled)[:1000].tolist())


def _unpacked(grid: Grid) -> Grid:
    """A table whose whole lines stand in the first column, as when Excel missed the separator."""
    if grid.width != 1:
        return grid
    runs = grid.runs(0, grid.select(np.arange(grid.height)))
    inner = grid_of_lines([line for run in runs for line in run.split(JOINT)], grid.name)
    headed = inner.filled[inner.filled > 0][:20]
    return (
        inner
        if inner.separator in (",", ";", "\t", "|") and np.median(headed) > 1 and _has_words(inner)
        else grid
    )


def _has_words(grid: Grid) -> bool:
    """Tells a header from numbers that were cut at their own commas."""
    rows = (grid.texts(row) for row in np.flatnonzero(grid.filled > 1)[:20].tolist())
    return any(letter.isalpha() for cells in rows for cell in cells for letter in cell)
