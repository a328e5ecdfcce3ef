"""Questioning the exchange rates that the portfolio needs."""

import math
from dataclasses import replace

import numpy as np

from engine.findings import Finding, Severity
from engine.i18n import Message, msg
from engine.intake.pairs import typical_rate
from engine.market import PriceSeries, RateSeries
from engine.quality.docket import Docket
from engine.quality.jumps import find_jumps

#: No currency in the list of typical rates has been this many times dearer or cheaper of late.
_IMPLAUSIBLE = 4
#: A pair near one is only doubted: if it is this far off, in logs, and its inverse much closer.
_UNUSUAL, _MUCH_CLOSER = 0.2, 0.4


def pair_of(rate: RateSeries) -> str:
    return rate.base + (rate.quote or "")


def days_of(rate: RateSeries, rows: slice | np.ndarray) -> RateSeries:
    return replace(rate, dates=rate.dates[rows], values=rate.values[rows])


def checked_rate(rate: RateSeries, base: str, docket: Docket) -> RateSeries:
    if (bad := rate.values <= 0).any():
        day = rate.dates[bad.argmax()]
        cause = msg(
            "{pair} has a rate of zero or less on {date}. Such days: {count:,}.",
            pair=pair_of(rate),
            date=day,
            count=bad.sum(),
        )
        finding = _finding(
            rate,
            "rate-not-positive",
            "error",
            cause,
            msg("Correct the file, or on the Data page leave those days out."),
            day,
        )
        if docket.adjustment(finding):
            docket.settle(finding, msg("Those days are left out."))
        rate = days_of(rate, ~bad)
    if not len(rate.dates):
        return rate
    kept = np.ones(len(rate.dates), dtype=bool)
    values = rate.values.copy()
    for jump in find_jumps(PriceSeries(rate.dates, id="", close=rate.values), is_share=False)[-10:]:
        day = rate.dates[jump.row]
        cause = msg(
            "{id} moves {move:+.1%} on {date}, far more than on its other days.",
            id=pair_of(rate),
            move=jump.move,
            date=day,
        )
        finding = _finding(
            rate,
            "rate-spike",
            "warning",
            cause,
            msg(
                "On the Data page, accept it as a real move, leave the day out or enter the "
                "right price."
            ),
            day,
        )
        if (decision := docket.adjustment(finding)) and decision.value:
            values[jump.row] = decision.value
            docket.settle(finding, msg("The price is set to {price:.10g}.", price=decision.value))
        elif decision:
            kept[jump.row] = False
            docket.settle(finding, msg("The day is left out."))
    return _plausible(days_of(replace(rate, values=values), kept), base, docket)


def _plausible(rate: RateSeries, base: str, docket: Docket) -> RateSeries:
    quote, last = rate.quote or base, float(rate.values[-1])
    typical = typical_rate(rate.base, quote)
    if typical is None:
        return rate
    miss, inverse_miss = (abs(math.log(value / typical)) for value in (last, 1 / last))
    impossible = miss >= math.log(_IMPLAUSIBLE)
    if not impossible and (miss < _UNUSUAL or inverse_miss > _MUCH_CLOSER * miss):
        return rate
    forms = [(-1, 1.0), (1, 0.01), (-1, 100.0), (1, 100.0)]
    power, scale = min(forms, key=lambda form: abs(math.log(last ** form[0] * form[1] / typical)))
    cause = msg(
        "The rates say 1 {base} = {rate:.6g} {quote}, which is far from usual. They may be upside "
        "down or per 100 units; adjusted, the last would be {better:.6g}.",
        base=rate.base,
        rate=last,
        quote=quote,
        better=last**power * scale,
    )
    finding = _finding(
        rate,
        "rate-implausible",
        "error" if impossible else "warning",
        cause,
        msg("Correct the header, or on the Data page adjust or accept the rates."),
    )
    if docket.adjustment(finding) is None:
        return rate
    docket.settle(finding, msg("The rates are adjusted so."))
    return replace(rate, values=rate.values**power * scale)


def _finding(
    rate: RateSeries,
    code: str,
    severity: Severity,
    cause: Message,
    remedy: Message,
    day: np.datetime64 | None = None,
) -> Finding:
    date = None if day is None else day.item()
    return Finding(
        code=code,
        severity=severity,
        message=cause,
        remedy=remedy,
        file=rate.file,
        instrument=pair_of(rate),
        date=date,
    )
