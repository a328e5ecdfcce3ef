"""Numbers as people and vendors write them.

A cell's shape is its text with every digit turned into 9. A column has few shapes, so each is
parsed once, and the cells of that shape are then cut by position.
"""

import math
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, lru_cache

import numpy as np

from engine.intake.choices import Decimal
from engine.intake.grid import JOINT, NATIVE, plain
from engine.intake.vocabulary import currency_of, is_missing, words
from engine.values import Floats

_NINES = str.maketrans("012345678", "999999999")
_PARTS = re.compile(
    r"([^9]*?)([.,]?9(?:[9.,' ]*9)?(?:[.,](?![^\s)%\"']))?)([eE][-+]?9{1,3})?([^9]*)"
)
_BODIES: dict[Decimal, re.Pattern[str]] = {
    "point": re.compile(r"(9*|9{1,3}([,' ])999((?:\2)999)*|99?(,99)+,999)(\.9*)?"),
    "comma": re.compile(r"(9*|9{1,3}([.' ])999((?:\2)999)*)(,9*)?"),
}
_LEADING_ZERO = re.compile(r"(?<![\d.,])0\d{0,2}[.,]\d")
_SIMPLE = f"0123456789.-{JOINT}{NATIVE}".encode("ascii")
_POINT_PROOF = re.compile(rf"(?:^|{JOINT})-?(?:\d{{4,}}\.\d+|\d+\.(?:\d\d?|\d{{4,}}))(?={JOINT}|$)")
_TWO_POINTS = re.compile(r"\.\d*\.")
_LONGEST = 64


@dataclass(frozen=True)
class Shape:
    """How to cut a number from a cell: `cell[start:stop]` × `sign` × 10^`power`."""

    start: int
    stop: int
    sign: int
    power: int
    exponent: bool
    percent: bool
    currency: str | None
    #: The decimal marks under which it is a number, and whether they give different ones.
    readings: frozenset[Decimal]
    unsure: bool
    native: bool


@dataclass
class Evidence:
    """What cells show of their decimal mark: an example that proves each, and a doubtful one."""

    proofs: dict[Decimal, str] = field(default_factory=dict)
    doubtful: str | None = None
    percent: bool = False

    @property
    def proven(self) -> Decimal | None:
        return next(iter(self.proofs)) if len(self.proofs) == 1 else None


@lru_cache(maxsize=50_000)
def _shape(nines: str) -> Shape | None:
    parts = _PARTS.fullmatch(nines) if len(nines) <= _LONGEST else None
    if parts is None or (marks := _marks(parts[1], parts[4])) is None:
        return None
    native = nines.startswith(NATIVE)
    readings = frozenset(mark for mark, body in _BODIES.items() if body.fullmatch(parts[2]))
    if parts[3] and len(readings) == 2 and not parts[2].isdigit():
        readings = frozenset(("point",) if "." in parts[2] else ("comma",))
    if not readings:
        return None
    sign, power, percent, currency = marks
    return Shape(
        start=parts.start(2),
        stop=parts.start(4),
        sign=sign,
        power=power,
        exponent=bool(parts[3]),
        percent=percent,
        currency=currency,
        readings=readings,
        unsure=len(readings) == 2 and not native and ("." in parts[2] or "," in parts[2]),
        native=native,
    )


def _marks(before: str, after: str) -> tuple[int, int, bool, str | None] | None:
    """The sign, the power of ten, the percent sign and the currency around the digits."""
    before, after = before.strip().lstrip("=\"'"), after.strip().rstrip("\"'")
    bracketed = "(" in before
    minuses = before.count("-") + after.count("-")
    if bracketed != (")" in after) or minuses + bracketed > 1:
        return None
    before, after = (re.sub(r"[-+()\s]", "", text) for text in (before, after))
    percent = "%" in (before, after)
    before, after = ("", "") if percent and len(before + after) == 1 else (before, after)
    power = -2 if percent else 0
    currency = currency_of(before, by_name=False) if before else None
    if before and currency is None:
        return None
    if after and (unit := _unit(after)) is None:
        return None
    if after and unit is not None:
        power, currency = unit[0], currency or unit[1]
    return -1 if minuses or bracketed else 1, power, percent, currency


def _unit(text: str) -> tuple[int, str | None] | None:
    for suffix, power in (("", 0), *_suffixes()):
        if text.casefold().startswith(suffix):
            rest = text[len(suffix) :]
            if not rest or rest.casefold() in words("numbers", "counters"):
                return power, None
            if currency := currency_of(rest):
                return power, currency
    return None


