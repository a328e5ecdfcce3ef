"""What changed since the previous report, as three steps that add up exactly.

the VaR that was reported
  method     → the previous positions on the previous date, by today's method and data
  positions  → today's holdings at that date's prices, on the history up to that date
  market     → today's VaR
"""

import datetime as dt
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from engine.findings import Finding
from engine.i18n import Message, msg
from engine.models.base import NoFigure
from engine.portfolio.book import ValuedPosition
from engine.portfolio.calendar import LONGEST_HOLIDAY
from engine.portfolio.moves import Leg, Market
from engine.portfolio.previous import Basis, PreviousRun, TrendPoint
from engine.portfolio.results import Analysis, Change, Mover, Split
from engine.portfolio.subject import Subject
from engine.settings import Settings

if TYPE_CHECKING:
    from engine.result import RunResult


def previous_of(result: "RunResult") -> PreviousRun:
    """What next month's run needs of this one."""
    return PreviousRun(
        run_id=result.run_id,
        headline=TrendPoint(
            as_of=result.as_of,
            base_currency=result.base_currency,
            basis=_basis(result.settings),
            var=result.headline.var,
            es=result.headline.es,
            net_value=result.analysis.net_value if result.analysis else result.nav,
        ),
        positions=result.positions,
        components=_components(result.analysis),
        dates=result.scenarios.dates,
        pnl=result.scenarios.pnl,
        earlier=result.change.trend[:-1] if result.change else (),
    )


def compare(
    subject: Subject, analysis: Analysis, previous: PreviousRun
) -> tuple[Change, tuple[Finding, ...]]:
    book, figure = subject.book, subject.measured.figures[0]
    now = TrendPoint(
        as_of=book.as_of,
        base_currency=book.base_currency,
        basis=_basis(subject.settings),
        var=figure.var,
        es=figure.es,
        net_value=book.net_value,
    )
    before, notes = previous.headline, _notes(previous.headline.basis, now.basis)
    obstacle = _obstacle(before, now)
    split, reason = None, obstacle
    if obstacle is None:
        try:
            split = _split(subject, previous, notes)
        except NoFigure as failure:
            reason = msg("The change cannot be split. {reason}", reason=failure.reason)
    change = Change(
        previous_run=previous.run_id,
        before=before,
        now=now,
        split=split,
        reason=reason,
        notes=tuple(notes),
        movers=() if obstacle else _movers(previous, book.positions, _components(analysis)),
        trend=(*(point for point in (*previous.earlier, before) if point.as_of < now.as_of), now),
    )
    if obstacle is None:
        return change, ()
    remedy = msg("Check that the previous report is the right one.")
    return change, (
        Finding(code="not-comparable", severity="warning", message=obstacle, remedy=remedy),
    )


def _basis(settings: Settings) -> Basis:
    return Basis(
        model=settings.official_model,
        confidence=settings.confidences[0],
        horizon=settings.horizons[0],
        window=settings.window,
        options=settings.model_options.get(settings.official_model, {}),
        seed=settings.seed,
    )


def _components(analysis: Analysis | None) -> tuple[float, ...] | None:
    if analysis is None or analysis.contributions is None:
        return None
    return tuple(line.var.component for line in analysis.contributions.positions.lines)


def _obstacle(before: TrendPoint, now: TrendPoint) -> Message | None:
    if before.as_of > now.as_of:
        return msg("The previous report is of {date}, after this one.", date=before.as_of)
    if before.base_currency != now.base_currency:
        return msg(
            "The previous report is in another base currency ({currency}).",
            currency=before.base_currency or "?",
        )
    return None


def _notes(before: Basis, now: Basis) -> list[Message]:
    notes = []
    if (before.confidence, before.horizon) != (now.confidence, now.horizon):
        notes.append(
            msg(
                "The previous figure was at {confidence:g}% with a {days}-day horizon.",
                confidence=round(before.confidence * 100, 8),
                days=before.horizon,
            )
        )
    if before.model != now.model:
        notes.append(msg("The previous official model was {model}.", model=before.model))
    elif (before.window, before.options, before.seed) != (now.window, now.options, now.seed):
        notes.append(msg("The official model's window, options or seed have changed."))
    return notes


def _split(subject: Subject, previous: PreviousRun, notes: list[Message]) -> Split:
    reported, day = previous.headline.var, previous.as_of
    if reported is None:
        raise NoFigure(msg("The previous report has no VaR."))
    now = subject.risk(subject.level).var
    old_legs = _previous_legs(subject, previous)
    if old_legs is not None:
        restated = _var_on(subject, old_legs, day)
    else:
        restated = _var_from_record(subject, previous, reported)
        notes.append(
            msg(
                "Some previous positions cannot be priced from today's files, so the effect of "
                "any corrected price counts under positions."
            )
        )
    new_legs = _rolled_back(subject, previous)
    if day == subject.book.as_of:
        traded = now
    elif old_legs is not None and _risks(new_legs) == _risks(old_legs):
        traded = restated
    else:
        traded = _var_on(subject, new_legs, day)
    return Split(method=restated - reported, positions=traded - restated, market=now - traded)


def _risks(legs: Sequence[Leg]) -> list[tuple[str, float, float]]:
    moved = (leg.position for leg in legs if leg.position.covered and leg.position.exposure)
    return sorted((each.id, each.exposure, each.market_value) for each in moved)


