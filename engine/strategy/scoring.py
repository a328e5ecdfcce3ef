"""The strategic factor s of each firm, from its indicators and their weights."""

from collections.abc import Sequence

import numpy as np

from engine.findings import Finding, listed
from engine.i18n import msg
from engine.strategy.assessment import Firm, Indicators, Scaling
from engine.strategy.results import FirmScore, IndicatorWeight, Scores
from engine.values import Floats

LOW_COVERAGE = 0.5
_MOST_NAMED = 10


def ranks(values: Floats) -> Floats:
    """From 1 for the least; ties share their mean rank. scipy.stats is too slow to import."""
    ordered = np.sort(values)
    return (np.searchsorted(ordered, values) + np.searchsorted(ordered, values, "right") + 1) / 2


def rescale(values: Floats, scaling: Scaling) -> Floats:
    """One indicator across firms on [−1, 1]; NaN stays. One that all firms share scores 0."""
    present = ~np.isnan(values)
    known = values[present]
    scaled = np.full(len(values), np.nan)
    if len(np.unique(known)) < 2:
        scaled[present] = 0
    elif scaling == "rank":
        scaled[present] = 2 * (ranks(known) - 1) / (len(known) - 1) - 1
    else:
        scaled[present] = 2 * (known - known.min()) / np.ptp(known) - 1
    return scaled


def score_firms(
    indicators: Indicators, weights: Sequence[IndicatorWeight], scaling: Scaling
) -> tuple[Scores | None, tuple[Finding, ...]]:
    """s = Σ weight × x over the indicators that a firm has, their weights scaled to sum to 1."""
    firms = indicators.firms
    if not firms or not weights:
        return None, ()
    values = _numbers(firms, [weight.factor for weight in weights])
    signed = np.array([w.weight if w.more_is_better else -w.weight for w in weights])
    parts = np.column_stack([rescale(column, scaling) for column in values.T]) * signed
    coverage = np.where(np.isnan(values), 0, np.abs(signed)).sum(axis=1)
    scored = np.flatnonzero(coverage > 0)
    parts[scored] /= coverage[scored, None]
    scores = np.nansum(parts, axis=1)
    # Rounded, so that equal scores tie however their sums were ordered.
    order = -np.round(scores, 12)
    places = 1 + np.searchsorted(np.sort(order[scored]), order)
    given, added = _optional(values), _optional(parts)
    results = [
        FirmScore(
            id=firms[row].id,
            name=firms[row].name,
            score=scores[row],
            rank=int(places[row]),
            coverage=min(coverage[row], 1.0),
            values=given[row],
            contributions=added[row],
        )
        for row in scored
    ]
    results.sort(key=lambda firm: firm.rank)
    findings = [
        *_unreadable(firms, weights),
        *_unscored([firms[row].id for row in np.flatnonzero(coverage == 0)]),
        *_thin(results),
    ]
    return Scores(date=indicators.date, firms=tuple(results)) if results else None, tuple(findings)


def _numbers(firms: Sequence[Firm], factors: Sequence[str]) -> Floats:
    rows = (map(firm.values.get, factors) for firm in firms)
    return np.array([[v if type(v) is float else np.nan for v in row] for row in rows])


def _optional(values: Floats) -> list[list[float | None]]:
    cells = values.astype(object)
    cells[np.isnan(values)] = None
    return cells.tolist()


def _unreadable(firms: Sequence[Firm], weights: Sequence[IndicatorWeight]) -> list[Finding]:
    return [
        Finding(
            code="indicator-not-a-number",
            severity="error",
            message=msg(
                "Firm {firm} has “{text}” for {factor}, which is not a number.",
                firm=firm.id,
                text=firm.values[weight.factor],
                factor=weight.name,
            ),
            remedy=msg("Enter a number, or leave the cell blank."),
            instrument=firm.id,
        )
        for firm in firms
        if str in map(type, firm.values.values())
        for weight in weights
        if isinstance(firm.values.get(weight.factor), str)
    ]


def _unscored(firms: Sequence[str]) -> list[Finding]:
    """One finding for each firm, or one for all where there are many."""
    causes = {
        firm: msg("Firm {firm} has none of the weighted indicators, so no score.", firm=firm)
        for firm in firms
    }
    if len(firms) > _MOST_NAMED:
        causes = {
            "": msg(
                "Firms with none of the weighted indicators, so no score: {count} ({firms}).",
                count=len(firms),
                firms=listed(firms),
            )
        }
    return [
        Finding(
            code="firm-without-indicators",
            severity="warning",
            message=cause,
            remedy=msg("Enter its indicators, or remove the firm."),
            instrument=firm or None,
        )
        for firm, cause in causes.items()
    ]


def _thin(firms: Sequence[FirmScore]) -> list[Finding]:
    thin = [firm.id for firm in firms if firm.coverage < LOW_COVERAGE]
    if not thin:
        return []
    cause = msg(
        "Firms scored on less than half of the indicators' weight: {count} ({firms}).",
        count=len(thin),
        firms=listed(thin),
    )
    remedy = msg("Supply more of their indicators, or read their scores with care.")
    return [Finding(code="score-coverage-low", severity="warning", message=cause, remedy=remedy)]
