"""How far back the whole portfolio's history reaches, and what the user must know about it."""

from collections.abc import Sequence

import numpy as np

from engine.findings import Finding, Severity, refusal
from engine.i18n import Message, msg
from engine.market import Dated
from engine.portfolio.calendar import last_rows
from engine.portfolio.currencies import major
from engine.portfolio.moves import Leg, Market
from engine.portfolio.wording import some_of
from engine.values import Dates, Floats

#: No model gives a figure on fewer daily returns.
LEAST_DAYS = 20
#: A late listing is worth a note, not a warning, if it costs few days or leaves enough for the
#: longest default window and its backtest.
_FEW_DAYS = 20
_ENOUGH_DAYS = 1250
_STALE_RATE = np.timedelta64(7, "D")
_SPARSE_RATE_SHARE = 0.2


def common_history(
    legs: Sequence[Leg], market: Market, least_days: int
) -> tuple[Dates, Floats, list[Finding]]:
    """The days on which every position has a return, and the P&L on them (days × positions)."""
    table = market.table(legs)
    missing = np.array([np.isnan(column).sum() for column in table.T])
    lost = int(missing.max())
    dates = market.days[1:][lost:]
    latest_first = [i for i in np.argsort(-missing, kind="stable") if missing[i]]
    if len(dates) < least_days:
        short = [legs[i] for i in latest_first if len(table) - missing[i] < least_days]
        culprits = short if len(table) >= least_days else []
        place = _place_of((culprits or [leg for leg in legs if leg.driver] or legs)[0])
        raise _too_short(len(dates), least_days, culprits, market, place)
    findings = []
    if lost:
        matters = min(max(len(table) - _ENOUGH_DAYS, lost // 2), lost - 1)
        late = [legs[i] for i in latest_first if missing[i] > matters]
        findings.append(_shortened(late, market, dates, lost))
    findings += _filled(legs, market.days[lost:])
    findings += _rate_findings(legs, market, dates)
    return dates, table[lost:], findings


def _limiting_name(leg: Leg, market: Market) -> str:
    """The position, or its exchange rate if that begins later."""
    currency = leg.position.currency
    gaps = np.isnan(market.currency_returns(currency)).sum()
    if gaps > np.isnan(market.own_returns(leg)).sum():
        return f"{major(currency)}/{market.currencies.base}"
    return leg.position.id


def _place_of(leg: Leg) -> dict[str, str | None]:
    return {"file": leg.driver.file if leg.driver else None, "instrument": leg.position.id}


def _too_short(
    days: int, least: int, culprits: Sequence[Leg], market: Market, place: dict[str, str | None]
) -> Exception:
    if not culprits:
        return refusal(
            "short-history",
            msg(
                "The history is too short: it gives {days:,} daily returns, and {least:,} are "
                "needed.",
                days=days,
                least=least,
            ),
            _or_simpler(
                msg("Supply prices that go further back, or choose a later as-of date."), days
            ),
            **place,
        )
    return refusal(
        "short-history",
        msg(
            "The history is too short because {names} began late: all positions together have "
            "{days:,} daily returns, and {least:,} are needed.",
            names=some_of(_limiting_name(leg, market) for leg in culprits),
            days=days,
            least=least,
        ),
        _or_simpler(_LATE_REMEDY, days),
        **place,
    )


def _or_simpler(remedy: Message, days: int) -> Message:
    if days < LEAST_DAYS:
        return remedy
    simpler = msg(
        "Or make historical simulation the official model, in the Risk page's settings or with "
        "--model historical."
    )
    return msg("{first} {second}", first=remedy, second=simpler)


_LATE_REMEDY = msg(
    "Supply earlier prices or rates, map the position to a proxy, exclude it, or choose in the "
    "risk settings to estimate the days before a listing."
)


def _shortened(late: Sequence[Leg], market: Market, dates: Dates, lost: int) -> Finding:
    return Finding(
        code="history-shortened",
        severity="info" if lost < _FEW_DAYS or len(dates) >= _ENOUGH_DAYS else "warning",
        message=msg(
            "The whole portfolio's history starts on {date} because {names} began late. Models, "
            "backtests and stressed VaR use {days:,} of the {all:,} days in the prices.",
            date=dates[0],
            names=some_of(_limiting_name(leg, market) for leg in late),
            days=len(dates),
            all=len(dates) + lost,
        ),
        remedy=_LATE_REMEDY,
        instrument=late[0].position.id,
        date=dates[0].item(),
    )


def _absent_days(series: Dated, days: Dates) -> int:
    """How many of the days bring no new value, once the series has begun."""
    rows = last_rows(series.dates, days)
    return int(np.count_nonzero((rows[1:] == rows[:-1]) & (rows[1:] >= 0)))


def _filled(legs: Sequence[Leg], days: Dates) -> list[Finding]:
    """What was carried over gaps, and what was estimated before a listing."""
    moved = [(leg.position, leg.driver) for leg in legs if leg.driver and leg.position.exposure]
    absent = {position.id: _absent_days(driver, days) for position, driver in moved}
    findings = []
    if gappy := sorted((id_ for id_ in absent if absent[id_]), key=lambda id_: -absent[id_]):
        cause = msg(
            "Some trading days have no price for {names} (at most {days:,} days for one). The last "
            "price is carried forward, and the move lands on the day that trading resumes.",
            names=some_of(gappy),
            days=absent[gappy[0]],
        )
        findings.append(Finding(code="prices-carried", severity="info", message=cause))
    if late := [position for position, driver in moved if driver.dates[0] > days[0]]:
        gross = sum(abs(leg.position.exposure) for leg in legs if leg.position.covered)
        cause = msg(
            "Before their first price, {names} ({share:.1%} of gross exposure) take each day's "
            "mean move of the other holdings. That leaves out their own risk on those days.",
            names=some_of(position.id for position in late),
            share=sum(abs(position.exposure) for position in late) / gross,
        )
        remedy = msg("Map a large position to a proxy that resembles it.")
        latest = max(driver.dates[0] for _position, driver in moved)
        severity: Severity = "info" if np.searchsorted(days, latest) < _FEW_DAYS else "warning"
        findings.append(
            Finding(code="history-estimated", severity=severity, message=cause, remedy=remedy)
        )
    return findings


def _rate_findings(legs: Sequence[Leg], market: Market, dates: Dates) -> list[Finding]:
    currencies = market.currencies
    held = dict.fromkeys(major(leg.position.currency) for leg in legs if leg.position.covered)
    findings = []
    for rate in dict.fromkeys(rate for currency in held for rate in currencies.series(currency)):
        pair = rate.base + (rate.quote or currencies.base)
        absent = _absent_days(rate, dates)
        if dates[-1] - rate.dates[-1] > _STALE_RATE:
            code = "stale-rate"
            cause = msg(
                "The last {pair} rate is of {date}. It is carried forward, so later days show no "
                "currency risk.",
                pair=pair,
                date=rate.dates[-1],
            )
        elif absent > _SPARSE_RATE_SHARE * len(dates):
            code = "sparse-rate"
            cause = msg(
                "{pair} has no rate on {absent:,} of {days:,} trading days. The last rate is "
                "carried forward, which distorts the daily currency risk.",
                pair=pair,
                absent=absent,
                days=len(dates),
            )
        else:
            continue
        remedy = msg("Supply daily rates up to the as-of date.")
        findings.append(
            Finding(code=code, severity="warning", message=cause, remedy=remedy, file=rate.file)
        )
    return findings
