"""Text with a separator between its cells, whichever that is."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice

from engine.findings import InputError, refusal
from engine.i18n import msg
from engine.intake.dates import readings_of
from engine.intake.grid import JOINT, NATIVE, Grid
from engine.intake.headers import is_known
from engine.intake.numbers import is_number
from engine.progress import Progress

#: Runs of two or more spaces, as in a printed listing whose names hold single ones.
ALIGNED = "  "
#: How far each is trusted, since the later ones also stand inside cells.
_SEPARATORS = {
    **{"\t": 1.0, ";": 0.99, "|": 0.98, ",": 0.9, "，": 0.89, "；": 0.88},
    **{ALIGNED: 0.8, "^": 0.7, "~": 0.7, "\x01": 0.7, " ": 0.45, ":": 0.3},
}
_HINT = re.compile(r'"?sep=(.)"?[,;\t]*\s*', re.IGNORECASE)
_SAMPLE_LINES = 120
_SAMPLE_WIDTH = 600
_REPORT_EVERY = 2**20


def read_text(data: bytes, encoding: str, separator: str | None, progress: Progress) -> Grid:
    stream = io.BytesIO(data)
    lines = _lines(
        io.TextIOWrapper(stream, encoding, newline=None),
        lambda: progress.step(stream.tell() / len(data)),
    )
    return grid_of_lines(lines, separator)


def grid_of_lines(lines: Iterable[str], separator: str | None, name: str | None = None) -> Grid:
    lines = iter(lines)
    head = list(islice(lines, _SAMPLE_LINES))
    if head and (hint := _HINT.fullmatch(head[0])):
        separator, head[0] = separator or hint[1], "\n"
    separator = separator or separator_of(head)
    return Grid(_checked_rows(chain(head, lines), separator), name, separator)


def _lines(text: Iterable[str], report: Callable[[], None]) -> Iterator[str]:
    unreported = 0
    for line in text:
        unreported += len(line)
        if unreported > _REPORT_EVERY:
            unreported = 0
            report()
        if JOINT in line or NATIVE in line or "\0" in line or "\x1a" in line:
            line = (
                line.replace(JOINT, "\t").replace(NATIVE, " ").replace("\0", "").replace("\x1a", "")
            )
        yield line


def separator_of(lines: Sequence[str]) -> str:
    """The one that cuts the lines into the most numbers, dates and known headers."""
    sample = [line[:_SAMPLE_WIDTH] for line in lines if line.strip()]
    if _is_one_column(sample):
        return "\t"
    present = [each for each in _SEPARATORS if any(each in line for line in sample)]
    cut = {each: list(_cut_apart(sample, each)) for each in present}
    if any(_SEPARATORS[each] > _SEPARATORS[ALIGNED] and _is_even(cut[each]) for each in present):
        present = [each for each in present if _SEPARATORS[each] > _SEPARATORS[ALIGNED]]
    return max(present, key=lambda each: _sense(cut[each]) * _SEPARATORS[each], default=",")


def _is_one_column(lines: Sequence[str]) -> bool:
    """A header over numbers, whose commas are therefore their own."""
    titled = len(lines) > 1 and not re.search(r"[,;|\t]|^\W*\d", lines[0])
    return titled and all(is_number(line.strip()) for line in lines[1:])


def _cut_apart(lines: Sequence[str], separator: str) -> Iterator[list[str]]:
    for line in lines:
        with suppress(csv.Error):
            yield [cell.strip() for cell in next(_rows([line], separator), [])]


def _is_even(rows: Sequence[list[str]]) -> bool:
    """Whether a header and most other lines have the same number of cells."""
    counts = Counter(len(cells) for cells in rows if len(cells) > 1)
    usual = {width for width, count in counts.items() if 2 * count > len(rows)}
    headers = (cells for cells in rows if len(cells) in usual and not any(map(is_number, cells)))
    return any(any(map(is_known, cells)) for cells in headers)


def _sense(rows: Sequence[list[str]]) -> float:
    score, headers = 0.0, 0
    for cells in (cells for cells in rows if len(cells) > 1):
        values = sum(is_number(cell) or bool(readings_of(cell)) for cell in cells)
        torn = sum("\t" in cell or ";" in cell or '"' in cell[2:-1] for cell in cells)
        score += 0.1 + max(0, values - torn)
        headers = max(headers, 0 if values else sum(map(is_known, cells)))
    # A known header counts for as much as a column of values.
    return score + headers * max(3, len(rows))


def _rows(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    if separator == ALIGNED:
        return (re.split(r"\s{2,}|\t", line.strip()) for line in lines)
    if separator == " ":
        lines = (line.strip() for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _checked_rows(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    rows = _rows(lines, separator)
    number = line = width = 0
    try:
        for number, cells in enumerate(rows, 1):
            last, line = line, getattr(rows, "line_num", number)
            if line - last > 1 and _swallows_rows(cells, separator, width):
                raise _unclosed(number)
            width = len(cells) or width
            yield cells
    except csv.Error:
        raise _unclosed(number + 1) from None


def _swallows_rows(cells: Sequence[str], separator: str, width: int) -> bool:
    """Whether a cell of several lines holds what look like the table's next rows."""
    inner = (line.split(separator) for cell in cells for line in cell.split("\n")[1:])
    return any(
        len(parts) >= max(2, width) and sum(map(is_number, parts)) >= max(1, len(parts) // 4)
        for parts in inner
    )


def _unclosed(row: int) -> InputError:
    return refusal(
        "unclosed-quote",
        msg("A quotation mark opens in this row and is not closed, so it swallows what follows."),
        msg("Remove the stray quotation mark, or export the file again."),
        row=row,
    )
