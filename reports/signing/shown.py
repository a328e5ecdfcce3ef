"""Whether the numbers that a reader sees are those of the results inside the PDF.

Both files are drawn again from those results, and their numbers are compared. That holds only for
the version of Tailmark that drew them first. Pictures, and so the PDF's charts, are not compared.
"""

import io
import math
import re
import zlib
from collections.abc import Iterator
from difflib import SequenceMatcher

from lxml import etree
from pyhanko.pdf_utils import generic
from pyhanko.pdf_utils.reader import PdfFileReader

from engine.progress import SILENT, Progress
from engine.result import RunResult
from reports.excel.workbook import write_workbook
from reports.pdf.document import write_pdf
from reports.signing.comparison import ARITHMETIC, Difference
from reports.signing.package import Package, parse

# reportlab keeps ASCII at its own codes in each font's subset 0, and writes the rest in octal.
_TEXT = re.compile(rb"/[\w.]+\+(\d+) [\d.]+ Tf|\(((?:\\.|[^\\)])*)\) Tj|\bET\b", re.DOTALL)
_ESCAPE = re.compile(rb"\\(?:\d{1,3}|.)", re.DOTALL)
_NUMBER = re.compile(r"-?\d(?:[\d,]*\d)?(?:\.\d+)?")
#: No running head or repeated column title holds a number of this form.
_FIGURE = re.compile(r",|\.\d\d")
_LARGEST_PAGE = 32 * 2**20
_MOST_PAGES = 5000
_CELLS = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"


def compare_pages(
    pdf: bytes, result: RunResult, draft: bool, progress: Progress = SILENT
) -> list[Difference]:
    """Raises `InputError` where no font on this computer can draw the report."""
    redrawn = _printed(write_pdf(result, draft, progress).data)
    try:
        printed = _printed(pdf)
    except Exception:  # pyHanko raises many kinds of error for a malformed page.
        printed = []
    old, new = [number for _, number in printed], [number for _, number in redrawn]
    if old == new:
        return []
    differences = []
    for change, start, stop, first, last in SequenceMatcher(None, old, new).get_opcodes():
        was, now = old[start:stop], new[first:last]
        # Another computer's Chinese font can move a page break, and the heads that follow it.
        if change == "replace" or (change != "equal" and any(map(_FIGURE.search, was + now))):
            page = printed[start][0] if was else redrawn[first][0]
            differences.append(Difference(f"pdf[{page}]", _few(was), _few(now)))
    return differences


def _few(numbers: list[str]) -> str | None:
    return "  ".join(numbers[:6]) + (" …" if len(numbers) > 6 else "") or None


def _printed(pdf: bytes) -> list[tuple[int, str]]:
    """Each number on the pages, with its page's, in the order of drawing."""
    pages = PdfFileReader(io.BytesIO(pdf)).root["/Pages"]["/Kids"]
    return [
        (index + 1, number)
        for index in range(min(len(pages), _MOST_PAGES))
        for number in _NUMBER.findall("".join(_texts(_content(pages[index]["/Contents"]))))
    ]


def _content(streams: generic.PdfObject) -> bytes:
    if isinstance(streams, generic.ArrayObject):
        return b"\n".join(_content(each.get_object()) for each in list(streams)[:16])
    assert isinstance(streams, generic.StreamObject)
    data = bytes(streams.encoded_data)
    return zlib.decompressobj().decompress(data, _LARGEST_PAGE) if "/Filter" in streams else data


def _texts(content: bytes) -> Iterator[str]:
    readable = True
    for found in _TEXT.finditer(content):
        if found[1] is not None:
            readable = found[1] == b"0"
        elif found[2] is not None and readable:
            yield _ESCAPE.sub(b" ", found[2]).decode("latin-1")
        else:
            yield " "


def compare_cells(
    xlsx: bytes, result: RunResult, draft: bool, progress: Progress = SILENT
) -> list[Difference]:
    redrawn = _cells(Package(write_workbook(result, draft, progress)))
    try:
        stored = _cells(Package(xlsx))
    except (KeyError, ValueError, etree.LxmlError):
        stored = {}
    pairs = ((cell, stored.get(cell), redrawn.get(cell)) for cell in redrawn | stored)
    return [Difference(f"xlsx[{cell}]", old, new) for cell, old, new in pairs if _apart(old, new)]


def _apart(old: float | None, new: float | None) -> bool:
    if old is None or new is None:
        return True
    return not math.isclose(old, new, rel_tol=ARITHMETIC, abs_tol=ARITHMETIC)


def _cells(package: Package) -> dict[str, float]:
    """Every stored number, by its sheet and its address."""
    numbers = {}
    sheets = parse(package.parts["xl/workbook.xml"]).iter(f"{_CELLS}sheet")
    for index, sheet in enumerate(sheets, 1):
        part = io.BytesIO(package.parts[f"xl/worksheets/sheet{index}.xml"])
        for _event, cell in etree.iterparse(part, tag=f"{_CELLS}c", resolve_entities=False):
            text = cell.findtext(f"{_CELLS}v")
            if text and cell.get("t", "n") == "n":
                if not math.isfinite(number := float(text)):
                    raise ValueError("not a number")
                numbers[f"{sheet.get('name')}!{cell.get('r')}"] = number
            cell.clear()
    return numbers
