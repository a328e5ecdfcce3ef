"""Strategic VaR in a run: the portfolio's, its firms', and `gh-svar` among the models."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from engine.backtest.results import Backtest
from engine.findings import Finding
from engine.i18n import Message, msg
from engine.portfolio.book import Book
from engine.progress import SILENT, Progress
from engine.risk import RiskFigure, measure
from engine.settings import Settings
from engine.strategy.advisory import ID
from engine.strategy.assessment import Assessment
from engine.strategy.backtest import compare_methods, in_sample
from engine.strategy.model import StrategicVar
from engine.strategy.outlook import (
    LARGE_GAP,
    WINDOW,
    firm_findings,
    gap_of,
    is_floored,
    measured,
    outside_range,
    peer_outlooks,
)
from engine.strategy.results import Calibration, FirmScore, Outlook, StrategyResult, Trail
from engine.strategy.shift import shift_at
from engine.strategy.trail import Steps, obstacle, outdated

_WELL_SCORED = 0.9


class Assessed(NamedTuple):
    """`figures` and `backtests` are empty unless `gh-svar` is among the run's models."""

    result: StrategyResult | None
    figures: tuple[RiskFigure, ...]
    backtests: tuple[Backtest, ...]
    findings: tuple[Finding, ...]


class _Holding(NamedTuple):
    """A scored firm, with its positions in the book and their net exposure."""

    firm: FirmScore
    columns: list[int]
    exposure: float


def assess(
    assessment: Assessment | None, book: Book, settings: Settings, progress: Progress = SILENT
) -> Assessed:
    """Follow the assessment through to the book. One that is unfinished gives reasons."""
    asked = ID in settings.models
    if assessment is None:
        reason = msg("There is no strategy assessment, so nothing is calibrated.")
        return _without_figure(reason, settings) if asked else Assessed(None, (), (), ())
    progress.step(0, msg("Calibrating Strategic VaR"))
    steps = Steps(assessment, book.as_of)
    trail = steps.trail
    holdings = _holdings(book, trail)
    portfolio, direction, scored = _portfolio(book, trail, holdings, settings)
    firms = _firms(assessment, book, trail, holdings, settings)
    findings = [*steps.findings, *outdated(trail, book.as_of)]
    findings += firm_findings(firms, trail.calibration)
    backtest = None
    if trail.calibration is None or portfolio.shifted is None:
        outcome = _without_figure(portfolio.reason or msg("Nothing is calibrated."), settings)
    else:
        model = StrategicVar(shift_at(trail.calibration, portfolio.score, direction))
        part = progress.part(0.2, 0.6)
        backtest = compare_methods(book, trail, portfolio, direction, settings, part)
        outcome = _as_model(model, book, trail, settings, progress.part(0.6, 1))
        findings += _portfolio_findings(portfolio, trail.calibration, scored)
    result = StrategyResult(
        trail=trail,
        portfolio=portfolio,
        firms=tuple(firms),
        scored_share=scored,
        figures=outcome.figures,
        backtest=backtest,
    )
    noted = tuple(map(_advisory, (*outcome.findings, *findings)))
    return Assessed(result, outcome.figures if asked else (), outcome.backtests, noted)


def _advisory(finding: Finding) -> Finding:
    """No fault of the assessment touches the official figure, so none is an error of the run."""
    severity = "warning" if finding.severity == "error" else finding.severity
    return finding.replace(model=ID, severity=severity)


def _without_figure(reason: Message, settings: Settings) -> Assessed:
    figures = tuple(
        RiskFigure(model=ID, confidence=c, horizon=h, var=None, es=None, reason=reason)
        for h in settings.horizons
        for c in settings.confidences
    )
    backtests = tuple(
        Backtest(series="portfolio", model=ID, confidence=confidence, reason=reason)
        for confidence in (settings.confidences if ID in settings.models else ())
    )
    finding = Finding(
        code="strategy-no-figure",
        severity="warning",
        message=msg("Strategic VaR gives no figure. {reason}", reason=reason),
        remedy=msg("Complete the assessment on the Strategy page."),
        model=ID,
    )
    return Assessed(None, figures, backtests, (finding,))


def _as_model(
    model: StrategicVar, book: Book, trail: Trail, settings: Settings, progress: Progress
) -> Assessed:
    from engine.backtest.portfolio import backtest_book

    figures = measure(book, [model], settings).figures
    if ID not in settings.models:
        return Assessed(None, figures, (), ())
    study = backtest_book(book, [model], settings, progress, jobs=1)
    return Assessed(
        None, figures, tuple(_labelled(b, trail) for b in study.backtests), study.findings
    )


