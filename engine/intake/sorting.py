"""Telling positions from section titles, totals and notes. A printed total is used as a check."""

import math
import re
from dataclasses import dataclass, field

from engine.i18n import msg
from engine.intake.identifiers import looks_like_code
from engine.intake.kinds import is_cash_label, kind_in
from engine.intake.lines import Line
from engine.intake.listing import Listing
from engine.intake.numbers import is_number
from engine.intake.vocabulary import currency_of, is_one_of, mentions

_MEASURES = ("value", "weight", "quantity")
_LONGEST_SECTION = 60


@dataclass
class Sorted:
    """`totals` are those that agree with the positions."""

    positions: list[Line] = field(default_factory=list)
    notes: list[Line] = field(default_factory=list)
    totals: list[Line] = field(default_factory=list)
    nav: float | None = None


def agrees(printed: float, parts: list[float], measure: str) -> bool:
    """Within what rounding each part to its printed digits can add up to."""
    whole = all(float(part).is_integer() for part in (printed, *parts))
    step = 1.0 if whole and measure == "value" else 0.01
    slack = min(step * (len(parts) + 1) / 2, 0.02 * abs(printed))
    return abs(sum(parts) - printed) <= max(slack, 1e-9 * abs(printed))


class Sorter:
    """`earlier` holds the positions of the tables before this one, for a grand total."""

    def __init__(self, listing: Listing, lines: list[Line], earlier: list[Line]) -> None:
        self.listing, self.table, self.lines, self.earlier = listing, listing.table, lines, earlier
        self.sorted = Sorted()
        self.measure = next(
            (m for m in _MEASURES if any(m in line.numbers for line in lines)), "value"
        )
        self._section = ""
        #: Where runs of positions began that a total may close.
        self._starts = [0]
        #: Whether the table's positions have codes or quantities, which a subtotal then lacks.
        self._detailed = any(map(self._has_detail, lines))

    def sort(self) -> Sorted:
        for index, line in enumerate(self.lines):
            if is_one_of(line.texts.get("row_type", ""), "labels", "lot_row"):
                self.sorted.notes.append(line)
            elif not line.has_amount:
                self._without_amount(line)
            elif self._is_nav(line):
                self.sorted.nav = line.numbers.get("value", self.sorted.nav)
            elif self._is_total(line):
                self._check(index)
            elif self._heads_section(index):
                self._open_section(line.label or line.cells[0])
                self.sorted.notes.append(line)
            else:
                self._take(line)
        return self.sorted

    def _take(self, line: Line) -> None:
        if line.faults:
            raise self.table.not_a_number(line.at, line.faults[0])
        if not line.label and not any(line.numbers.values()):
            self.sorted.notes.append(line)
            return
        if (
            not line.label
            and not line.texts.get("asset_class")
            and not is_cash_label(line.cells[0])
        ):
            cause = msg(
                "The row has an amount but no code or name, and is not the total of the rows above."
            )
            remedy = msg("Fill in its code, or delete the row.")
            place = self.table.place(line.at, self.listing.column("id", "name"))
            raise self.table.reading.refusal("id-missing", cause, remedy, **place)
        line.section = self._section
        self.sorted.positions.append(line)

    def _without_amount(self, line: Line) -> None:
        label = line.label
        coded = (
            looks_like_code(label) and not kind_in(label) and not mentions(label, "labels", "total")
        )
        like_others = (
            len(line.cells) > 1 or any(letter.isdigit() for letter in label) or len(label) <= 5
        )
        described = (
            len(line.cells) > 2 and bool(label) and (bool(line.faults) or "currency" in line.texts)
        )
        mistyped = (
            bool(label and line.faults)
            and any(c.isdigit() for c in self.table.cell(line.at, line.faults[0]))
            and not label.endswith((":", "："))
        )
        if (coded and like_others) or described or mistyped:
            self._take(line)
            return
        if len(line.cells) == 1 and len(line.cells[0]) <= _LONGEST_SECTION:
            self._open_section(line.cells[0])
        self.sorted.notes.append(line)

    def _open_section(self, title: str) -> None:
        self._section = title
        self._starts.append(len(self.sorted.positions))

    def _labels(self, line: Line) -> list[str]:
        worded = [cell for cell in line.cells[:3] if not is_number(cell)]
        return [text for text in (line.texts.get("id"), line.texts.get("name"), *worded) if text]

    def _has_detail(self, line: Line) -> bool:
        id_, name = line.texts.get("id", ""), line.texts.get("name")
        worded = kind_in(id_) or mentions(id_, "labels", "total")
        named = name and name != id_ and not mentions(name, "labels", "total") and _is_ticker(id_)
        return "price" in line.numbers or bool(named) or (looks_like_code(id_) and not worded)

    def _is_nav(self, line: Line) -> bool:
        labels = [re.sub(r"[(（].*?[)）]", "", label) for label in self._labels(line)]
        worded = [is_one_of(text, "labels", "nav") for text in labels]
        # NAV is a ticker too.
        sure = all(worded) and "value" in line.numbers if _is_ticker(line.label) else True
        return "quantity" not in line.numbers and any(worded) and sure

    def _is_total(self, line: Line) -> bool:
        labels = self._labels(line)
        if labels and all(is_one_of(label, "labels", "total") for label in labels):
            if _is_ticker(labels[0]):
                return self._closes_run(line)
            # A company is called Total, and a careless total may add up the prices too.
            return self._closes_run(line) or "price" not in line.numbers or not _is_product(line)
        if self._has_detail(line):
            return False
        if any(is_one_of(label, "labels", "total") for label in labels):
            return True
        bare = self._detailed and "quantity" not in line.numbers
        if any(mentions(label, "labels", "total") for label in labels):
            # A "Total Return Fund" is a position.
            return self._closes_run(line) or (bare and not any(map(_names_fund, labels)))
        return (not line.label or (bare and line.label == self._section)) and self._closes_run(line)

    def _runs(self) -> list[list[Line]]:
        positions = self.sorted.positions
        starts = dict.fromkeys([*reversed(self._starts[-6:]), 0])
        runs = [positions[start:] for start in starts]
        return [
            *runs,
            [*self.earlier, *positions],
            *([each for each in run if not is_cash_label(each.label)] for run in runs[-1:]),
        ]

    def _closes_run(self, line: Line) -> bool:
        measure = next((m for m in _MEASURES if m in line.numbers), None)
        return measure is not None and any(
            agrees(line.numbers[measure], [each.numbers.get(measure, 0.0) for each in run], measure)
            for run in self._runs()
            if run or not line.numbers[measure]
        )

    def _check(self, index: int) -> None:
        line = self.lines[index]
        measure = next((m for m in _MEASURES if m in line.numbers), None)
        open_run = self.sorted.positions[self._starts[-1] :]
        if self._closes_run(line):
            self.sorted.totals.append(line)
        elif measure is None or (not open_run and self._sums_what_follows(index, True)):
            self.sorted.notes.append(line)
        else:
            printed = line.numbers[measure]
            sums = [
                sum(each.numbers.get(measure, 0.0) for each in run) for run in self._runs()[:-1]
            ]
            found = sums[0] if open_run else min(sums, key=lambda each: abs(each - printed))
            note_total(self.listing, line, (self._labels(line) or [""])[0], measure, found)
        self._section = ""
        self._starts.append(len(self.sorted.positions))

    def _heads_section(self, index: int) -> bool:
        """A section's title that carries the sum of the rows below it."""
        line = self.lines[index]
        if self._has_detail(line) or self.measure not in line.numbers:
            return False
        classed = kind_in(line.label or line.cells[0]) is not None
        bare = self._detailed and ("quantity" not in line.numbers or not line.texts.get("id"))
        return (bare or classed) and self._sums_what_follows(index, classed)

    def _sums_what_follows(self, index: int, classed: bool) -> bool:
        """A class of assets may head a single position, or sections of its own."""
        head = self.lines[index]
        printed, total = head.numbers.get(self.measure, 0.0), 0.0
        parts: list[float] = []
        for later in range(index + 1, len(self.lines)):
            line = self.lines[later]
            is_cash = is_cash_label(line.label) or bool(currency_of(line.label))
            if self.measure not in line.numbers or (
                self._detailed and not self._has_detail(line) and not is_cash
            ):
                if parts and not classed:
                    break
                continue
            parts.append(line.numbers[self.measure])
            total += parts[-1]
            enough = len(parts) > 1 or (classed and is_cash == is_cash_label(head.label))
            near = abs(total - printed) <= 0.02 * abs(printed)
            if enough and near and agrees(printed, parts, self.measure):
                return self._ends_run(later)
            if abs(total) > 3 * abs(printed):
                break
        return False

    def _ends_run(self, index: int) -> bool:
        """A sum that is reached in the middle of a run of positions is a coincidence."""
        after = self.lines[index + 1 : index + 2]
        return not after or not self._has_detail(after[0])


def note_total(listing: Listing, line: Line, label: str, measure: str, found: float) -> None:
    cause = msg(
        "The printed total “{label}” is {printed:,.2f}, but the positions above it add up "
        "to {found:,.2f}. The positions are used, and the total is not.",
        label=label,
        printed=line.numbers[measure],
        found=found,
    )
    remedy = msg("Check for a position that is missing, misread or counted twice.")
    column = listing.column(listing.value_field or "" if measure == "value" else measure)
    place = listing.table.place(line.at, column)
    listing.table.reading.note("total-differs", "warning", cause, remedy, **place)


def _is_ticker(text: str) -> bool:
    return re.fullmatch("[A-Z]{1,4}", text) is not None


def _is_product(line: Line) -> bool:
    numbers = line.numbers
    product = numbers.get("quantity", 0) * numbers["price"]
    return "value" not in numbers or math.isclose(product, numbers["value"], rel_tol=0.02)


def _names_fund(label: str) -> bool:
    return (
        re.search(r"\b(return|fund|etf|market|index|bond|se|sa|inc|plc)\b", label, re.I) is not None
    )
