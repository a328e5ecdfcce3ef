"""The chosen regime's figures and checks, and the house limits."""

import math
from collections.abc import Sequence

from engine.backtest.results import Backtest, ReportedBacktest
from engine.findings import Finding
from engine.i18n import Message, msg
from engine.models.base import NoFigure
from engine.portfolio.results import Analysis, Stress
from engine.portfolio.subject import Subject
from engine.progress import SILENT, Progress
from engine.regulation import formulas
from engine.regulation.funds import fund_limit
from engine.regulation.history import Record
from engine.regulation.limits import check_limit
from engine.regulation.regimes import YEAR
from engine.regulation.results import Capital, Check, Multiplier, RuleResult

_SEC_YEARS = 3
_ENOUGH_FOR_STRESS = 4 * YEAR
_AMBER_FROM, _MOST_BEFORE_RED = 5, 9
_UCITS_EXCEPTIONS = 4
_DESK_EXCEPTIONS = {0.99: 12, 0.975: 30}


def check_rules(
    subject: Subject,
    analysis: Analysis,
    backtests: Sequence[Backtest],
    reported: Sequence[ReportedBacktest],
    progress: Progress = SILENT,
) -> tuple[RuleResult | None, tuple[Finding, ...]]:
    """None with neither a regime nor a limit. A check that cannot be made never passes."""
    rules = subject.settings.rules
    if rules.regime == "none" and not rules.limits:
        return None, ()
    record = Record(subject, backtests, reported)
    result = RuleResult(regime=rules.regime, net_value=subject.book.net_value)
    findings = _nav_findings(subject)
    progress.step(0, msg("Checking the rules"))
    if rules.regime != "none":
        result = _under_regime(result, record, analysis.stress)
        findings += [] if rules.regime == "sec" else record.findings()
        findings += _stress_findings(subject, analysis.stress) if rules.regime == "basel" else []
    limits = []
    for place, limit in enumerate(rules.limits):
        progress.step(place / len(rules.limits))
        limits.append(check_limit(limit, subject, analysis.stress))
    return result.replace(limits=tuple(limits)), tuple(findings)


def _under_regime(result: RuleResult, record: Record, stress: Stress) -> RuleResult:
    subject, regime = record.subject, result.regime
    leading = subject.measured.figures[0]
    figure = leading.es if regime == "frtb" else leading.var
    result = result.replace(
        confidence=leading.confidence,
        horizon=leading.horizon,
        figure=figure,
        reason=leading.reason if figure is None else None,
    )
    checks = [*_exception_checks(regime, record), _history(subject, regime)]
    if regime in ("ucits", "sec"):
        check, reference = fund_limit(subject)
        return result.replace(checks=(check, *checks), reference_var=reference)
    result = result.replace(checks=tuple(checks), multiplier=_multiplier(regime, record))
    if regime == "frtb":
        return result
    try:
        return result.replace(capital=_capital(record, result.multiplier, stress))
    except NoFigure as failure:
        return result.replace(reason=failure.reason)


def _multiplier(regime: str, record: Record) -> Multiplier | None:
    count = record.exceptions(0.99)
    if count is None:
        return None
    return Multiplier(
        value=formulas.multiplier(regime, count.exceptions),
        count=count,
        indicative=not count.reported or count.observations < YEAR,
    )


def _capital(record: Record, multiplier: Multiplier | None, stress: Stress) -> Capital:
    var = record.subject.risk(record.subject.level).var
    if stress.stressed is None:
        raise NoFigure(stress.reason or msg("There is no stressed VaR."))
    if multiplier is None:
        raise NoFigure(msg("There is no backtest to take the multiplier from."))
    mean, days, is_reported = record.mean_var()
    # Today's portfolio has the same stressed VaR on each of the 60 days, so that is also its mean.
    stressed = stress.stressed.figures[0].var
    var_charge = formulas.capital_charge(var, mean, multiplier.value)
    stressed_charge = formulas.capital_charge(stressed, stressed, multiplier.value)
    return Capital(
        var=var,
        mean_var=mean,
        mean_days=days,
        mean_is_reported=is_reported,
        stressed_var=stressed,
        var_charge=var_charge,
        stressed_charge=stressed_charge,
        total=var_charge + stressed_charge,
        indicative=multiplier.indicative or not is_reported,
    )


