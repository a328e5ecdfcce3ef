"""A sheet as rows and columns of text, stored in about as much memory as its CSV would take."""

import re
import unicodedata
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, zip_longest
from operator import methodcaller
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from engine.intake import limits

#: Joins the cells of a column into one string.
JOINT = "\x1f"
#: Precedes a number that a workbook held as one, so its point is no thousands mark. It is white
#: space to `str.strip` and `float`.
NATIVE = "\x0b"

Rows = NDArray[np.integer]
#: For each block with wanted rows: its index, and their offsets in it, or None for all.
Selection = list[tuple[int, list[int] | None]]

_Row = TypeVar("_Row", bound=Sequence[str])
_BATCH_CELLS = 2000
_BLOCK_CELLS = 200_000
_BLOCK_ROWS = 4096
_RUN_CHARACTERS = 400_000
_CONTROL = re.compile(r"\x1b\[[\d;]*m|[\x00-\x1f\x7f-\x9f\u200b\ufeff]")
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_PLAIN = {
    **_FULL_WIDTH,
    **{start + digit: 0x30 + digit for start in (0x660, 0x6F0) for digit in range(10)},
    **dict.fromkeys(map(ord, "\xa0\u2002\u2003\u2007\u2009\u202f\u3000"), " "),
    **dict.fromkeys(map(ord, "\u2010\u2011\u2012\u2013\u2014\u2015\u2212"), "-"),
    **dict.fromkeys(map(ord, "\xad\u200b\u200c\u200d\u200e\u200f\u202a\u202c\u2060\ufeff")),
    **{ord("’"): "'", ord("￥"): "¥", ord("￡"): "£"},
}


def plain(text: str) -> str:
    """With ordinary digits, signs and spaces. Unlike NFKC it leaves a footnote's ² as it is."""
    return text if text.isascii() else text.translate(_PLAIN)


def unwrapped(cell: str) -> str:
    """Without padding, or the wrappers that keep Excel from changing a code: ="001" and '001."""
    cell = cell.strip().strip("\ufeff\u200b").strip()
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1].strip()
    if cell[:1] in ("'", "`") and (cell[1:2].isdigit() or (len(cell) > 2 and cell[-1] == "'")):
        return cell[1:].removesuffix("'")
    return cell


def tidy(cell: str) -> str:
    """Text as it is kept: on one line, with its accents joined and no control characters."""
    text = " ".join(unwrapped(cell).split())
    if not text.isprintable():
        text = _CONTROL.sub("", text)
    return text if text.isascii() else unicodedata.normalize("NFC", text)


def letter_of(column: int) -> str:
    """A column's name in a spreadsheet: A for 0."""
    higher, last = divmod(column, 26)
    return (letter_of(higher - 1) if higher else "") + chr(ord("A") + last)