def _labelled(backtest: Backtest, trail: Trail) -> Backtest:
    first_day = backtest.days[0].date if backtest.days else None
    caveat = in_sample(trail, first_day) if first_day else None
    if caveat and backtest.caution:
        caveat = msg("{first} {second}", first=caveat, second=backtest.caution)
    return backtest.replace(caution=caveat or backtest.caution)


def _holdings(book: Book, trail: Trail) -> list[_Holding]:
    from engine.intake.identifiers import match_ids

    firms = {firm.id: firm for firm in trail.latest.firms} if trail.latest else {}
    held = {i: p for i, p in enumerate(book.positions) if p.covered and p.exposure}
    # A derivative counts towards the firm that drives it; a bond moves with a yield instead.
    codes = {
        i: p.driver if p.kind in ("future", "option") and p.driver else p.id
        for i, p in held.items()
    }
    matched = match_ids(dict.fromkeys(codes.values()), firms)
    columns = defaultdict(list)
    for index, code in codes.items():
        if code in matched:
            columns[matched[code]].append(index)
    return [
        _Holding(firms[id], indices, sum(held[index].exposure for index in indices))
        for id, indices in columns.items()
    ]


def _portfolio(
    book: Book, trail: Trail, holdings: Sequence[_Holding], settings: Settings
) -> tuple[Outlook, float, float]:
    """The portfolio's outlook, its net over gross exposure, and the share of it that is scored."""
    gross = sum(abs(holding.exposure) for holding in holdings)
    reason, score, direction = obstacle(trail, book.as_of), None, 1.0
    if gross > 0:
        score = sum(abs(h.exposure) * h.firm.score for h in holdings) / gross
        direction = sum(holding.exposure for holding in holdings) / gross
    elif reason is None:
        reason = msg(
            "No holding has the code of a scored firm. Enter the holdings' latest indicators "
            "(step 4), under the codes of the holdings file."
        )
    subject = Outlook(id="", name="", exposure=book.gross, score=score, reason=reason)
    days = settings.window or WINDOW
    history = book.dates[-days:], book.pnl[-days:] / book.gross
    outlook = measured(subject, history, trail.calibration, settings.confidences, direction)
    scored = sum(abs(book.positions[i].exposure) for h in holdings for i in h.columns)
    return outlook, direction, min(scored / book.gross, 1.0)


def _firms(
    assessment: Assessment,
    book: Book,
    trail: Trail,
    holdings: Sequence[_Holding],
    settings: Settings,
) -> list[Outlook]:
    """Firms that are held, largest first, on their positions' P&L; then the others."""
    days, reason = settings.window or WINDOW, obstacle(trail, book.as_of)
    held: dict[str, Outlook] = {}
    for firm, columns, exposure in sorted(holdings, key=lambda h: -abs(h.exposure)):
        if abs(exposure) > 1e-9 * book.gross:
            subject = Outlook(
                id=firm.id, name=firm.name, exposure=exposure, score=firm.score, reason=reason
            )
            returns = book.position_pnl[-days:, columns].sum(axis=1) / abs(exposure)
            history, side = (book.dates[-days:], returns), exposure / abs(exposure)
            held[firm.id] = measured(
                subject, history, trail.calibration, settings.confidences, side
            )
    others = peer_outlooks(assessment, trail, settings.confidences, book.as_of, days, held)
    return [*held.values(), *others]


def _portfolio_findings(
    portfolio: Outlook, calibration: Calibration, scored: float
) -> list[Finding]:
    findings = []
    if portfolio.extrapolated:
        findings.append(outside_range(msg("The portfolio"), portfolio, calibration))
    if is_floored(portfolio):
        cause = msg("The portfolio's h is negative, and is taken as 0 for VaR.")
        findings.append(Finding(code="strategy-h-floored", severity="info", message=cause))
    if round(scored, 4) < 1:
        findings.append(
            Finding(
                code="strategy-partly-scored",
                severity="info" if scored >= _WELL_SCORED else "warning",
                message=msg(
                    "Scored firms make up {share:.1%} of the gross exposure. Their mean score is "
                    "applied to the whole portfolio.",
                    share=scored,
                ),
                remedy=msg("Enter the latest indicators of the other holdings."),
            )
        )
    gaps = {one.confidence: gap_of(one) or 0.0 for one in portfolio.levels}
    widest = max(gaps, key=lambda confidence: abs(gaps[confidence]))
    if abs(gaps[widest]) > LARGE_GAP:
        cause = msg(
            "At {level:g}% Strategic VaR differs from plain g-and-h by {gap:+.0%}.",
            level=round(widest * 100, 8),
            gap=gaps[widest],
        )
        remedy = msg(
            "It assumes that the change between the calibration's two periods happens again. "
            "Do not rely on it unless you expect that."
        )
        findings.append(
            Finding(code="strategy-differs", severity="warning", message=cause, remedy=remedy)
        )
    return findings
