"""From what was entered to the calibration, one step after another."""

import datetime as dt
from dataclasses import dataclass
from functools import cached_property

from engine.findings import Finding
from engine.i18n import Message, msg
from engine.models.base import NoFigure
from engine.strategy.assessment import STAGES, Assessment, Period, Stage
from engine.strategy.delphi import kept_tree, run_delphi
from engine.strategy.hierarchy import Tree
from engine.strategy.results import (
    Calibration,
    IndicatorWeight,
    NodeResult,
    RoundResult,
    Scores,
    Trail,
)
from engine.strategy.scoring import score_firms
from engine.strategy.weights import weigh

Findings = tuple[Finding, ...]
_FEW_FIRMS = 10
#: Eighteen months: by then the next year's accounts have been published.
_INDICATORS_LAST = dt.timedelta(days=548)
#: A calibration speaks for the one period, of three years, that follows it.
_CALIBRATION_LASTS = dt.timedelta(days=1096)


@dataclass(frozen=True, eq=False)
class Steps:
    """Each step with its findings, worked out when it is first asked for.

    No price dated after `as_of` is used.
    """

    assessment: Assessment
    as_of: dt.date | None = None

    @cached_property
    def delphi(self) -> tuple[tuple[RoundResult, ...], Findings]:
        return run_delphi(self.assessment)

    @cached_property
    def tree(self) -> Tree:
        """The hierarchy that the panel kept."""
        return kept_tree(self.assessment, self.delphi[0])

    @cached_property
    def weighing(self) -> tuple[tuple[NodeResult, ...], tuple[IndicatorWeight, ...], Findings]:
        return weigh(self.assessment, self.tree)

    @cached_property
    def latest(self) -> tuple[Scores | None, Findings]:
        return score_firms(self.assessment.latest, self.weighing[1], self.assessment.scaling)

    @cached_property
    def earlier(self) -> tuple[Scores | None, Findings]:
        return score_firms(self.assessment.earlier, self.weighing[1], self.assessment.scaling)

    def following(self, assessment: Assessment, as_of: dt.date | None) -> "Steps":
        """The steps of an edited assessment, which keep what the edit has not touched."""
        steps, known = Steps(assessment, as_of), dict(vars(self))

        def same(*fields: str) -> bool:
            return all(getattr(assessment, f) == getattr(self.assessment, f) for f in fields)

        def keep(name: str) -> None:
            if name in known:
                vars(steps)[name] = known[name]

        if same("factors", "experts", "delphi"):
            keep("delphi")
            if same("scale", "judgements"):
                keep("weighing")
        if "weighing" in known and steps.weighing[1] == self.weighing[1]:
            for stage in STAGES:
                if same(stage, "scaling"):
                    keep(stage)
        return steps

    def scores(self, stage: Stage) -> tuple[Scores | None, Findings]:
        return self.latest if stage == "latest" else self.earlier

    @cached_property
    def calibrated(self) -> tuple[Trail, Findings]:
        """The whole trail, and the findings of the calibration alone."""
        findings: list[Finding] = []
        calibration, reason = None, None
        try:
            calibration = self._calibrate(findings)
        except NoFigure as failure:
            reason = failure.reason
        trail = Trail(
            title=self.assessment.title,
            scale=self.assessment.scale,
            scaling=self.assessment.scaling,
            rounds=self.delphi[0],
            nodes=self.weighing[0],
            weights=self.weighing[1],
            latest=self.latest[0],
            earlier=self.earlier[0],
            calibration=calibration,
            reason=reason,
        )
        return trail, tuple(findings)

    @property
    def trail(self) -> Trail:
        return self.calibrated[0]

    @property
    def findings(self) -> Findings:
        return (*self.entry_findings, *self.calibrated[1])

    @property
    def entry_findings(self) -> Findings:
        earlier = [
            finding.replace(message=msg("First period: {cause}", cause=finding.message))
            for finding in self.earlier[1]
        ]
        return (*self.delphi[1], *self.weighing[2], *self.latest[1], *earlier)

    def _calibrate(self, findings: list[Finding]) -> Calibration:
        from engine.strategy.calibration import calibrate
        from engine.strategy.peers import fit_peers

        scores = self._first_scores()
        first, second = self._periods(findings)
        peers, left_out = fit_peers(self.assessment.peers, scores.firms, first, second)
        findings += [*left_out, *_looks_ahead(scores, first), *self._unlike(scores)]
        calibration, refused = calibrate(peers, (first, second), self.assessment.moved)
        findings += refused
        return calibration

    def _first_scores(self) -> Scores:
        if error := next((f for f in self.entry_findings if f.severity == "error"), None):
            raise NoFigure(msg("An entry must be corrected first. {cause}", cause=error.message))
        if not self.weighing[1]:
            raise NoFigure(msg("No indicator is left to score the firms on."))
        if self.earlier[0] is None:
            raise NoFigure(
                msg("The calibration needs the peers' indicators for its first period (step 4).")
            )
        if not self.assessment.peers.prices:
            raise NoFigure(msg("The calibration needs the peers' prices (step 5)."))
        return self.earlier[0]

    def _periods(self, findings: list[Finding]) -> tuple[Period, Period]:
        first, second = self.assessment.first_period, self.assessment.second_period
        if first is None or second is None:
            raise NoFigure(msg("The calibration's two periods have not been chosen (step 5)."))
        if not first.start < first.end < second.start < second.end:
            raise NoFigure(
                msg("Each period must start before it ends, and the second must follow the first.")
            )
        if self.as_of is None or second.end <= self.as_of:
            return first, second
        if self.as_of <= second.start:
            raise NoFigure(msg("The calibration's second period lies after the as-of date."))
        cause = msg(
            "The calibration's second period is cut from {end} to the as-of date, {date}.",
            end=second.end,
            date=self.as_of,
        )
        findings.append(Finding(code="calibration-cut", severity="info", message=cause))
        return first, second.replace(end=self.as_of)

    def _unlike(self, earlier: Scores) -> list[Finding]:
        """What makes the latest scores mean something other than the calibrated ones."""
        latest, findings = self.latest[0], []
        if latest is None:
            return []
        if len(latest.firms) < _FEW_FIRMS:
            cause = msg(
                "Scores are relative, and the latest ones compare only {count} firms.",
                count=len(latest.firms),
            )
            remedy = msg("Enter the peers' latest indicators too.")
            findings.append(
                Finding(code="scores-few-firms", severity="warning", message=cause, remedy=remedy)
            )
        if differing := sorted(_supplied(latest) ^ _supplied(earlier)):
            cause = msg(
                "Indicators given for only one of the first period and the latest scores: "
                "{count}, starting with {factor}.",
                count=len(differing),
                factor=self.weighing[1][differing[0]].name,
            )
            remedy = msg("Use the same indicators for both, so that the scores compare.")
            findings.append(
                Finding(code="scores-unlike", severity="warning", message=cause, remedy=remedy)
            )
        return findings


