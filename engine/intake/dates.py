"""Dates in any common spelling. The order of day and month is settled for a whole column."""

import datetime as dt
import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, lru_cache

from engine.intake.choices import DateOrder
from engine.intake.grid import plain, unwrapped
from engine.intake.vocabulary import folded, words

#: The day that a text means under each order that it allows.
Readings = Mapping[DateOrder, dt.date]

ORDERS: tuple[DateOrder, ...] = ("dmy", "mdy", "ymd")
_YEARS = range(1800, 2200)
_EXCEL_EPOCH = dt.date(1899, 12, 30)
#: Excel's serial numbers from 1954 to 2078. Smaller numbers are more likely something else.
_SERIALS = range(20_000, 65_380)
_ROC_EPOCH = 1911
_CENTURY_PIVOT = 50
_DAY_SECONDS = 86_400

_TIME = re.compile(
    r"(?:(?<=\d)T|[\s,:]+|(?<=日))(?:[上下]午\s*)?\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?\s*"
    r"(?:[AP]\.?M\.?)?\s*(?:Z|[A-Z]{2,4})?\s*(?:[-+]\d\d:?(?:\d\d)?)?$",
    re.IGNORECASE,
)
_WEEKDAY = re.compile(r"[\s,(]*(?:(?:星期|周|週)[一二三四五六日天]|\([^\d()]{1,9}\))\)?")
_NUMERIC = re.compile(r"(\d{1,4}) ?([-/. _]) ?(\d{1,2}) ?\2 ?(\d{1,4})\.?")
_EASTERN = re.compile(r"(民[国國])? ?(\d{2,4}) ?[年년] ?(\d{1,2}) ?[月월] ?(\d{1,2}) ?[日号號일]?")
_DIGITS = re.compile(r"(\d+)(?:[.,](\d+))?")
_TOKENS = re.compile(r"\d+|[^\W\d_]+")
_MONTH = re.compile(r"(\d{4}) ?[-/.年mM]? ?(\d{1,2})月?份?|(\d{1,2})[-/.](\d{4})")
_IN_TEXT = re.compile(
    r"(?<![\d.,])(?:\d{2,4} ?年 ?\d{1,2} ?月 ?\d{1,2}日?|\d{1,4}([-/.])\d{1,2}\1\d{1,4}"
    r"|(?:19|20)\d{6}|\d{1,2}(?:st|nd|rd|th)?[-./ ]{0,2}(?:de )?[^\W\d_]{3,10}[-./ ,]{0,2}"
    r"(?:de )?\d{4}|\b[^\W\d_]{3,10}\.? \d{1,2}(?:st|nd|rd|th)?,? \d{4})(?!\d)"
)


@lru_cache(maxsize=100_000)
def readings_of(cell: str) -> Readings:
    """Empty for what is no date. A bare number that only Excel would call one is no date here."""
    if not 6 <= len(cell) <= 60:
        return {}
    text = _TIME.sub("", _WEEKDAY.sub("", plain(unwrapped(cell)))).strip()
    if found := _EASTERN.fullmatch(text):
        return _certain(_day(found[2], found[3], found[4], roc=bool(found[1])))
    if found := _NUMERIC.fullmatch(text):
        return _numeric(found[1], found[3], found[4])
    if found := _DIGITS.fullmatch(text):
        return {} if (found[2] or "0").strip("0") else _compact(found[1])
    return _named(_TOKENS.findall(text))