@dataclass(frozen=True)
class Block:
    """Some rows, as one joined string for each column. `counts` has, for each row, its number of
    cells and of those that are not empty.
    """

    columns: list[str]
    counts: NDArray[np.int32]

    @classmethod
    def of_rows(cls, rows: Sequence[Sequence[str]]) -> "Block":
        lengths = np.fromiter(map(len, rows), np.int32, len(rows))
        if int(lengths.max()) * len(rows) > limits.MOST_CELLS:
            raise limits.too_many_cells()
        blanks = np.fromiter(map(methodcaller("count", ""), rows), np.int32, len(rows))
        columns = [JOINT.join(cells) for cells in zip_longest(*rows, fillvalue="")]
        return cls(columns, np.column_stack((lengths, lengths - blanks)))

    @classmethod
    def of_cells(cls, cells: list[str], width: int) -> "Block":
        """From rows of one width, laid end to end."""
        counts = np.full((len(cells) // width, 2), width, dtype=np.int32)
        if "" in cells:
            counts[:, 1] = np.fromiter(map(bool, cells), bool, len(cells)).reshape(-1, width).sum(1)
        return cls([JOINT.join(cells[column::width]) for column in range(width)], counts)


class Grid:
    """Rows count from 0. `lengths` has each row's cells, and `filled` those that are not empty.

    `separator` is None for a workbook's sheet, and `name` None for a text file.
    """

    def __init__(
        self, blocks: Iterable[Block], name: str | None = None, separator: str | None = None
    ) -> None:
        self.name, self.separator = name, separator
        self.height = self.width = 0
        self._starts: list[int] = []
        self._blocks: list[list[str]] = []
        self._opened: tuple[int, list[tuple[str, ...]]] = (-1, [])
        counts = [np.empty((0, 2), dtype=np.int32)]
        for block in blocks:
            self._add(block.columns, len(block.counts))
            counts.append(block.counts)
        self.lengths, self.filled = np.concatenate(counts).T

    @classmethod
    def of_rows(
        cls, rows: Iterable[Sequence[str]], name: str | None = None, separator: str | None = None
    ) -> "Grid":
        return cls(map(Block.of_rows, _in_blocks(rows)), name, separator)

    def _add(self, columns: list[str], height: int) -> None:
        while columns and len(columns[-1]) < height:
            columns.pop()
        self._starts.append(self.height)
        self._blocks.append(columns)
        self.height += height
        self.width = max(self.width, len(columns))
        if self.height * self.width > limits.MOST_CELLS:
            raise limits.too_many_cells()

    def row(self, index: int) -> list[str]:
        """The cells as they stand, `width` of them."""
        block = bisect_right(self._starts, index) - 1
        opened = self._opened
        if opened[0] != block:
            columns = [column.split(JOINT) for column in self._blocks[block]]
            opened = self._opened = block, list(zip(*columns, strict=True))
        cells = opened[1][index - self._starts[block]] if opened[1] else ()
        return [*cells, *[""] * (self.width - len(cells))]

    def texts(self, index: int) -> list[str]:
        """The row's cells without padding."""
        return [cell and unwrapped(cell) for cell in self.row(index)]

    def select(self, rows: Rows) -> Selection:
        """A plan for `runs`, from row numbers that rise."""
        bounds = [*self._starts, self.height]
        cuts = np.searchsorted(rows, bounds)
        selection: Selection = []
        for block in np.flatnonzero(np.diff(cuts)).tolist():
            wanted = rows[cuts[block] : cuts[block + 1]] - bounds[block]
            whole = len(wanted) == bounds[block + 1] - bounds[block]
            selection.append((block, None if whole else wanted.tolist()))
        return selection

    def runs(self, column: int, selection: Selection) -> Iterator[str]:
        """The column's selected cells, joined into strings short enough to work on at one go."""
        parts: list[str] = []
        size = 0
        for block, offsets in selection:
            text = self._joined(block, column)
            if offsets is not None:
                text = JOINT.join(map(text.split(JOINT).__getitem__, offsets))
            parts.append(text)
            size += len(text) + 1
            if size > _RUN_CHARACTERS:
                yield JOINT.join(parts)
                parts, size = [], 0
        if parts:
            yield JOINT.join(parts)

    def _joined(self, block: int, column: int) -> str:
        if column < len(self._blocks[block]):
            return self._blocks[block][column]
        stop = self._starts[block + 1] if block + 1 < len(self._starts) else self.height
        return JOINT * (stop - self._starts[block] - 1)

    def transposed(self, first_row: int) -> "Grid":
        """Turned on its side, from a row on."""
        selection = self.select(np.arange(first_row, self.height))
        rows = (JOINT.join(self.runs(c, selection)).split(JOINT) for c in range(self.width))
        return Grid.of_rows(rows, self.name, self.separator)


def in_batches(rows: Iterable[_Row], cells: int) -> Iterator[list[_Row]]:
    """Lists of about so many cells, gathered without a step of Python for each row."""
    rest, size = iter(rows), 1
    while batch := list(islice(rest, size)):
        yield batch
        size = max(1, min(2 * size, cells // max(1, *map(len, batch))))


def _in_blocks(rows: Iterable[Sequence[str]]) -> Iterator[list[Sequence[str]]]:
    block: list[Sequence[str]] = []
    width = 0
    for batch in in_batches(rows, _BATCH_CELLS):
        block += batch
        width = max(width, *map(len, batch))
        if len(block) >= _BLOCK_ROWS or len(block) * width >= _BLOCK_CELLS:
            yield block
            block, width = [], 0
    if block:
        yield block
