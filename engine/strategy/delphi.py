"""Delphi rounds: what the experts' ratings keep, and whether they agree."""

from collections.abc import Sequence
from statistics import quantiles

import numpy as np
import scipy

from engine.findings import Finding
from engine.i18n import Message, msg
from engine.strategy.assessment import Assessment, Delphi, Entry
from engine.strategy.entries import show_entry
from engine.strategy.hierarchy import Tree
from engine.strategy.results import Concordance, Decision, FactorRatings, RoundResult
from engine.strategy.scoring import ranks
from engine.values import Floats

SIGNIFICANCE = 0.05
LEAST_EXPERTS = 2
#: A W this high counts as agreement even where the panel is too small for it to be significant.
_STRONG_W = 0.7


def concordance(ratings: Floats) -> Concordance | None:
    """Kendall's W of experts × factors; None if no expert tells any two factors apart.

    W = 12 S / (m² (n³ − n) − m Σ (t³ − t)), and m (n − 1) W is chi-squared on n − 1 degrees.
    """
    experts, factors = ratings.shape
    sums = np.sum([ranks(row) for row in ratings], axis=0)
    runs = np.concatenate([np.unique(row, return_counts=True)[1] for row in ratings])
    room = experts**2 * (factors**3 - factors) - experts * np.sum(runs**3 - runs)
    if room == 0:
        return None
    w = 12 * np.sum((sums - sums.mean()) ** 2) / room
    statistic = experts * (factors - 1) * w
    p_value = scipy.special.chdtrc(factors - 1, statistic)
    return Concordance(w=w, statistic=statistic, p_value=p_value)


def on_scale(rating: Entry | None, top_mark: int) -> bool:
    return rating in range(1, top_mark + 1)


def asked(assessment: Assessment, index: int) -> list[str]:
    """The indicators of a round that are still in the hierarchy, in its order."""
    wanted = set(assessment.delphi.rounds[index].factors)
    return [f.id for f in Tree(assessment.factors).indicators() if f.id in wanted]


def run_delphi(assessment: Assessment) -> tuple[tuple[RoundResult, ...], tuple[Finding, ...]]:
    """Each round's statistics. An expert counts in a round once every rating is on the scale."""
    results: list[RoundResult] = []
    findings: list[Finding] = []
    for index in range(len(assessment.delphi.rounds)):
        faults = {expert: rating_faults(assessment, index, expert) for expert in assessment.experts}
        ratings = assessment.delphi.rounds[index].ratings
        experts = [e for e in assessment.experts if ratings.get(e) and not faults[e]]
        findings += [fault for found in faults.values() for fault in found.values()]
        results.append(_round(assessment, index, experts, results))
    return tuple(results), (*findings, *_open_questions(assessment, results))


def decisions(rounds: Sequence[RoundResult]) -> dict[str, Decision]:
    """Each rated indicator's fate in the last round that rated it."""
    return {factor.factor: factor.decision for round in rounds for factor in round.factors}


def kept_tree(assessment: Assessment, rounds: Sequence[RoundResult]) -> Tree:
    """The hierarchy without what the panel dropped. An indicator that nobody rated stays."""
    fates = decisions(rounds)
    indicators = Tree(assessment.factors).indicators()
    return Tree(assessment.factors, [f.id for f in indicators if fates.get(f.id, "kept") == "kept"])


def rating_faults(assessment: Assessment, index: int, expert: str) -> dict[str, Finding]:
    """What keeps an expert who has begun a round from counting in it, by the indicator at fault."""
    given = assessment.delphi.rounds[index].ratings.get(expert, {})
    top = assessment.delphi.top_mark
    if all(on_scale(given.get(id), top) for id in assessment.delphi.rounds[index].factors):
        return {}
    tree, factors = Tree(assessment.factors), asked(assessment, index)
    faults = {
        factor: Finding(
            code="rating-off-scale",
            severity="error",
            message=msg(
                "Round {round}: expert {expert} rated {factor} as “{rating}”.",
                round=index + 1,
                expert=expert,
                factor=tree.name(factor),
                rating=show_entry(given[factor]),
            ),
            remedy=msg("Enter a whole number from 1 to {top}.", top=top),
        )
        for factor in factors
        if factor in given and not on_scale(given[factor], top)
    }
    blank = [factor for factor in factors if factor not in given]
    if given and blank:
        cause = msg(
            "Round {round}: expert {expert} has left {count} of {total} ratings blank, "
            "starting with {factor}.",
            round=index + 1,
            expert=expert,
            count=len(blank),
            total=len(factors),
            factor=tree.name(blank[0]),
        )
        remedy = msg("Fill them in. Until then this expert does not count in the round.")
        faults[blank[0]] = Finding(
            code="ratings-incomplete", severity="warning", message=cause, remedy=remedy
        )
    return faults


