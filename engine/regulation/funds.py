"""The VaR limits of UCITS and of SEC Rule 18f-4: absolute, or relative to a reference."""

import numpy as np

from engine.i18n import msg
from engine.models.base import NoFigure
from engine.portfolio.subject import Subject
from engine.regulation.formulas import RELATIVE_LIMIT, absolute_limit, standing_under
from engine.regulation.limits import coverage_note, nav_of
from engine.regulation.results import Check


def fund_limit(subject: Subject) -> tuple[Check, float | None]:
    """The check of the leading VaR, and the reference portfolio's VaR where there is one."""
    rules = subject.settings.rules
    value = reference = None
    try:
        var, note = subject.risk(subject.level).var, coverage_note(subject)
        if rules.reference:
            reference = reference_var(subject)
        value = var / (nav_of(subject) if reference is None else reference)
    except NoFigure as failure:
        note = failure.reason
    if rules.reference:
        code, limit = "relative-var", RELATIVE_LIMIT
        title = msg("VaR relative to the reference portfolio")
    else:
        code, limit = "absolute-var", absolute_limit(*subject.level)
        title = msg("VaR as a share of NAV")
    check = Check(
        code=code,
        title=title,
        unit="share",
        value=value,
        limit=limit,
        warning=limit * rules.warning,
        standing=standing_under(value, limit, limit * rules.warning),
        note=note,
    )
    return check, reference


def reference_var(subject: Subject) -> float:
    """The VaR of the whole NAV put into the reference portfolio, by the same model and days."""
    weights, nav = subject.settings.rules.reference, nav_of(subject)
    total = sum(weights.values())
    try:
        parts = [subject.outside_pnl(id_, nav * weight / total) for id_, weight in weights.items()]
        var = subject.risk_of(np.column_stack(parts), nav, subject.level, subject.dates).var
    except NoFigure as failure:
        cause = msg("The reference portfolio has no VaR. {reason}", reason=failure.reason)
        raise NoFigure(cause) from None
    if var <= 0:
        raise NoFigure(msg("The reference portfolio's VaR is not above zero."))
    return var
