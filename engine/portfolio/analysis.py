"""Where the risk is, and what happens if it goes badly."""

from engine.findings import Finding
from engine.i18n import msg
from engine.models.base import NoFigure
from engine.portfolio.contributions import contributions
from engine.portfolio.replays import replays
from engine.portfolio.results import Analysis, Stress
from engine.portfolio.shocks import apply_scenario, scenario_findings
from engine.portfolio.stress import drawdown, stressed_var, worst_days
from engine.portfolio.subject import Subject
from engine.progress import SILENT, Progress


def analyse(subject: Subject, progress: Progress = SILENT) -> tuple[Analysis, tuple[Finding, ...]]:
    """A part that cannot be had gives its reason, and leaves the others be."""
    try:
        split, reason = contributions(subject, progress.part(0, 0.9)), None
    except NoFigure as failure:
        split, reason = None, failure.reason
    progress.step(0.9, msg("Running the stress tests"))
    stress = _stress(subject)
    analysis = Analysis(
        net_value=subject.book.net_value, contributions=split, reason=reason, stress=stress
    )
    return analysis, tuple(_findings(subject, stress))


def _stress(subject: Subject) -> Stress:
    book, settings = subject.book, subject.settings
    try:
        stressed, reason = stressed_var(book, settings), None
    except NoFigure as failure:
        stressed, reason = None, failure.reason
    return Stress(
        stressed=stressed,
        reason=reason,
        replays=replays(subject),
        scenarios=tuple(
            apply_scenario(scenario, subject.legs, book.base_currency)
            for scenario in settings.analysis.scenarios
        ),
        worst_days=worst_days(book),
        drawdown=drawdown(book),
    )


def _findings(subject: Subject, stress: Stress) -> list[Finding]:
    findings = scenario_findings(stress.scenarios, subject.legs)
    if stress.reason is not None and subject.settings.analysis.stress_start is not None:
        findings.append(Finding(code="no-stressed-var", severity="warning", message=stress.reason))
    findings += [
        Finding(
            code="period-not-covered",
            severity="warning",
            message=msg("The prices do not cover the period {name}.", name=replay.name),
            remedy=msg("Check its dates, or supply prices for the whole of it."),
        )
        for replay in stress.replays
        if replay.pnl is None and not replay.name_zh
    ]
    return findings
