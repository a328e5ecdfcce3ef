"""Tables in HTML and in Excel 2003 XML, which many systems export under the name .xls."""

import email
import email.policy
import re
from html.parser import HTMLParser

from engine.intake import limits
from engine.intake.grid import NATIVE, Grid
from engine.intake.numbers import is_number
from engine.progress import Progress

_CHUNK = 2**18
_MOST_COLUMNS = 16_384
_MOST_ROWS = 2**20
_Attributes = list[tuple[str, str | None]]


def is_markup(head: str) -> bool:
    return (
        re.match(r"\s*<(?:[!?]|(?:html|table|head|meta|body|div|style|workbook)\b)", head, re.I)
        is not None
    )


def page_in_archive(data: bytes) -> bytes | None:
    """The pages of a "single file web page", as one; None for any other file."""
    if not data[:64].lstrip(b"\xef\xbb\xbf").lower().startswith(b"mime-version:"):
        return None
    parts = email.message_from_bytes(data.lstrip(b"\xef\xbb\xbf"), policy=email.policy.compat32)
    pages = [
        p.get_payload(decode=True) for p in parts.walk() if p.get_content_type() == "text/html"
    ]
    return b"".join(page for page in pages if isinstance(page, bytes))


def read_markup(text: str, progress: Progress) -> list[Grid]:
    """One grid for each worksheet; a web page is one grid, with its headings as title rows."""
    parser = _Tables()
    for start in range(0, len(text), _CHUNK):
        progress.step(start / len(text))
        parser.feed(text[start : start + _CHUNK])
    parser.close()
    parser.end_row()
    return [Grid.of_rows(rows, name) for name, rows in parser.sheets if parser.has_cells and rows]


class _Tables(HTMLParser):
    """Takes the XML as loosely as the HTML, since exports of both are often malformed."""

    def __init__(self) -> None:
        super().__init__()
        self.sheets: list[tuple[str | None, list[list[str]]]] = [(None, [])]
        self.has_cells = False
        self._row: list[str] | None = None
        self._cell: list[str] | None = None
        self._loose: list[str] = []
        self._span = (1, 1)
        self._native = False
        self._hidden = False
        self._size = 0
        #: For a column under a cell that spans rows: its text, and the rows left.
        self._hanging: dict[int, tuple[str, int]] = {}

    def handle_starttag(self, tag: str, attrs: _Attributes) -> None:
        tag = tag.rpartition(":")[2]
        values = {name.rpartition(":")[2]: value or "" for name, value in attrs}
        if tag in ("script", "style", "title", "comment", "xml", "sup", "documentproperties"):
            self._hidden = True
        elif tag == "worksheet":
            self.sheets.append((values.get("name"), []))
        elif tag in ("tr", "row"):
            self.end_row()
            rows = self.sheets[-1][1]
            rows += [[] for _ in range(_count(values, "index", _MOST_ROWS) - 1 - len(rows))]
            self._row = []
        elif tag in ("td", "th", "cell"):
            self._start_cell(values)
        elif tag == "data" and not self._hidden:
            self._native = values.get("type") == "Number"
        elif tag in ("br", "p", "div"):
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        if tag in ("script", "style", "title", "comment", "xml", "sup", "documentproperties"):
            self._hidden = False
        elif tag in ("td", "th", "cell"):
            self._end_cell()
        elif tag in ("tr", "row", "table"):
            self.end_row()
        elif re.fullmatch(r"h\d|p|div|caption", tag) and self._row is None:
            if text := " ".join("".join(self._loose).split()):
                self.sheets[-1][1].append([text])
            self._loose = []

    def handle_data(self, data: str) -> None:
        if not self._hidden:
            (self._loose if self._cell is None else self._cell).append(data)

    def _start_cell(self, values: dict[str, str]) -> None:
        self._end_cell()
        self.has_cells = True
        if self._row is None:
            self._row = []
        self._take_hanging(self._row)
        self._row += [""] * (_count(values, "index", _MOST_COLUMNS) - 1 - len(self._row))
        across = (
            _count(values, "colspan", _MOST_COLUMNS)
            or _count(values, "mergeacross", _MOST_COLUMNS) + 1
        )
        self._span = across, _count(values, "rowspan", _MOST_ROWS)
        self._cell, self._native = [], False

    def _take_hanging(self, row: list[str]) -> None:
        while (column := len(row)) in self._hanging:
            text, left = self._hanging.pop(column)
            row.append(text)
            if left > 1:
                self._hanging[column] = text, left - 1

    def _end_cell(self) -> None:
        if self._cell is None or self._row is None:
            return
        text = " ".join("".join(self._cell).split())
        across, down = self._span
        for offset in range(across if down > 1 else 0):
            # An amount that spans rows counts once.
            repeated = "" if offset or (is_number(text) and not text.isdigit()) else text
            self._hanging[len(self._row) + offset] = repeated, down - 1
        self._row += [NATIVE + text if self._native and "." in text else text, *[""] * (across - 1)]
        self._cell = None

    def end_row(self) -> None:
        self._end_cell()
        if self._row is not None:
            self._take_hanging(self._row)
            self.sheets[-1][1].append(self._row)
            self._size += len(self._row)
            if self._size > limits.MOST_CELLS:
                raise limits.too_many_cells()
        self._row, self._loose = None, []


def _count(values: dict[str, str], name: str, most: int) -> int:
    text = values.get(name, "").strip()
    return min(int(text[:9]), most) if text.isdecimal() else 0