@cache
def _suffixes() -> list[tuple[str, int]]:
    pairs = [(s, int(p)) for p, names in words("numbers", "suffixes").items() for s in names]
    return sorted(pairs, key=lambda pair: -len(pair[0]))


def shape_of(cell: str) -> Shape | None:
    """None for a cell that is no number under either decimal mark."""
    return _shape(plain(cell).translate(_NINES))


def is_number(cell: str) -> bool:
    return shape_of(cell) is not None


def read_number(cell: str, decimal: Decimal = "point") -> float | None:
    """One cell: NaN for a blank or a mark for "missing", and None for anything else."""
    values, unread = read_cells([cell], decimal)
    return None if unread else float(values[0])


def _is_simple(run: str) -> bool:
    """Digits, points and minus signs alone, as most large files have."""
    return run.isascii() and not run.encode("ascii").translate(None, _SIMPLE)


def evidence_in(runs: Iterable[str]) -> Evidence:
    """From runs of joined cells."""
    evidence = Evidence()
    for run in map(plain, runs):
        if _is_simple(run):
            if run.count(".") == run.count(NATIVE):
                continue
            if (
                NATIVE not in run
                and (proof := _POINT_PROOF.search(run))
                and not _TWO_POINTS.search(run)
            ):
                evidence.proofs.setdefault("point", proof[0].strip(JOINT))
                continue
        shapes = run.translate(_NINES).split(JOINT)
        for nines in dict.fromkeys(shapes):
            shape = _shape(nines)
            if shape is None or shape.native:
                continue
            evidence.percent |= shape.percent
            if len(shape.readings) == 1:
                if (mark := next(iter(shape.readings))) not in evidence.proofs:
                    evidence.proofs[mark] = run.split(JOINT)[shapes.index(nines)].strip()
            elif shape.unsure and evidence.doubtful is None:
                evidence.doubtful = run.split(JOINT)[shapes.index(nines)].strip()
        if evidence.doubtful and not evidence.proofs:
            _add_leading_zero(evidence, run)
    return evidence


def _add_leading_zero(evidence: Evidence, run: str) -> None:
    """No one writes a thousands mark after a lone zero, so 0.125 proves the point."""
    if _LEADING_ZERO.search(run):
        for cell in run.split(JOINT):
            shape = shape_of(cell)
            if shape and shape.unsure and (found := _LEADING_ZERO.search(cell)):
                evidence.proofs["point" if "." in found[0] else "comma"] = cell.strip()
                return


def read_cells(runs: Iterable[str], decimal: Decimal) -> tuple[Floats, list[int]]:
    """The values of runs of joined cells, and the places of those that are no number (NaN)."""
    parts: list[Floats] = [np.empty(0)]
    unread: list[int] = []
    done = 0
    for run in map(plain, runs):
        cells = run.split(JOINT)
        values = _simply(cells) if decimal == "point" and _is_simple(run) else None
        if values is None:
            values = np.array(_cut(cells, run.translate(_NINES).split(JOINT), decimal))
            blank = np.flatnonzero(~np.isfinite(values)).tolist()
            unread += [done + at for at in blank if not is_missing(cells[at])]
            values[blank] = np.nan
        parts.append(values)
        done += len(cells)
    return np.concatenate(parts), unread


def _simply(cells: list[str]) -> Floats | None:
    with suppress(ValueError):
        values = np.array([float(cell) if cell else math.nan for cell in cells])
        return None if np.isinf(values).any() else values
    return None


def _cut(cells: Sequence[str], shapes: Sequence[str], decimal: Decimal) -> list[float]:
    plans = {nines: _shape(nines) for nines in set(shapes)}
    group, mark = (",", ".") if decimal == "point" else (".", ",")
    values = []
    for cell, nines in zip(cells, shapes, strict=True):
        shape = plans[nines]
        if shape is None or not (shape.native or decimal in shape.readings):
            values.append(math.nan)
            continue
        digits = cell[shape.start : shape.stop]
        if not shape.native:
            digits = digits.replace(group, "").replace(mark, ".").replace(" ", "").replace("'", "")
        if shape.exponent or not shape.power:
            values.append(shape.sign * float(digits) * 10.0**shape.power)
        else:
            # Scaling in decimal gives the float nearest to what was written.
            values.append(shape.sign * float(f"{digits}e{shape.power}"))
    return values
