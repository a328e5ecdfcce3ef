"""Text with a separator between its cells, whichever that is."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice
from operator import methodcaller

from engine.findings import InputError, refusal
from engine.i18n import msg
from engine.intake.dates import readings_of
from engine.intake.grid import JOINT, NATIVE, Block, Grid, in_batches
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
_BATCH_CHARACTERS = 2**17
_LEAST_LINES = 32
_BATCH_CELLS = 2000
_RESERVED = {ord(JOINT): "\t", ord(NATIVE): " ", 0: None, 0x1A: None}


def read_text(data: bytes, encoding: str, separator: str | None, progress: Progress) -> Grid:
    batches = _batches(data, encoding, progress)
    first = next(batches, [])
    separator = _settled(first, separator)
    if b'"' in data or separator in (ALIGNED, " "):
        return _quoted_grid(chain(first, chain.from_iterable(batches)), separator, None)
    blocks = (_unquoted_block(lines, separator) for lines in chain([first], batches) if lines)
    return Grid(blocks, None, separator)


def grid_of_lines(lines: list[str], name: str | None) -> Grid:
    return _quoted_grid(lines, _settled(lines, None), name)


def _settled(lines: list[str], chosen: str | None) -> str:
    """The separator. Blanks a first line that only names it, as Excel's "sep=;" does."""
    if lines and (hint := _HINT.fullmatch(lines[0])):
        chosen, lines[0] = chosen or hint[1], "\n"
    return chosen or separator_of(lines[:_SAMPLE_LINES])


def _quoted_grid(lines: Iterable[str], separator: str, name: str | None) -> Grid:
    return Grid.of_rows(chain.from_iterable(_checked_batches(lines, separator)), name, separator)


def _unquoted_block(lines: list[str], separator: str) -> Block:
    """Lines of one width need no list each, which is what makes a long file slow."""
    text, widths = "".join(lines), set(map(methodcaller("count", separator), lines))
    if len(widths) > 1 or f"{separator} " in text or widths == {0}:
        rows = (line.removesuffix("\n").split(separator) for line in lines)
        return Block.of_rows([[cell.lstrip(" ") for cell in row] for row in rows])
    cells = text.removesuffix("\n").replace("\n", separator).split(separator)
    return Block.of_cells(cells, widths.pop() + 1)


def _batches(data: bytes, encoding: str, progress: Progress) -> Iterator[list[str]]:
    """Lines, whatever their ends, without the characters that a grid keeps for itself."""
    stream = io.BytesIO(data)
    text = io.TextIOWrapper(stream, encoding, newline=None)
    while lines := text.readlines(_BATCH_CHARACTERS):
        # A grid keeps a string for each column of a batch, so a wide one needs enough rows.
        lines += islice(text, max(0, _LEAST_LINES - len(lines)))
        progress.step(stream.tell() / len(data))
        whole = "".join(lines)
        odd = any(chr(code) in whole for code in _RESERVED)
        yield [line.translate(_RESERVED) for line in lines] if odd else lines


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
    numeric = [is_number(line.strip()) for line in lines]
    if not any(numeric) or numeric[0]:
        return False
    first = numeric.index(True)
    titled = not re.search(r"[,;|\t]|^\W*\d", lines[first - 1])
    return titled and sum(numeric) > 0.8 * (len(lines) - first)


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


def _checked_batches(lines: Iterable[str], separator: str) -> Iterator[list[list[str]]]:
    rows = _rows(lines, separator)
    done = line = width = 0
    try:
        for batch in in_batches(rows, _BATCH_CELLS):
            last, line = line, getattr(rows, "line_num", done + len(batch))
            for at, cells in enumerate(batch if line - last > len(batch) else ()):
                if _swallows_rows(cells, separator, width):
                    raise _unclosed(done + at + 1)
                width = len(cells) or width
            done, width = done + len(batch), len(batch[-1]) or width
            yield batch
    except csv.Error:
        raise _unclosed(done + 1) from None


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
        msg(
            "A quotation mark opens in this row, or soon after it, and is not closed, so it "
            "swallows what follows."
        ),
        msg("Remove the stray quotation mark, or export the file again."),
        row=row,
    )