def serial_readings(cell: str) -> Readings:
    """As `readings_of`, for a column known to hold dates: Excel serials and Unix times too."""
    if readings := readings_of(cell):
        return readings
    found = _DIGITS.fullmatch(re.sub(r"^(\d\d),(\d{3})$", r"\1\2", plain(unwrapped(cell))))
    if not found or len(found[1]) > 13:
        return {}
    number = int(found[1])
    if number in _SERIALS:
        return _certain(_EXCEL_EPOCH + dt.timedelta(number))
    seconds = number / 1000 if len(found[1]) > 11 else number
    # Later in the day, the date depends on a time zone that the file does not give.
    if 3e8 < seconds < 4e9 and seconds % _DAY_SECONDS < 15 * 3600:
        return _certain(dt.date(1970, 1, 1) + dt.timedelta(seconds // _DAY_SECONDS))
    return {}


def month_readings(cell: str) -> Readings:
    """As `serial_readings`, with a month alone taken as its first day."""
    text = plain(unwrapped(cell))
    if found := _MONTH.fullmatch(text):
        day = _day(found[1] or found[4], found[2] or found[3], "1")
        if day and not (text.isdigit() and len(text) != 6):
            return _certain(day)
    tokens = _TOKENS.findall(text)
    if len(tokens) == 2 and tokens[0].isdigit() != tokens[1].isdigit():
        year, name = sorted(tokens, key=str.isalpha)
        return _certain(_day(year, str(_months().get(folded(name), 0)), "1"))
    return serial_readings(cell)


def dates_in(text: str) -> list[str]:
    """The parts of a sentence that are dates."""
    return [found[0] for found in _IN_TEXT.finditer(plain(text)) if readings_of(found[0])]


def possible_orders(cells: Iterable[str], readings: Iterable[Readings]) -> list[DateOrder]:
    """The orders that fit a column's distinct dates: none if they disagree, several if in doubt.

    Orders that give the same days count as one.
    """
    pairs = [(cell, each) for cell, each in zip(cells, readings, strict=True) if each]
    days: dict[tuple[dt.date, ...], DateOrder] = {}
    for order in ORDERS:
        if all(order in each for _cell, each in pairs):
            days.setdefault(tuple(each[order] for _cell, each in pairs), order)
    if len(days) > 1 and len(pairs) > 12:
        # A wrong order scatters consecutive days over years.
        spans = {each: (max(each) - min(each)).days for each in days}
        days = {
            each: order for each, order in days.items() if spans[each] <= 4 * min(spans.values())
        }
    if len(days) > 1 and len(pairs) > 12:
        # The first of each month, and not the first twelve days of each January.
        monthly = {
            each: order for each, order in days.items() if len({day.month for day in each}) > 1
        }
        days = monthly or days
    orders = list(days.values())
    if orders == ["dmy", "mdy"] and all("." in cell[:3] for cell, _each in pairs):
        return ["dmy"]
    return orders


def _certain(day: dt.date | None) -> Readings:
    return dict.fromkeys(ORDERS, day) if day else {}


def _day(year: str, month: str, day: str, roc: bool = False) -> dt.date | None:
    try:
        number = int(year)
        if roc or (len(year) == 3 and 60 <= number <= 150):
            number += _ROC_EPOCH
        elif len(year) == 2:
            number += 2000 if number < _CENTURY_PIVOT else 1900
        return dt.date(number, int(month), int(day)) if number in _YEARS else None
    except (ValueError, OverflowError):
        return None


def _numeric(first: str, second: str, third: str) -> Readings:
    if len(first) > 2:
        return _certain(_day(first, second, third)) if len(third) <= 2 else {}
    if len(third) == 3:
        return {}
    days: dict[DateOrder, dt.date | None] = {
        "dmy": _day(third, second, first),
        "mdy": _day(third, first, second),
        "ymd": _day(first, second, third) if len(third) <= 2 else None,
    }
    return {order: day for order, day in days.items() if day}


def _compact(digits: str) -> Readings:
    day = _day(digits[:4], digits[4:6], digits[6:8])
    if day and len(digits) in (8, 12, 14) and digits[:2] in ("19", "20"):
        return _certain(day)
    if len(digits) == 8 and digits[4:6] in ("19", "20"):
        return _numeric(digits[:2], digits[2:4], digits[4:])
    return {}


def _named(tokens: Sequence[str]) -> Readings:
    numbers = [token for token in tokens if token.isdigit()]
    names = [folded(token) for token in tokens if not token.isdigit()]
    if len(numbers) != 2 or not names:
        return {}
    months = [_months()[name] for name in names if name in _months()]
    if not months or any(name not in _months() and name not in _fillers() for name in names):
        return {}
    # The last, since a weekday comes first and the Spanish "mar" is both.
    month = str(months[-1])
    day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
    return _certain(_day(year, month, day)) if len(year) in (2, 4) and len(day) <= 2 else {}


@cache
def _months() -> dict[str, int]:
    return {
        folded(name): number
        for number, names in enumerate(words("dates", "months"), 1)
        for name in names.split()
    }


@cache
def _fillers() -> frozenset[str]:
    return frozenset(map(folded, words("dates", "fillers").split()))
