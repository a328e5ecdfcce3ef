"""Rows of a grid under one header, read column by column as text, numbers or dates."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.findings import InputError
from engine.i18n import msg
from engine.intake.choices import Decimal
from engine.intake.dates import readings_of
from engine.intake.delimited import ALIGNED
from engine.intake.grid import JOINT, Grid, Rows, letter_of, tidy, unwrapped
from engine.intake.headers import Header, header_of
from engine.intake.numbers import Evidence, evidence_in, is_number, read_cells
from engine.intake.reading import Reading
from engine.intake.vocabulary import is_chinese, is_missing
from engine.values import Floats

_SAMPLE_ROWS = 30
_WITNESS_COLUMNS = 200
_TEXT_FIELDS = ("id", "name", "date", "account_code", "underlying")


class Table:
    """`rows` and `header_rows` are rows of the grid; `at` in a method is an index into `rows`.

    `titles` are the rows of text above the header. `roles` says what each used column was taken
    for. `turned` is the grid row from which a table with its dates across the top was transposed.
    """

    def __init__(
        self, reading: Reading, grid: Grid, header_rows: Sequence[int], rows: Rows
    ) -> None:
        self.reading, self.grid, self.rows = reading, grid, rows
        self.header_rows = list(header_rows)
        self.stack = [grid.texts(row) for row in header_rows]
        self.titles: list[list[str]] = []
        self.roles: dict[int, str] = {}
        self.turned: int | None = None
        #: The rows that gave data, where that is not all of `rows`.
        self.kept: Rows | None = None
        self._samples: dict[int, list[str]] = {}
        self._selection = grid.select(rows)

    @cached_property
    def names(self) -> list[str]:
        """Each column's header as one text, or its letter where it has none or shares it."""
        stacks = zip(*self.stack, strict=True) if self.stack else [()] * self.grid.width
        texts = [tidy(" ".join(dict.fromkeys(cells))) for cells in stacks]
        counts = Counter(texts)
        return [t if t and counts[t] == 1 else letter_of(c) for c, t in enumerate(texts)]

    def chosen_role(self, column: int) -> str | None:
        """What the user said the column is."""
        columns = self.reading.choices.columns
        if not columns:
            return None
        keys = [self.names[column], *(row[column] for row in self.stack)]
        # A is a ticker too, and then it does not mean the first column.
        if (letter := letter_of(column)) in columns and letter not in self.names:
            keys.append(letter)
        return next((columns[key] for key in keys if key in columns), None)

    def with_choice(self, column: int, header: Header) -> Header:
        """The header under the user's word, which outranks every guess."""
        if role := self.chosen_role(column):
            return Header(role, -1, header.power, header.percent, header.currency, header.lots)
        return header

    def note_unused_choices(self) -> None:
        known = {*self.names, *map(letter_of, range(self.grid.width))}
        known.update(cell for row in self.stack for cell in row)
        for name in self.reading.choices.columns:
            if name not in known:
                cause = msg("The mapping names a column {name} that is not there.", name=name)
                remedy = msg("Check the role of each column in the import dialog.")
                self.reading.note("column-absent", "warning", cause, remedy, **self.place())

    def place(self, at: int | None = None, column: int | None = None) -> dict[str, Any]:
        """The place fields of a finding."""
        row = None if at is None else int(self.rows[at])
        if self.turned is not None:
            number = None if column is None else self.turned + column + 1
            letter = None if row is None else letter_of(row)
            return {"sheet": self.grid.name, "row": number, "column": letter}
        name = None if column is None else self.names[column]
        return {"sheet": self.grid.name, "row": None if row is None else row + 1, "column": name}

    def runs(self, column: int) -> Iterator[str]:
        return self.grid.runs(column, self._selection)

    def cells(self, column: int) -> list[str]:
        """As they stand."""
        return [cell for run in self.runs(column) for cell in run.split(JOINT)]

    def cell(self, at: int, column: int) -> str:
        return unwrapped(next(self.grid.runs(column, self.grid.select(self.rows[at : at + 1]))))

    def texts(self, column: int) -> list[str]:
        return list(map(tidy, self.cells(column)))

    def coded(self, column: int) -> tuple[NDArray[np.int32], list[str]]:
        """The distinct cells, and for each row the index of its own: a long column in little
        room.
        """
        index: dict[str, int] = {}
        parts = [np.empty(0, dtype=np.int32)]
        for run in self.runs(column):
            cells = run.split(JOINT)
            for cell in dict.fromkeys(cells):
                index.setdefault(cell, len(index))
            parts.append(np.fromiter(map(index.__getitem__, cells), np.int32, len(cells)))
        return np.concatenate(parts), list(index)

    def sample(self, column: int) -> list[str]:
        """The first few cells that have a value."""
        if column not in self._samples:
            self._samples[column] = self._sample(column)
        return self._samples[column]

    def _sample(self, column: int) -> list[str]:
        found: list[str] = []
        for run in self.runs(column):
            cells = run.strip(JOINT).split(JOINT, _SAMPLE_ROWS)
            early = [cell for cell in cells[:_SAMPLE_ROWS] if _has_value(cell)]
            found += early if len(early) >= 3 else filter(_has_value, run.split(JOINT))
            if len(found) >= 3:
                break
        return found[:_SAMPLE_ROWS]

    def is_numeric(self, column: int) -> bool:
        sample = self.sample(column)[:12]
        return 2 * sum(map(is_number, sample)) >= len(sample) > 0

    def lenient_numbers(self, column: int) -> tuple[Floats, list[int], bool]:
        """The values, the rows that hold no number (NaN), and whether cells have a percent sign."""
        runs = list(self.runs(column))
        evidence = evidence_in(runs)
        return *read_cells(runs, self._decimal(column, evidence)), evidence.percent

    def numbers(self, column: int) -> Floats:
        """NaN for a blank. Refuses a cell that is no number."""
        values, unread, _percent = self.lenient_numbers(column)
        if unread:
            raise self.not_a_number(unread[0], column)
        return values

    def not_a_number(self, at: int, column: int) -> InputError:
        return self.reading.refusal(
            "not-a-number",
            msg("“{text}” is not a number.", text=self.cell(at, column)[:60]),
            msg("Correct the cell, or check the column's role in the import dialog."),
            **self.place(at, column),
        )

    def _decimal(self, column: int, evidence: Evidence) -> Decimal:
        if len(evidence.proofs) > 1:
            raise self._mixed_marks(column, evidence)
        if evidence.proven or evidence.doubtful is None:
            return evidence.proven or "point"
        chosen, usual = self.reading.choices.decimal, self._usual_decimal
        if usual is None and self.grid.separator == "," and "." in evidence.doubtful:
            usual = "point"
        if chosen and usual and chosen != usual:
            cause = msg(
                "“{text}” was read with the decimal mark that was chosen, though the rest of the "
                "file points to the other.",
                text=evidence.doubtful,
            )
            remedy = self.reading.settle(f"decimal={usual}")
            place = self._place_of(evidence.doubtful, column)
            self.reading.note("decimal-overruled", "warning", cause, remedy, **place)
        return chosen or usual or self._counted(column, evidence.doubtful)

    def _counted(self, column: int, example: str) -> Decimal:
        """A comma-separated file's quoted "1,200" is twelve hundred where it is no price."""
        place = self._place_of(example, column)
        if self.grid.separator == "," and self.roles.get(column) in ("quantity", "market_value"):
            cause = msg("The comma in “{text}” was read as a thousands mark.", text=example)
            remedy = self.reading.settle("decimal=comma")
            self.reading.note("decimal-assumed", "warning", cause, remedy, **place)
            return "point"
        raise self.reading.refusal(
            "decimal-ambiguous",
            msg(
                "The mark in “{text}” may be a decimal mark or a thousands mark, and nothing in "
                "the file tells which.",
                text=example,
            ),
            self.reading.settle("decimal=point", "decimal=comma"),
            **place,
        )

    @cached_property
    def _usual_decimal(self) -> Decimal | None:
        """What the other columns prove, or else Chinese headers imply."""
        proofs: set[Decimal] = set()
        for column in range(min(self.grid.width, _WITNESS_COLUMNS)):
            named = [header_of(row[column], self.reading.role).field for row in self.stack]
            textual = {self.roles.get(column), *named} & set(_TEXT_FIELDS)
            if not textual and self.is_numeric(column) and not readings_of(self.sample(column)[0]):
                proofs.update(evidence_in([next(self.runs(column))]).proofs)
        if not proofs and any(is_chinese(cell) for row in self.stack for cell in row):
            return "point"
        return proofs.pop() if len(proofs) == 1 else None

    def _mixed_marks(self, column: int, evidence: Evidence) -> InputError:
        first, second = evidence.proofs.values()
        return self.reading.refusal(
            "decimal-mixed",
            msg(
                "The column mixes decimal points and decimal commas: “{first}” and “{second}”.",
                first=first,
                second=second,
            ),
            msg("Write all of its numbers in one way."),
            **self._place_of(second, column),
        )

    def _place_of(self, example: str, column: int) -> dict[str, Any]:
        cells = (cell for run in self.runs(column) for cell in run.split(JOINT))
        return self.place(next((at for at, c in enumerate(cells) if example in c), None), column)

    def check_lengths(self) -> None:
        """In a text file, a row with too many or too few cells may have them in the wrong
        columns.
        """
        if self.grid.separator is None or self.turned is not None or not len(self.rows):
            return
        lengths = self.grid.lengths[self.rows]
        usual = int(np.bincount(lengths).argmax())
        heading = int(self.grid.lengths[self.header_rows].max()) if self.header_rows else usual
        for column in range(heading, min(self.grid.width, int(lengths.max()))):
            codes, cells = self.coded(column)
            filled = np.array([bool(cell.strip()) for cell in cells])[codes]
            if filled.any():
                raise self._ragged(int(filled.argmax()), heading)
        odd = np.flatnonzero((lengths < min(usual, heading)) | (lengths > max(usual, heading)))
        if self.grid.separator in (ALIGNED, " ") and (lengths < heading).any():
            raise self._ragged(int((lengths < heading).argmax()), heading)
        if len(odd):
            finding = self._ragged(int(odd[0]), heading).findings[0]
            self.reading.findings.append(finding.replace(severity="warning"))

    def _ragged(self, at: int, expected: int) -> InputError:
        return self.reading.refusal(
            "row-length",
            msg(
                "The row has {found:,} cells where the table has {expected:,}, so its values may "
                "stand in the wrong columns.",
                found=self.grid.lengths[self.rows[at]],
                expected=expected,
            ),
            msg(
                "Look for a separator inside a name or a number that lacks quotation marks, for a "
                "missing cell, or for a file that was cut short."
            ),
            **self.place(at),
        )


def _has_value(cell: str) -> bool:
    return bool(cell) and (cell[-1].isdigit() or not is_missing(cell))