def obstacle(trail: Trail, as_of: dt.date | None) -> Message | None:
    """Why no firm or portfolio can have a Strategic VaR, if that is so."""
    if trail.calibration is None:
        return trail.reason
    if trail.latest is None:
        return msg("Strategic VaR needs the firms' latest indicators (step 4).")
    if as_of and trail.latest.date and trail.latest.date > as_of:
        return msg(
            "The latest indicators are dated {date}, after the as-of date. Import those of an "
            "earlier year, or correct their date (step 4).",
            date=trail.latest.date,
        )
    return None


def outdated(trail: Trail, as_of: dt.date) -> list[Finding]:
    """An assessment is carried from month to month, so its parts grow old unnoticed."""
    if trail.calibration is None or trail.latest is None:
        return []
    dated, end, old = trail.latest.date, trail.calibration.second_period.end, []
    if dated and as_of - dated > _INDICATORS_LAST:
        cause = msg(
            "Strategic VaR rests on indicators dated {date}, over 18 months before the as-of date.",
            date=dated,
        )
        old.append((cause, msg("Import the firms' latest indicators (step 4).")))
    if as_of - end > _CALIBRATION_LASTS:
        cause = msg(
            "Strategic VaR rests on a calibration that ends on {date}, over three years before "
            "the as-of date.",
            date=end,
        )
        old.append((cause, msg("Calibrate again on later indicators and prices (steps 4 and 5).")))
    return [
        Finding(code="strategy-outdated", severity="warning", message=cause, remedy=remedy)
        for cause, remedy in old
    ]


def _supplied(scores: Scores) -> set[int]:
    return {i for firm in scores.firms for i, value in enumerate(firm.values) if value is not None}


def _looks_ahead(scores: Scores, first: Period) -> list[Finding]:
    if scores.date is None or scores.date <= first.end:
        return []
    cause = msg(
        "The first period ends on {end}, but its indicators are dated {date}, so the "
        "calibration looks ahead.",
        end=first.end,
        date=scores.date,
    )
    remedy = msg("Use indicators from within the first period, or move the periods.")
    return [
        Finding(code="calibration-looks-ahead", severity="warning", message=cause, remedy=remedy)
    ]
