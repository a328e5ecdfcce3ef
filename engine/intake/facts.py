"""What the titles and footers of a holdings file say: its date, its NAV, its currency and unit."""

import datetime as dt
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from engine.i18n import msg
from engine.intake.dates import dates_in, readings_of, serial_readings
from engine.intake.grid import plain
from engine.intake.headers import header_of, units_in
from engine.intake.numbers import read_number, shape_of
from engine.intake.reading import Reading
from engine.intake.vocabulary import currency_of, is_one_of, mentions

_LONGEST_TITLE = 160
_FRIDAY = 4


@dataclass
class Facts:
    """`dates` are texts, the likeliest first. `power` scales amounts."""

    dates: list[str] = field(default_factory=list)
    nav: float | None = None
    currency: str | None = None
    power: int = 0


def facts_in(rows: Iterable[list[str]]) -> Facts:
    facts = Facts()
    unlabelled: list[str] = []
    stated: tuple[str, int] | None = None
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
    facts.dates += unlabelled
    if stated is not None:
        # "125,000 元" names its own unit, whatever the table's is.
        own_unit = not stated[0][-1].isdigit()
        facts.nav = _amount(stated[0], stated[1] or (0 if own_unit else facts.power))
    return facts


def _add_units(facts: Facts, text: str) -> None:
    if not read_number(text):
        units = units_in(text)
        facts.power = facts.power or units.power
        facts.currency = facts.currency or currency_of(text) or units.currency


def _statements(rows: Iterable[list[str]]) -> Iterator[tuple[str, str]]:
    """Each label with what follows it, in the same cell after a colon or in the next."""
    for row in rows:
        cells = [plain(cell) for cell in row if cell and len(cell) <= _LONGEST_TITLE]
        for index, cell in enumerate(cells):
            pairs = re.findall(
                r"([^\s:\d][^:]*?): *([^\s:]+(?: [^\s:]+)*?)(?=\s+[^\s:]+:|\s{2}|$)", cell
            )
            if pairs and not re.search(r"\d:\d\d", cell):
                yield from ((label.strip(" ("), value.strip(")")) for label, value in pairs)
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
