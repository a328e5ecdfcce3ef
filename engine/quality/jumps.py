"""Moves that may not be the market's: splits, ex-rights jumps and spikes that reverse."""

import re
from dataclasses import dataclass
from typing import Literal

import numpy as np

from engine.intake.identifiers import code_of
from engine.market import PriceSeries
from engine.values import Dates, Floats

#: Shares after for each share before, in the splits that are common.
_SPLITS = np.array([1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30, 40, 50, 100, 1000])
_NEAR_SPLIT = 0.06
_LARGE_FALL, _LARGE_RISE = np.log(0.7), np.log(1.6)
_LARGE_SIGMAS = 8
_SPIKE_SIGMAS, _LEAST_SPIKE = 14, 0.04
#: A spike gives back all but this share of itself.
_SPIKE_REMAINDER = 0.2
_MAD_TO_SD = 1.4826
#: Prices round to the cent, so a day at the limit may pass it by a little.
_LIMIT_SLACK = 0.01
_LIMITS_BEGAN = np.datetime64("1996-12-26")
_CHINEXT_WIDENED = np.datetime64("2020-08-24")
_UNLIMITED_FIRST_DAYS = 5


@dataclass(frozen=True)
class Jump:
    """`row` is the day that the move lands on; `move` is a simple return, or a yield's change."""

    code: Literal["corporate-action", "large-move", "spike"]
    row: int
    move: float


def daily_limit(id_: str, dates: Dates) -> Floats | None:
    """How far a mainland share may fall on each day; None for any other instrument."""
    code = code_of(id_)
    if code.exchange not in (None, "SH", "SZ", "CN") or not re.fullmatch(
        r"(60|68|00|30)\d{4}", code.symbol
    ):
        return None
    board = code.symbol[:2]
    wide = (dates >= _CHINEXT_WIDENED) if board == "30" else np.full(len(dates), board == "68")
    return np.where(dates < _LIMITS_BEGAN, np.inf, np.where(wide, 0.2, 0.1))


def nearest_split(move: float) -> float | None:
    """The common ratio of new shares to old that would explain a move."""
    ratios = np.concatenate((_SPLITS, 1 / _SPLITS[1:]))
    misses = np.abs(np.log1p(move) + np.log(ratios))
    return float(ratios[misses.argmin()]) if misses.min() < _NEAR_SPLIT else None


def find_jumps(series: PriceSeries, is_share: bool) -> list[Jump]:
    """In order of date. Only a share or a fund has corporate actions."""
    if series.kind == "income" or len(series.dates) < 2:
        return []
    is_yield = series.kind == "yield"
    moves = np.diff(series.levels) if is_yield else np.diff(np.log(series.levels))
    sizes = np.abs(moves)
    least = 0.5 if is_yield else _LEAST_SPIKE
    if sizes.max() < least:
        return []
    sigma = _MAD_TO_SD * float(np.median(sizes[sizes > 0])) if len(sizes) > 10 else 0.01
    limits = daily_limit(series.id, series.dates[1:]) if is_share and not is_yield else None
    possible = np.zeros(len(moves), dtype=bool)
    if limits is not None:
        possible = np.isfinite(limits) & (np.abs(np.expm1(moves)) <= limits + _LIMIT_SLACK)
    sharp = (
        sizes > max(least, min(_SPIKE_SIGMAS * sigma, np.inf if is_yield else 0.5))
    ) & ~possible
    reverses = np.abs(moves[:-1] + moves[1:]) < _SPIKE_REMAINDER * sizes[:-1]
    spikes: list[int] = []
    for at in np.flatnonzero(sharp[:-1] & reverses).tolist():
        spikes += [] if at - 1 in spikes[-1:] else [at]
    found = [
        Jump("spike", at + 1, moves[at] if is_yield else float(np.expm1(moves[at])))
        for at in spikes
    ]
    if not is_yield:
        rest = moves.copy()
        rest[[*spikes, *(at + 1 for at in spikes)]] = 0
        found += _lasting(series, rest, sigma, limits, is_share)
    return sorted(found, key=lambda jump: jump.row)


def _lasting(
    series: PriceSeries, moves: Floats, sigma: float, limits: Floats | None, is_share: bool
) -> list[Jump]:
    large = ((moves < _LARGE_FALL) | (moves > _LARGE_RISE)) & (
        np.abs(moves) > min(_LARGE_SIGMAS * sigma, 0.6)
    )
    raw = is_share and series.adjusted is None and not series.close_is_adjusted
    past_limit = np.zeros(len(moves), dtype=bool)
    # Weekly prices can fall further than a day's limit.
    if limits is not None and raw and np.median(np.diff(series.dates).astype(int)) <= 1:
        past_limit = np.expm1(moves) < -(limits + _LIMIT_SLACK)
        past_limit[:_UNLIMITED_FIRST_DAYS] = False
    jumps = []
    for at in np.flatnonzero(large | past_limit).tolist():
        move = float(np.expm1(moves[at]))
        ratio = nearest_split(move) if is_share else None
        splits = ratio is not None and (raw or ratio != 1.5)
        jumps.append(
            Jump("corporate-action" if past_limit[at] or splits else "large-move", at + 1, move)
        )
    return jumps