def _previous_legs(subject: Subject, previous: PreviousRun) -> list[Leg] | None:
    """The previous positions on today's series; None if any of them cannot be priced so."""
    held = {leg.position.driver for leg in subject.legs}
    legs = []
    for position in previous.positions:
        series = subject.series.get(position.driver or "")
        if position.covered and not subject.currencies.knows(position.currency):
            return None
        if position.driver is not None and position.driver not in held:
            if series is None or series.dates[-1] < np.datetime64(previous.as_of) - LONGEST_HOLIDAY:
                return None
            if _may_read_otherwise(position, subject.settings):
                return None
        legs.append(Leg(position, series))
    return legs


def _may_read_otherwise(position: ValuedPosition, settings: Settings) -> bool:
    """A series that is no longer held is not adjusted, nor recognised as a yield or an income."""
    names = (position.id, position.driver)
    decided = any(d.instrument in names and d.action != "accept" for d in settings.data.decisions)
    return decided or position.duration is not None or position.kind == "money_fund"


def _var_on(subject: Subject, legs: list[Leg], day: dt.date) -> float:
    """The VaR that these positions had on `day`, from the history up to it."""
    market = subject.market_behind(legs)
    stop = int(np.searchsorted(market.days[1:], np.datetime64(day), side="right"))
    span = slice(max(stop - subject.window, 0), stop)
    table, dates = market.table(legs, span), market.days[1:][span]
    lost = int(np.isnan(table.sum(axis=1)).sum())
    if lost == len(dates):
        raise NoFigure(msg("The prices do not reach back to {date}.", date=day))
    gross = _gross([leg.position for leg in legs])
    return subject.risk_of(table[lost:], gross, subject.level, dates[lost:]).var


def _var_from_record(subject: Subject, previous: PreviousRun, reported: float) -> float:
    if previous.headline.basis == _basis(subject.settings):
        return reported
    table, dates = np.array(previous.pnl)[:, None], np.array(previous.dates, dtype="datetime64[D]")
    return subject.risk_of(table, _gross(previous.positions), subject.level, dates).var


def _gross(positions: Sequence[ValuedPosition]) -> float:
    return sum(abs(position.exposure) for position in positions if position.covered)


def _rolled_back(subject: Subject, previous: PreviousRun) -> list[Leg]:
    """Today's holdings at the previous date's prices.

    An instrument that was not traded takes its previous exposure. Any other is discounted by its
    adjusted return, so that new shares from a split do not count as a purchase.
    """
    days = np.array([previous.as_of, subject.book.as_of], dtype="datetime64[D]")
    market = Market(days, subject.currencies)
    before = _by_id(previous.positions)
    legs = []
    for id_, indices in _by_id(subject.book.positions).items():
        lots = [subject.legs[index] for index in indices]
        old = [previous.positions[index] for index in before.get(id_, ())]
        if _untraded(old, [lot.position for lot in lots]):
            legs += [Leg(then, lot.driver) for then, lot in zip(old, lots, strict=True)]
        else:
            legs += [_discounted(lot, market) for lot in lots]
    return legs


def _untraded(before: Sequence[ValuedPosition], now: Sequence[ValuedPosition]) -> bool:
    def terms(lots: Sequence[ValuedPosition]) -> list[tuple[object, ...]]:
        return [(lot.quantity, lot.kind, lot.covered, lot.driver, lot.currency) for lot in lots]

    return all(lot.quantity is not None for lot in now) and terms(before) == terms(now)


def _discounted(leg: Leg, market: Market) -> Leg:
    position = leg.position
    if not position.covered:
        return leg
    own = 1 + float(np.nan_to_num(market.own_returns(leg)[0]))
    currency = 1 + float(np.nan_to_num(market.currency_returns(position.currency)[0]))
    growth = own * currency if own > 0 else currency
    is_derivative = position.market_value != position.exposure
    earlier = position.replace(
        exposure=position.exposure / growth,
        market_value=position.market_value / (currency if is_derivative else growth),
    )
    return Leg(earlier, leg.driver)


def _by_id(positions: Sequence[ValuedPosition]) -> dict[str, list[int]]:
    lots: dict[str, list[int]] = {}
    for index, position in enumerate(positions):
        lots.setdefault(position.id, []).append(index)
    return lots


def _movers(
    previous: PreviousRun, positions: Sequence[ValuedPosition], components: Sequence[float] | None
) -> tuple[Mover, ...]:
    before, now = _by_id(previous.positions), _by_id(positions)
    names = {each.id: each.name for each in (*previous.positions, *positions) if each.name}

    def total(values: Sequence[float] | None, indices: Sequence[int]) -> float | None:
        return None if values is None else math.fsum(values[index] for index in indices)

    movers = [
        Mover(
            id=id_,
            name=names.get(id_),
            exposure_before=math.fsum(previous.positions[i].exposure for i in before.get(id_, ())),
            exposure_now=math.fsum(positions[i].exposure for i in now.get(id_, ())),
            component_before=total(previous.components, before.get(id_, ())),
            component_now=total(components, now.get(id_, ())),
        )
        for id_ in {**now, **before}
    ]
    return tuple(sorted(movers, key=_size_of_move, reverse=True))


def _size_of_move(mover: Mover) -> float:
    if mover.component_before is None or mover.component_now is None:
        return abs(mover.exposure_now - mover.exposure_before)
    return abs(mover.component_now - mover.component_before)
