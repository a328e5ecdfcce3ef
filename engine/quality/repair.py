"""Questioning the values of one series, and changing those that the user decided to adjust."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from engine.findings import Finding, listed
from engine.i18n import Message, msg
from engine.intake.prices import not_positive
from engine.market import PriceSeries
from engine.quality.docket import Docket
from engine.quality.jumps import Jump, find_jumps

#: Faults of reading that would change a held instrument's figures, and so stop the run.
BLOCKING = ("unreadable-price", "series-conflict")
_MOST_JUMPS = 25


def rows_of(series: PriceSeries, rows: slice | np.ndarray) -> PriceSeries:
    adjusted = None if series.adjusted is None else series.adjusted[rows]
    return replace(series, dates=series.dates[rows], close=series.close[rows], adjusted=adjusted)


def bad_rows(series: PriceSeries) -> np.ndarray:
    if series.kind != "price":
        return np.empty(0, dtype=np.intp)
    return np.flatnonzero(~((series.levels > 0) & (series.close > 0)))


def without(series: PriceSeries, rows: Sequence[int] | np.ndarray) -> PriceSeries:
    return rows_of(series, np.delete(np.arange(len(series.dates)), rows)) if len(rows) else series


def repaired(
    series: PriceSeries, read: Sequence[Finding], is_share: bool, docket: Docket
) -> PriceSeries:
    """`read` holds the findings that reading made about this series."""
    for finding in read:
        finding = finding.replace(severity="error") if finding.code in BLOCKING else finding
        if finding.code != "price-not-positive" and (decision := docket.adjustment(finding)):
            series = _set_day(series, finding, decision.value, docket)
    series = _positive(series, docket)
    jumps = find_jumps(series, is_share)
    days = series.dates
    if len(jumps) > _MOST_JUMPS:
        docket.add(_too_many(series, len(jumps)))
        jumps = sorted(jumps, key=lambda jump: -abs(jump.move))[:_MOST_JUMPS]
    for jump in jumps:
        finding = _on_jump(series, jump, days[jump.row].item())
        if (decision := docket.adjustment(finding)) and jump.code == "spike":
            series = _set_day(series, finding, decision.value, docket)
        elif decision:
            series = _rescaled(series, finding, decision.value, jump.move, docket)
    return series


def note_unadjusted(
    before: Mapping[str, PriceSeries], after: Mapping[str, PriceSeries], docket: Docket
) -> None:
    """Taking out the jumps that were found does not turn raw closes into adjusted ones."""
    jumped = dict.fromkeys(
        f.instrument or "" for f in docket.findings if f.code == "corporate-action"
    )
    raw = [n for n in jumped if n in after and before[n].adjusted is None]
    if names := [name for name in raw if after[name].adjusted is not None]:
        cause = msg(
            "The prices of {names} are unadjusted. Their large jumps are taken out, but dividends "
            "and smaller jumps remain as losses, which can overstate VaR.",
            names=listed(names),
        )
        remedy = msg("Add adjusted prices or previous closes, or accept this on the Data page.")
        docket.add(Finding(code="unadjusted", severity="warning", message=cause, remedy=remedy))


def _positive(series: PriceSeries, docket: Docket) -> PriceSeries:
    if not len(rows := bad_rows(series)):
        return series
    finding = not_positive(series, rows, "error")
    if (decision := docket.adjustment(finding)) is None:
        return without(series, rows)
    if decision.value is not None and len(rows) == 1:
        return _set_day(series, finding, decision.value, docket)
    if len(rows) > 1 and series.levels[rows].min() < 0:
        cause = msg(
            "The history of {id} now starts after {date}. If its prices were adjusted by "
            "subtracting dividends, its early returns are still too large.",
            id=series.id,
            date=series.dates[rows[-1]],
        )
        docket.add(finding.replace(code="history-cut", severity="warning", message=cause))
        rows = np.arange(rows[-1] + 1)
    docket.settle(finding, msg("Those days are left out."))
    return without(series, rows)


def _set_day(
    series: PriceSeries, finding: Finding, price: float | None, docket: Docket
) -> PriceSeries:
    """With the finding's day left out, or at the price that the user gave."""
    day = np.datetime64(finding.date, "D")
    rest = rows_of(series, series.dates != day)
    if price is None or not len(rest.dates):
        docket.settle(finding, msg("The day is left out."))
        return rest
    at = int(np.searchsorted(rest.dates, day))
    near = max(at - 1, 0)
    adjusted = rest.adjusted
    if adjusted is not None:
        adjusted = np.insert(adjusted, at, price * adjusted[near] / (rest.close[near] or 1))
    docket.settle(finding, msg("The price is set to {price:.10g}.", price=price))
    return replace(
        rest,
        dates=np.insert(rest.dates, at, day),
        close=np.insert(rest.close, at, price),
        adjusted=adjusted,
    )


def _rescaled(
    series: PriceSeries, finding: Finding, ratio: float | None, move: float, docket: Docket
) -> PriceSeries:
    """The raw close stays as it is, since it values the position."""
    if ratio is None:
        ratio = 1 / (1 + move)
        docket.settle(finding, msg("The jump is taken out, so that day's return is zero."))
    else:
        outcome = msg(
            "Adjusted for {ratio:.6g} new shares per old one, which leaves a return of {rest:.1%}.",
            ratio=ratio,
            rest=(1 + move) * ratio - 1,
        )
        docket.settle(finding, outcome)
    before = series.dates < np.datetime64(finding.date, "D")
    return replace(series, adjusted=np.where(before, series.levels / ratio, series.levels))


def _on_jump(series: PriceSeries, jump: Jump, date: dt.date) -> Finding:
    values = {"id": series.id, "move": jump.move, "date": date}
    remedy = msg(
        "On the Data page, accept it as a real move or adjust it. Adjusted prices, or a "
        "previous-close column, avoid the question."
    )
    cause: Message
    if jump.code == "corporate-action":
        cause = msg(
            "{id} moves {move:+.1%} on {date}, which is likely a corporate action (a split or "
            "an ex-rights jump) and no gain or loss.",
            **values,
        )
    elif jump.code == "large-move":
        cause = msg("{id} moves {move:+.1%} on {date}, far more than on its other days.", **values)
    else:
        remedy = msg(
            "On the Data page, accept it as a real move, leave the day out or enter the right "
            "price."
        )
        cause = msg(
            "{id} moves {move:+.1%} on {date} and back on the next day, which looks like a "
            "wrong price.",
            **values,
        )
        if series.kind == "yield":
            cause = msg(
                "{id} moves {move:+.2f} points on {date} and back on the next day, which looks "
                "like a wrong yield.",
                **values,
            )
    return Finding(
        code=jump.code,
        severity="warning",
        message=cause,
        remedy=remedy,
        file=series.file,
        instrument=series.id,
        date=date,
    )


def _too_many(series: PriceSeries, count: int) -> Finding:
    return Finding(
        code="many-jumps",
        severity="warning",
        message=msg(
            "{id} has {count:,} implausible moves, of which the largest are listed.",
            id=series.id,
            count=count,
        ),
        remedy=msg("Check that the column holds daily prices of one instrument in one unit."),
        file=series.file,
        instrument=series.id,
    )
