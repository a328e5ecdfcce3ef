"""Strategic VaR of one series of returns, beside plain g-and-h and delta-normal."""

import datetime as dt
from collections.abc import Collection, Sequence

import scipy

from engine.backtest.record import tail_rate
from engine.findings import Finding, listed
from engine.i18n import Message, msg
from engine.models.base import NoFigure
from engine.strategy.assessment import Assessment, Period
from engine.strategy.peers import Histories
from engine.strategy.results import Calibration, Level, Outlook, Parameters, Trail
from engine.strategy.shift import fit_parameters, law_of, shift_at
from engine.strategy.trail import obstacle
from engine.values import Dates, Floats

#: The days that g-and-h is fitted on, unless the settings choose a window.
WINDOW = 1000
#: Strategic VaR further than this from plain g-and-h draws a finding.
LARGE_GAP = 0.25


def measured(
    subject: Outlook,
    history: tuple[Dates, Floats],
    calibration: Calibration | None,
    confidences: Sequence[float],
    direction: float = 1.0,
) -> Outlook:
    """Fill in the figures. A subject that comes with a `reason` gets the plain ones alone."""
    dates, returns = history
    subject = subject.replace(
        observations=len(returns), last_date=dates[-1].item() if len(dates) else None
    )
    try:
        fitted = fit_parameters(returns)
    except NoFigure as failure:
        return subject.replace(reason=subject.reason or failure.reason)
    common = own = None
    if calibration and subject.score is not None and subject.reason is None:
        scores = [round(peer.score, 9) for peer in calibration.peers]
        inside = min(scores) <= round(subject.score, 9) <= max(scores)
        subject = subject.replace(extrapolated=not inside)
        common = shift_at(calibration, None, direction).apply(fitted)
        try:
            own = shift_at(calibration, subject.score, direction).apply(fitted)
        except NoFigure as failure:
            subject = subject.replace(reason=failure.reason)
    deviation = float(returns.std(ddof=1))
    levels = [
        Level(
            confidence=confidence,
            normal=deviation * scipy.special.ndtri(confidence),
            gh=_var(fitted, confidence),
            gh_shift=None if common is None else _var(common, confidence),
            gh_svar=None if own is None else _var(own, confidence),
        )
        for confidence in confidences
    ]
    return subject.replace(fitted=fitted, shifted=own, levels=levels)


def peer_outlooks(
    assessment: Assessment,
    trail: Trail,
    confidences: Sequence[float],
    as_of: dt.date | None = None,
    window: int = WINDOW,
    without: Collection[str] = (),
) -> list[Outlook]:
    """Each firm with a latest score, best first, on the prices that the assessment holds."""
    firms = [f for f in trail.latest.firms if f.id not in without] if trail.latest else []
    histories = Histories(assessment.peers, [firm.id for firm in firms])
    span, reason = Period(start=dt.date.min, end=as_of or dt.date.max), obstacle(trail, as_of)
    outlooks = []
    for firm in firms:
        subject = Outlook(
            id=firm.id, name=firm.name, exposure=None, score=firm.score, reason=reason
        )
        if firm.id in histories:
            dates, returns = histories.returns(firm.id, span)
            history = dates[-window:], returns[-window:]
            outlooks.append(measured(subject, history, trail.calibration, confidences))
        else:
            outlooks.append(subject.replace(reason=msg("The firm has no prices.")))
    return outlooks


def gap_of(level: Level) -> float | None:
    """How far Strategic VaR lies above plain g-and-h, as a share of the latter."""
    return None if level.gh_svar is None or level.gh <= 0 else level.gh_svar / level.gh - 1


def firm_findings(firms: Sequence[Outlook], calibration: Calibration | None) -> list[Finding]:
    """What qualifies the firms' figures."""
    if calibration is None:
        return []
    findings = [
        outside_range(msg("Firm {firm}", firm=f.id), f, calibration)
        for f in firms
        if f.extrapolated
    ]
    if floored := [firm.id for firm in firms if is_floored(firm)]:
        cause = msg(
            "Firms whose h is negative and is taken as 0 for VaR: {count} ({firms}).",
            count=len(floored),
            firms=listed(floored),
        )
        findings.append(Finding(code="strategy-h-floored", severity="info", message=cause))
    apart = [f.id for f in firms if any(abs(gap_of(one) or 0) > LARGE_GAP for one in f.levels)]
    if apart:
        cause = msg(
            "Firms whose Strategic VaR is over 25% away from plain g-and-h: {count} ({firms}).",
            count=len(apart),
            firms=listed(apart),
        )
        findings.append(Finding(code="strategy-firms-differ", severity="info", message=cause))
    return findings


def is_floored(outlook: Outlook) -> bool:
    return any(p is not None and p.h < 0 for p in (outlook.fitted, outlook.shifted))


def outside_range(who: Message, outlook: Outlook, calibration: Calibration) -> Finding:
    scores = [peer.score for peer in calibration.peers]
    return Finding(
        code="score-outside-range",
        severity="warning",
        message=msg(
            "{who} scores {score:.3f}, outside the calibrated range of {low:.3f} to {high:.3f}.",
            who=who,
            score=outlook.score,
            low=min(scores),
            high=max(scores),
        ),
        remedy=msg("Its Strategic VaR is extrapolated. Add peers like it, or read it with care."),
        instrument=outlook.id or None,
    )


def _var(parameters: Parameters, confidence: float) -> float:
    return -float(law_of(parameters).quantile(tail_rate(confidence)))