def _round(
    assessment: Assessment, index: int, experts: list[str], before: list[RoundResult]
) -> RoundResult:
    ids, tree = asked(assessment, index), Tree(assessment.factors)
    factors: tuple[FactorRatings, ...] = ()
    agreement = None
    settled, advice = False, msg("A round needs every rating from at least two experts.")
    if len(experts) >= LEAST_EXPERTS and ids:
        given = assessment.delphi.rounds[index].ratings
        ratings = np.array([[given[expert][id] for id in ids] for expert in experts], dtype=float)
        factors = tuple(
            _factor(id, tree.name(id), column, assessment.delphi)
            for id, column in zip(ids, ratings.T, strict=True)
        )
        agreement = concordance(ratings)
        settled, advice = _advice(factors, agreement, decisions(before))
    return RoundResult(
        number=index + 1,
        experts=tuple(experts),
        factors=factors,
        concordance=agreement,
        settled=settled,
        advice=advice,
    )


def _factor(id: str, name: Message, ratings: Floats, rules: Delphi) -> FactorRatings:
    mean = float(ratings.mean())
    variation = float(ratings.std(ddof=1) / mean)
    lower, median, upper = quantiles(ratings.tolist(), method="inclusive")
    decision, reason = _decide(mean, variation, rules)
    return FactorRatings(
        factor=id,
        name=name,
        ratings=tuple(map(int, ratings)),
        mean=mean,
        median=median,
        lower_quartile=lower,
        upper_quartile=upper,
        variation=variation,
        top_share=float(np.mean(ratings == rules.top_mark)),
        decision=decision,
        reason=reason,
    )


def _decide(mean: float, variation: float, rules: Delphi) -> tuple[Decision, Message]:
    # Rounded, so that a value exactly on a threshold is kept whatever its last binary digit.
    if round(mean, 10) < rules.least_mean:
        return "unimportant", msg("Dropped: mean under {limit:g}", limit=rules.least_mean)
    if round(variation, 10) > rules.most_variation:
        return "disputed", msg("Dropped: variation over {limit:g}", limit=rules.most_variation)
    return "kept", msg("Kept")


def _advice(
    factors: Sequence[FactorRatings], agreement: Concordance | None, before: dict[str, Decision]
) -> tuple[bool, Message]:
    disputed = sum(factor.decision == "disputed" for factor in factors)
    agreed = agreement is None or agreement.p_value < SIGNIFICANCE or agreement.w >= _STRONG_W
    if agreed and not disputed:
        return True, msg("The experts agree. No further round is needed.")
    if all(before.get(factor.factor) == factor.decision for factor in factors):
        return True, msg("No decision changed in this round. No further round is needed.")
    if disputed:
        return False, msg(
            "Another round is needed. Indicators that rate well on average but divide the "
            "experts: {count}.",
            count=disputed,
        )
    return False, msg("Another round is needed: the experts agree no more than chance would give.")


def _open_questions(assessment: Assessment, rounds: Sequence[RoundResult]) -> list[Finding]:
    if not rounds:
        return []
    findings = []
    if not rounds[-1].settled:
        cause = msg("Delphi round {round}: {advice}", round=len(rounds), advice=rounds[-1].advice)
        findings.append(Finding(code="delphi-unsettled", severity="warning", message=cause))
    tree, fates = Tree(assessment.factors), decisions(rounds)
    unrated = [factor.id for factor in tree.indicators() if factor.id not in fates]
    if fates and unrated:
        cause = msg(
            "Indicators kept without a rating from the panel: {count}, starting with {factor}.",
            count=len(unrated),
            factor=tree.name(unrated[0]),
        )
        remedy = msg("Add a round to have them rated.")
        findings.append(
            Finding(code="factors-unrated", severity="info", message=cause, remedy=remedy)
        )
    return findings