def _exception_checks(regime: str, record: Record) -> list[Check]:
    share = record.subject.settings.rules.warning
    if regime == "basel":
        consequence = msg("The model is in the red zone.")
        return [_exceptions(record, 0.99, _MOST_BEFORE_RED, _AMBER_FROM, consequence)]
    if regime == "ucits":
        consequence = msg("More than 4 exceptions must be reported.")
        return [_exceptions(record, 0.99, _UCITS_EXCEPTIONS, _UCITS_EXCEPTIONS, consequence)]
    consequence = msg("A desk with more exceptions fails its backtest.")
    return [
        _exceptions(record, confidence, most, math.ceil(round(most * share, 9)), consequence)
        for confidence, most in _DESK_EXCEPTIONS.items()
        if regime == "frtb"
    ]


def _exceptions(
    record: Record, confidence: float, most: int, warning: int, consequence: Message
) -> Check:
    count = record.exceptions(confidence)
    value = None if count is None else count.exceptions
    standing = formulas.standing_under(value, most, warning)
    if count is None:
        note = msg("The official model has no backtest: the history is too short, or it failed.")
    elif count.observations < YEAR and standing != "breach":
        standing = "unknown"
        note = msg("The backtest has only {days} of the 250 days.", days=count.observations)
    elif count.reported:
        note = msg("Counted on the reported VaR.")
    else:
        note = msg("Indicative: counted on today's portfolio, not on reported VaR.")
    if standing == "breach":
        note = msg("{first} {second}", first=consequence, second=note)
    return Check(
        code=f"exceptions-{confidence * 100:g}",
        title=msg("Exceptions in 250 days at {confidence:g}%", confidence=confidence * 100),
        unit="count",
        value=value,
        limit=most,
        warning=warning,
        standing=standing,
        note=note,
    )


def _history(subject: Subject, regime: str) -> Check:
    in_years = regime == "sec"
    value, least = float(len(subject.dates)), YEAR
    if in_years:
        days = subject.market.days
        value, least = (days[-1] - days[0]).item().days / 365, _SEC_YEARS
    short = value < least
    return Check(
        code="history",
        title=msg("Years of history used") if in_years else msg("Days of history used"),
        unit="years" if in_years else "count",
        value=value,
        limit=least,
        at_least=True,
        standing="breach" if short else "within",
        note=msg("Supply prices that go further back.") if short else None,
    )


def _stress_findings(subject: Subject, stress: Stress) -> list[Finding]:
    stressed = stress.stressed
    if stressed is None or stressed.chosen or len(subject.book.dates) >= _ENOUGH_FOR_STRESS:
        return []
    cause = msg(
        "The history starts only on {date}, so its worst 12 months may hold no real stress, and "
        "capital may be too low.",
        date=stressed.searched_from,
    )
    remedy = msg("Supply prices that go further back.")
    return [Finding(code="stress-history-short", severity="warning", message=cause, remedy=remedy)]


def _nav_findings(subject: Subject) -> list[Finding]:
    rules, book = subject.settings.rules, subject.book
    needed = rules.regime in ("ucits", "sec") or any(each.unit == "nav" for each in rules.limits)
    if not needed or book.nav is not None or book.net_value is None:
        return []
    cause = msg("No NAV is stated, so limits are measured against the positions' market value.")
    remedy = msg("Enter the NAV in the settings, or give --nav.")
    return [Finding(code="nav-assumed", severity="warning", message=cause, remedy=remedy)]
