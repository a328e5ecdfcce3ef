"""The house limits."""

import numpy as np

from engine.i18n import Message, msg
from engine.models.base import NoFigure
from engine.portfolio.groups import members
from engine.portfolio.results import Stress
from engine.portfolio.stress import stressed_figure
from engine.portfolio.subject import Level, Subject
from engine.regulation.formulas import standing_under
from engine.regulation.results import Check
from engine.regulation.settings import HouseLimit, Measure

MEASURES: dict[Measure, Message] = {
    "var": msg("VaR"),
    "es": msg("ES"),
    "stressed_var": msg("Stressed VaR"),
    "stress_loss": msg("Worst stress loss"),
    "gross_exposure": msg("Gross exposure"),
}
#: The measures that have a confidence and a horizon.
WITH_LEVEL: frozenset[Measure] = frozenset({"var", "es", "stressed_var"})


def check_limit(limit: HouseLimit, subject: Subject, stress: Stress) -> Check:
    value: float | None
    try:
        value = _amount(limit, subject, stress) / (nav_of(subject) if limit.unit == "nav" else 1)
        note = None if limit.measure == "gross_exposure" else coverage_note(subject)
    except NoFigure as failure:
        value, note = None, failure.reason
    warning = limit.limit * limit.warning
    return Check(
        code=f"house-{limit.measure.replace('_', '-')}",
        title=limit_title(limit),
        unit="share" if limit.unit == "nav" else "money",
        value=value,
        limit=limit.limit,
        warning=warning,
        standing=standing_under(value, limit.limit, warning),
        note=note,
    )


def limit_title(limit: HouseLimit) -> Message:
    title = MEASURES[limit.measure]
    if limit.measure in WITH_LEVEL:
        title = msg(
            "{measure} ({confidence:g}%, {days}-day)",
            measure=title,
            confidence=round(limit.confidence * 100, 8),
            days=limit.horizon,
        )
    if limit.group:
        title = msg("{measure} of {group}", measure=title, group=limit.group)
    return msg("{name}: {measure}", name=limit.name, measure=title) if limit.name else title


def nav_of(subject: Subject) -> float:
    if subject.book.net_value is None:
        raise NoFigure(msg("There is no positive NAV. Enter it in the settings."))
    return subject.book.net_value


def coverage_note(subject: Subject) -> Message | None:
    if subject.book.coverage >= 1 - 1e-9:
        return None
    return msg("The figure covers {share:.1%} of the portfolio.", share=subject.book.coverage)


def _amount(limit: HouseLimit, subject: Subject, stress: Stress) -> float:
    book, level = subject.book, Level(limit.confidence, limit.horizon)
    if limit.measure == "stress_loss":
        return _worst_loss(stress)
    indices = _scope(limit, subject)
    positions = [book.positions[index] for index in indices]
    if limit.measure == "gross_exposure":
        return sum(abs(position.exposure) for position in positions)
    if limit.measure == "stressed_var":
        if stress.stressed is None:
            raise NoFigure(stress.reason or msg("There is no stressed VaR."))
        span = np.array([stress.stressed.start, stress.stressed.end], dtype="datetime64[D]")
        first, last = np.searchsorted(book.dates, span)
        return stressed_figure(book.position_pnl[first : last + 1, indices].sum(1), *level).var
    if limit.group:
        gross = sum(abs(position.exposure) for position in positions if position.covered)
        if not any(position.covered for position in positions):
            raise NoFigure(msg("Every position of the group is left out of VaR."))
        risk = subject.risk_of(subject.table[:, indices], gross, level, subject.dates)
    else:
        risk = subject.risk(level)
    amount = risk.var if limit.measure == "var" else risk.es
    if amount is None:
        raise NoFigure(msg("The official model gives no ES."))
    return amount


def _scope(limit: HouseLimit, subject: Subject) -> list[int]:
    """Without a column, the group is the id of an instrument."""
    positions = subject.book.positions
    if limit.column:
        indices = members(positions, limit.column).get(limit.group, [])
    else:
        indices = [i for i, each in enumerate(positions) if limit.group in ("", each.id)]
    if not indices:
        raise NoFigure(msg("No position belongs to {group}.", group=limit.group))
    return indices


def _worst_loss(stress: Stress) -> float:
    outcomes = [each.pnl for each in stress.replays] + [each.pnl for each in stress.scenarios]
    known = [pnl for pnl in outcomes if pnl is not None]
    if not known:
        raise NoFigure(msg("The prices cover no crisis, and no scenario is set."))
    return max(-min(known), 0.0)
