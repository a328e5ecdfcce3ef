"""Weights down the hierarchy: the experts' where they have compared, else the stated ones."""

from collections import Counter
from collections.abc import Mapping, Sequence
from math import prod

from engine.findings import Finding, InputError
from engine.i18n import Message, msg
from engine.strategy.assessment import Assessment, Scale
from engine.strategy.fahp import ARITHMETIC, WORDS, Value
from engine.strategy.hierarchy import Tree
from engine.strategy.judgements import (
    Pair,
    judged,
    off_scale,
    pairs_of,
    require_mirror,
    stated_value,
)
from engine.strategy.results import Blame, IndicatorWeight, NodeResult


def weigh(
    assessment: Assessment, tree: Tree
) -> tuple[tuple[NodeResult, ...], tuple[IndicatorWeight, ...], tuple[Finding, ...]]:
    """Each comparison, and the weights of the indicators in `tree`, which sum to 1."""
    findings = [*_stored_faults(assessment, tree), *_on_the_other_scale(assessment, tree)]
    values = {expert: judged(assessment, expert) for expert in assessment.experts}
    nodes = [_node(assessment.scale, tree, node, values, findings) for node in tree.nodes()]
    local = {
        child.id: weight
        for node in nodes
        for child, weight in zip(tree.children(node.node), node.weights, strict=True)
    }
    compared = {node.node for node in nodes if node.pooled}
    weights = tuple(
        IndicatorWeight(
            factor=factor.id,
            name=tree.name(factor.id),
            groups=tuple(tree.name(group.id) for group in tree.path(factor.parent)),
            more_is_better=factor.more_is_better,
            weight=prod(local.get(step.id, 1.0) for step in tree.path(factor.id)),
            judged=any(step.parent in compared for step in tree.path(factor.id)),
        )
        for factor in tree.indicators()
    )
    if compared:
        findings += [_uncompared(node) for node in nodes if not node.pooled]
    return tuple(nodes), weights, tuple(findings)


def blame_advice(scale: Scale, members: Sequence[Message], blame: Blame) -> Message:
    return msg(
        "Look again at {first} against {second}: “{words}” would fit the other answers best.",
        first=members[blame.first],
        second=members[blame.second],
        words=WORDS[ARITHMETIC[scale].nearest_grade(blame.fitting)],
    )


def _node(
    scale: Scale,
    tree: Tree,
    node: str | None,
    values: Mapping[str, Mapping[Pair, Value]],
    findings: list[Finding],
) -> NodeResult:
    arithmetic, pairs = ARITHMETIC[scale], pairs_of(tree, node)
    members = tuple(tree.name(child.id) for child in tree.children(node))
    matrices = {}
    for expert, given in values.items():
        blank = [pair for pair in pairs if pair not in given]
        if not blank:
            matrices[expert] = arithmetic.matrix(len(members), [given[pair] for pair in pairs])
        elif len(blank) < len(pairs):
            findings.append(_incomplete(tree, node, expert, blank))
    solved = tuple(arithmetic.solve(matrix, expert) for expert, matrix in matrices.items())
    findings += [
        Finding(
            code="matrix-inconsistent",
            severity="warning",
            message=msg(
                "Expert {expert}'s comparisons under {group} contradict each other "
                "(inconsistency {value:.3f}, limit {limit:g}).",
                expert=matrix.expert,
                group=tree.name(node),
                value=matrix.inconsistency,
                limit=arithmetic.limit,
            ),
            remedy=blame_advice(scale, members, matrix.blame),
        )
        for matrix in solved
        if matrix.blame
    ]
    pooled = arithmetic.solve(arithmetic.pool(list(matrices.values()))) if matrices else None
    return NodeResult(
        node=node,
        name=tree.name(node),
        members=members,
        matrices=solved,
        pooled=pooled,
        weights=pooled.weights if pooled else _stated(tree, node, findings),
    )


def _stated(tree: Tree, node: str | None, findings: list[Finding]) -> tuple[float, ...]:
    sums = [sum(f.weight for f in tree.indicators(child.id)) for child in tree.children(node)]
    if not any(sums):
        cause = msg(
            "Every stated weight under {group} is 0, so its members share its weight equally.",
            group=tree.name(node),
        )
        findings.append(Finding(code="weights-all-zero", severity="info", message=cause))
        sums = [1.0] * len(sums)
    return tuple(weight / sum(sums) for weight in sums)


def _incomplete(tree: Tree, node: str | None, expert: str, blank: Sequence[Pair]) -> Finding:
    return Finding(
        code="matrix-incomplete",
        severity="warning",
        message=msg(
            "Expert {expert} has comparisons left to make under {group}: {count}, starting with "
            "{first} against {second}.",
            expert=expert,
            group=tree.name(node),
            count=len(blank),
            first=tree.name(blank[0][0]),
            second=tree.name(blank[0][1]),
        ),
        remedy=msg("Fill them in. Until then this expert does not count in that group."),
    )


def _uncompared(node: NodeResult) -> Finding:
    cause = msg(
        "No expert has compared the members of {group}, so their stated weights apply.",
        group=node.name,
    )
    return Finding(code="weights-stated", severity="info", message=cause)


def _on_the_other_scale(assessment: Assessment, tree: Tree) -> list[Finding]:
    counts = Counter(
        j.expert
        for j in assessment.judgements
        if j.first in tree and j.second in tree and stated_value(assessment, j) is None
    )
    return [
        Finding(
            code="judgements-other-scale",
            severity="warning",
            message=msg(
                "Judgements of expert {expert} that were typed as numbers on the other scale, "
                "and do not count: {count}.",
                expert=expert,
                count=counts[expert],
            ),
            remedy=msg("Enter them again, or set the scale back."),
        )
        for expert in assessment.experts
        if counts[expert]
    ]


def _stored_faults(assessment: Assessment, tree: Tree) -> list[Finding]:
    """What the form cannot produce, but a file written by other means can."""
    arithmetic = ARITHMETIC[assessment.scale]
    seen: dict[tuple[str, str, str], Value] = {}
    faults: list[Finding] = []
    for judgement in assessment.judgements:
        expert, pair = judgement.expert, (judgement.first, judgement.second)
        value = stated_value(assessment, judgement)
        if value is None or pair[0] not in tree or pair[1] not in tree:
            continue
        try:
            if not arithmetic.accepts(value):
                raise off_scale(assessment, expert, pair, ", ".join(f"{v:g}" for v in value))
            if opposite := seen.get((expert, pair[1], pair[0])):
                require_mirror(assessment, expert, pair, value, opposite)
            seen[expert, *pair] = value
        except InputError as error:
            faults += error.findings
    return faults
