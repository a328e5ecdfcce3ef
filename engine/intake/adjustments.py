"""A price whose changes are true returns, from whatever a file gives beside the raw close.

Each is chained forward from the first close, and every guess rests on the earliest rows, so that
no later row changes an earlier return.
"""

import re

import numpy as np

from engine.intake.grid import plain
from engine.values import Dates, Floats

_EARLY_ROWS = 60
#: Reference prices are rounded; a smaller difference from the last close is no corporate action.
_ROUNDING = 1e-9
_NAV_ROUNDING = 0.0015
_NUMBER = r"(\d+(?:\.\d+)?)"


def distribution_in(text: str) -> tuple[float, float] | None:
    """The cash per unit and the new units per old one in "每份派现金0.5元", "10送3派1" or "2:1"."""
    text = plain(text).replace(" ", "")
    if ratio := re.fullmatch(rf"{_NUMBER}(?::|/|-?for-?){_NUMBER}", text):
        return (0.0, float(ratio[1]) / float(ratio[2])) if float(ratio[2]) else None
    lot = re.match(r"每?(\d+)[份股]?(?=\D)", text)
    units = float(lot[1]) if lot and float(lot[1]) else 1.0
    cash = re.search(rf"(?:派|分红|红利)[^\d送转]{{0,6}}{_NUMBER}", text)
    bonus = re.findall(rf"(?:送|转增?)[^\d派]?{_NUMBER}", text)
    converted = re.search(rf"(?:折算|分拆|拆分)\D{{0,3}}{_NUMBER}", text)
    if "配" in text or not (cash or bonus or converted):
        return None
    split = float(converted[1]) / units if converted else 1 + sum(map(float, bonus)) / units
    return float(cash[1]) / units if cash else 0.0, split


def on_days(days: Dates, dates: Dates, values: Floats) -> Floats:
    """The value for each of `days`, NaN where there is none."""
    if dates is days:
        return values
    at = np.minimum(np.searchsorted(dates, days), len(dates) - 1)
    return np.where(dates[at] == days, values[at], np.nan)


def carried(values: Floats) -> Floats:
    """Gaps take the value before them, and a leading gap the first value."""
    known = ~np.isnan(values)
    rows = np.maximum.accumulate(np.where(known, np.arange(len(values)), known.argmax()))
    return values[rows]


def by_previous_close(close: Floats, previous: Floats) -> Floats | None:
    """None where the column is not the last row's close, as in a weekly extract of daily data."""
    with np.errstate(divide="ignore", invalid="ignore"):
        steps = np.where((previous[1:] > 0) & (close[:-1] > 0), close[:-1] / previous[1:], 1.0)
    early = np.abs(steps[:_EARLY_ROWS] - 1) > 1e-3
    if early.sum() > max(2, 0.3 * len(early)):
        return None
    return _chained(close, np.where(np.abs(steps - 1) < _ROUNDING, 1.0, steps))


def by_distributions(close: Floats, cash: Floats, split: Floats) -> Floats:
    """A split counts only where the close shows it: many vendors have applied it already."""
    before, after = close[:-1], close[1:]
    usable = (before > 0) & (after > 0)
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = np.where(split[1:] > 0, split[1:], 1.0)
        move = np.log(after / before)
        shown = np.abs(move + np.log(ratio)) < np.abs(move)
        ratio = np.where(shown | (np.abs(ratio - 1) < 0.1), ratio, 1.0)
        steps = np.where(usable, ratio + np.nan_to_num(cash[1:]) / after, 1.0)
    return _chained(close, steps)


def cash_in_cumulative(close: Floats, cumulative: Floats) -> Floats:
    """The dividends that a cumulative NAV adds back: the steps in its lead over the unit NAV."""
    change = np.nan_to_num(np.diff(cumulative - close, prepend=np.nan))
    steady = np.abs(change) < _NAV_ROUNDING
    # After a conversion of units the lead moves every day, and no longer shows dividends.
    calm = np.convolve(~steady, np.ones(5))[: len(steady)] <= 1
    return np.where((change >= 2 * _NAV_ROUNDING) & calm, change, 0.0)


def looks_adjusted(close: Floats) -> bool:
    """Traded prices sit on a tick; those that a vendor has adjusted do not."""
    early = close[:_EARLY_ROWS]
    off_cents = np.abs(early - np.round(early, 2)) > 2e-4
    long_digits = np.abs(early - np.round(early, 4)) > 1e-7
    return bool(np.mean(off_cents & long_digits) > 0.7)


def _chained(close: Floats, steps: Floats) -> Floats:
    return close * np.cumprod(np.concatenate(([1.0], steps)))
