"""Comparing every figure of two results, within the tolerances that two computers need."""

import datetime as dt
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache

from pydantic import BaseModel

from engine.findings import Finding
from engine.i18n import Message, speaking
from engine.result import RunResult

#: For values and P&L, which are plain arithmetic on the inputs.
ARITHMETIC = 1e-9
#: For what a model gives. An optimiser stops a little apart on different processors.
MODELLED = 1e-4
#: For estimates and test statistics, which a flat likelihood leaves loose.
ESTIMATED = 1e-2

_ARITHMETIC = re.compile(
    r"(market_value|gross_exposure|nav|coverage|positions|scenarios|settings|sources)\b"
    r"|.*\b(pnl|exposure|confidence|failure_rate|net_value)$"
)
_ESTIMATED = re.compile(r"fits\b|.*\b(parameters|statistic|\w*p_value)\b")
_NAMING = ("model", "id", "name", "code", "column", "basis", "confidence", "horizon", "date")
_NUMBER = re.compile(r"-?\d[\d,]*(?:\.\d+)?")

Value = float | int | str | bool | None


@dataclass(frozen=True)
class Difference:
    """`place` is a path in `results.json`, with each list's entry named by what it is about."""

    place: str
    reported: Value
    recomputed: Value


@dataclass
class Comparison:
    """`reworded` holds sentences that differ in words alone, as another translation would.

    `closest_call` is the largest share of its tolerance that an agreeing figure used.
    """

    compared: int = 0
    closest_call: float = 0.0
    differences: list[Difference] = field(default_factory=list)
    reworded: list[Difference] = field(default_factory=list)


def compare(reported: RunResult, recomputed: RunResult) -> Comparison:
    """Counts, dates, verdicts and the codes of findings must be equal; numbers, close enough.

    The ids depend on the engine's version, so they are compared only where that is the same.
    """
    walk = _Walk()
    skipped = {"engine_version", "findings"}
    if reported.engine_version != recomputed.engine_version:
        skipped |= {"run_id", "inputs_digest"}
    with speaking(reported.settings.report.language):
        for name in RunResult.model_fields:
            if name not in skipped:
                walk.visit(getattr(reported, name), getattr(recomputed, name), name, name)
        walk.findings(reported.findings, recomputed.findings, "findings")
    return walk.finish()


@cache
def tolerance_of(kind: str) -> float:
    """`kind` is a path without its lists' entries, such as `risk.var`."""
    if _ARITHMETIC.match(kind):
        return ARITHMETIC
    return ESTIMATED if _ESTIMATED.match(kind) else MODELLED


class _Walk:
    def __init__(self) -> None:
        self._found = Comparison()
        self._unequal: list[tuple[str, str, float, float]] = []
        self._largest: dict[str, float] = {}

    def visit(self, old: object, new: object, place: str, kind: str) -> None:
        if isinstance(old, float) and isinstance(new, float):
            self._number(old, new, place, kind)
        elif isinstance(old, BaseModel) and type(old) is type(new):
            self._fields(vars(old), vars(new), place, kind)
        elif isinstance(old, Mapping) and isinstance(new, Mapping):
            self._fields(old, new, place, kind)
        elif isinstance(old, tuple | list) and isinstance(new, tuple | list):
            self._entries(old, new, place, kind)
        elif isinstance(old, Message) and isinstance(new, Message):
            self._sentence(str(old), str(new), place)
        else:
            self._exact(old, new, place)

    def findings(self, old: Sequence[Finding], new: Sequence[Finding], place: str) -> None:
        """By what each is about, in any order, so that one more does not displace the rest."""
        before, after = _by_subject(old), _by_subject(new)
        for subject in before | after:
            was, now = before.get(subject), after.get(subject)
            finding = was or now
            assert finding is not None
            name = " ".join(filter(None, (finding.code, finding.model, finding.instrument)))
            self.visit(was and was.message, now and now.message, f"{place}[{name}]", place)

    def finish(self) -> Comparison:
        for place, kind, old, new in self._unequal:
            used = abs(old - new) / self._allowance(kind, new)
            if used > 1:
                self._found.differences.append(Difference(place, old, new))
            else:
                self._found.closest_call = max(self._found.closest_call, used)
        order = {name: index for index, name in enumerate(RunResult.model_fields)}
        self._found.differences.sort(key=lambda each: order[re.split(r"[.\[]", each.place)[0]])
        return self._found

    def _allowance(self, kind: str, recomputed: float) -> float:
        """A figure near zero is a small difference of large ones, and is measured against those.

        Only recomputed figures set the scale, so that a report cannot widen its own tolerance.
        """
        tolerance = tolerance_of(kind)
        floor = 0.1 if tolerance == ESTIMATED else max(0.01 * self._largest[kind], 1e-6)
        return tolerance * max(abs(recomputed), floor)

    def _number(self, old: float, new: float, place: str, kind: str) -> None:
        self._found.compared += 1
        self._largest[kind] = max(self._largest.get(kind, 0.0), abs(new))
        if old != new:
            self._unequal.append((place, kind, old, new))

    def _exact(self, old: object, new: object, place: str) -> None:
        self._found.compared += isinstance(new, int | float) and not isinstance(new, bool)
        if old != new:
            self._found.differences.append(Difference(place, _shown(old), _shown(new)))

    def _fields(self, old: Mapping, new: Mapping, place: str, kind: str) -> None:
        for name in {**old, **new}:
            self.visit(old.get(name), new.get(name), f"{place}.{name}", f"{kind}.{name}")

    def _entries(self, old: Sequence, new: Sequence, place: str, kind: str) -> None:
        if any(isinstance(entry, Finding) for entry in (*old[:1], *new[:1])):
            self.findings(old, new, place)
            return
        if len(old) != len(new):
            self._found.differences.append(Difference(f"{place}.count", len(old), len(new)))
        for index, (was, now) in enumerate(zip(old, new, strict=False)):
            self.visit(was, now, f"{place}[{_name(now) or index}]", kind)

    def _sentence(self, old: str, new: str, place: str) -> None:
        """The same words must hold the same numbers, give or take their rounding."""
        if old == new:
            return
        if _NUMBER.sub("#", old) != _NUMBER.sub("#", new):
            self._found.reworded.append(Difference(place, old, new))
        elif not all(map(_rounds_alike, _NUMBER.findall(old), _NUMBER.findall(new))):
            self._found.differences.append(Difference(place, old, new))


def _rounds_alike(old: str, new: str) -> bool:
    """Plain digits are a count or part of a date, and must be the same."""
    if new.removeprefix("-").rstrip(",").isdigit():
        return old == new
    was, now = (float(text.replace(",", "")) for text in (old, new))
    last_digit = 10.0 ** -len(new.partition(".")[2])
    return abs(was - now) <= 1.001 * last_digit + MODELLED * abs(now)


def _by_subject(findings: Sequence[Finding]) -> dict[tuple[object, ...], Finding]:
    def numbered() -> Iterator[tuple[tuple[object, ...], Finding]]:
        seen: Counter[tuple[object, ...]] = Counter()
        for finding in findings:
            subject = tuple(v for v in vars(finding).values() if not isinstance(v, Message | None))
            seen[subject] += 1
            yield (*subject, seen[subject]), finding

    return dict(numbered())


def _name(entry: object) -> str:
    if not isinstance(entry, BaseModel):
        return ""
    fields = vars(entry)
    return " ".join(str(fields[name]) for name in _NAMING if fields.get(name) is not None)


def _shown(value: object) -> Value:
    if value is None or isinstance(value, float | int | str):
        return value
    return str(value) if isinstance(value, Message | dt.date) else "{…}"
