"""What the titles and footers of a holdings file say: its date, its NAV, its currency and unit."""

import datetime as dt
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from engine.i18n import msg
from engine.intake.choices import UNIT_POWERS
from engine.intake.dates import dates_in, readings_of, serial_readings
from engine.intake.grid import plain
from engine.intake.headers import header_of, is_known
from engine.intake.numbers import read_number, shape_of
from engine.intake.reading import Reading
from engine.intake.table import Table
from engine.intake.units import units_in, units_in_sentence
from engine.intake.vocabulary import currency_of, is_one_of, mentions

_LONGEST_TITLE = 160
_FOOTER_ROWS = 10
_FRIDAY = 4


@dataclass
class Facts:
    """`dates` are texts, the likeliest first. `power` scales amounts, and `count_power`
    quantities. `inferred` is the sentence that a scale came from, where no label announced it.
    """

    dates: list[str] = field(default_factory=list)
    nav: float | None = None
    currency: str | None = None
    power: int = 0
    count_power: int = 0
    inferred: str | None = None


def facts_in(rows: Iterable[list[str]], power: int | None = None) -> Facts:
    """`power` outranks any scale of amounts that the rows state."""
    facts = Facts()
    unlabelled: list[str] = []
    stated: tuple[str, int] | None = None
    sentences: list[str] = []
    rows = list(rows)
    # Those of a small table of other figures, above the positions.
    headers = {plain(cell) for row in rows if sum(map(is_known, row)) > 1 for cell in row}
    for label, value in _statements(rows):
        whole = f"{label} {value}".strip()
        dated = mentions(label, "labels", "as_of") or header_of(label, "holdings").field == "date"
        found = dates_in(whole) or ([value] if dated and serial_readings(value) else [])
        if found and not mentions(label, "labels", "other_date"):
            (facts.dates if dated else unlabelled).append(found[-1])
        bare = re.sub(r"\(.*?\)", "", label)
        if is_one_of(bare, "labels", "nav") and stated is None and shape_of(value):
            stated = value, units_in(label).power
        elif is_one_of(bare, "labels", "currency") or is_one_of(bare, "labels", "unit"):
            _add_units(facts, value)
        elif unit := re.search(
            r"(?:^|\(|\b(?:amounts|values|figures) )in ([^()]{2,30})", whole, re.I
        ):
            _add_units(facts, unit[1])
        # The unit in "总资产(万元)" is that figure's alone.
        its_own = is_one_of(bare, "labels", "nav") or mentions(bare, "labels", "summary")
        if (found or not shape_of(value)) and not its_own and label not in headers:
            sentences.append(whole)
    facts.dates += unlabelled
    for sentence in sentences:
        _infer_units(facts, sentence)
    facts.power = facts.power if power is None else power
    if stated is not None:
        # "125,000 元" names its own unit, whatever the table's is.
        own_unit = not stated[0][-1].isdigit()
        facts.nav = _amount(stated[0], stated[1] or (0 if own_unit else facts.power))
    return facts


def _add_units(facts: Facts, text: str) -> None:
    if not read_number(text):
        units = units_in(text)
        if units.counts:
            facts.count_power = facts.count_power or units.power
        else:
            facts.power = facts.power or units.power
        facts.currency = facts.currency or currency_of(text) or units.currency


def _infer_units(facts: Facts, sentence: str) -> None:
    for units in units_in_sentence(sentence):
        if units.counts and not facts.count_power:
            facts.count_power, facts.inferred = units.power, sentence
        elif not units.counts and not facts.power:
            facts.power, facts.inferred = units.power, sentence
            facts.currency = facts.currency or units.currency


def facts_around(tables: Sequence[Table]) -> Facts:
    """Those of the titles, with a scale from the footers where the titles give none."""
    reading, titles = tables[0].reading, [row for table in tables for row in table.titles]
    if reading.choices.unit is not None:
        return facts_in(titles, UNIT_POWERS[reading.choices.unit])
    facts = facts_in(titles)
    last = (table.grid.texts(row) for table in tables for row in table.rows[-_FOOTER_ROWS:])
    notes = [cells for row in last if len(cells := list(filter(None, row))) == 1]
    for note in notes:
        if not facts.power and (below := facts_in([note])).power:
            facts = facts_in(titles, below.power)
            facts.inferred, facts.currency = note[0], facts.currency or below.currency
    _note_scales(facts, reading)
    return facts


def _note_scales(facts: Facts, reading: Reading) -> None:
    if facts.power:
        cause = msg("As the title says, amounts are in units of {size:,}.", size=10**facts.power)
        reading.note("amounts-scaled", "info", cause)
    if facts.count_power:
        size = 10**facts.count_power
        cause = msg("As the title says, quantities are in units of {size:,}.", size=size)
        reading.note("amounts-scaled", "info", cause)
    if facts.inferred:
        cause = msg("The unit of the table was taken from “{text}”.", text=facts.inferred[:80])
        reading.note("unit-inferred", "warning", cause, reading.settle("unit=1", "unit=1000"))


def _statements(rows: Iterable[list[str]]) -> Iterator[tuple[str, str]]:
    """Each label with what follows it, in the same cell after a colon or in the next."""
    for row in rows:
        cells = [plain(cell) for cell in row if cell and len(cell) <= _LONGEST_TITLE]
        for index, cell in enumerate(cells):
            pairs = re.findall(
                r"([^\s:\d][^:]*?): *([^\s:]+(?: [^\s:]+)*?)(?=\s+[^\s:]+:|\s{2}|$)", cell
            )
            if pairs and not re.search(r"\d:\d\d", cell):
                for label, value in pairs:
                    # "持仓明细(单位:万元)" is a title with a statement in brackets.
                    if inside := re.fullmatch(r"(.+)\(([^()]+)", label):
                        yield inside[1].strip(), ""
                    yield (inside[2] if inside else label).strip(" ("), value.strip(")")
            elif not (index and readings_of(cell)):
                yield cell.rstrip(": "), cells[index + 1] if index + 1 < len(cells) else ""


def _amount(text: str, power: int) -> float | None:
    if (shape := shape_of(text)) is None:
        return None
    # No fund is worth 1.2, so the mark in a bare 1,200 or 1.200 is for thousands.
    comma = "point" not in shape.readings or (
        shape.unsure and "." in text and not (power or shape.power)
    )
    value = read_number(text, "comma" if comma else "point")
    return value and value * 10.0 ** (0 if shape.power else power)


def settled_date(text: str, reading: Reading, **place: object) -> dt.date | None:
    """One date alone cannot prove its order, so doubt never stops the reading."""
    readings = serial_readings(text)
    if (chosen := reading.choices.date_order) and chosen in readings:
        return readings[chosen]
    if "." in text[:3] and "dmy" in readings and "ymd" not in readings:
        return readings["dmy"]
    days = sorted(set(readings.values()))
    if len(days) < 2:
        return days[0] if days else None
    remedy = reading.settle(*(f"date-order={order}" for order in readings))
    working = [day for day in days if day.weekday() <= _FRIDAY or (day + dt.timedelta(1)).day == 1]
    if len(working) == 1:
        cause = msg(
            "“{text}” was read as {date}, since it would otherwise fall on a weekend.",
            text=text,
            date=working[0],
        )
        reading.note("date-assumed", "warning", cause, remedy, **place)
        return working[0]
    cause = msg(
        "The date of the holdings, “{text}”, may be any of {days}, and is not used.",
        text=text,
        days=" / ".join(map(str, days)),
    )
    reading.note("date-ambiguous", "warning", cause, remedy, **place)
    return None
