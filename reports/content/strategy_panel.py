"""The panel's part of Strategic VaR: the Delphi rounds, the comparisons and the weights."""

from collections.abc import Sequence
from itertools import combinations

from engine.i18n import _
from engine.strategy.assessment import Scale
from engine.strategy.fahp import ARITHMETIC
from engine.strategy.results import (
    FactorRatings,
    IndicatorWeight,
    MatrixResult,
    NodeResult,
    RoundResult,
)
from reports.content.blocks import Block, Cell, Column, Notice, Paragraph, Status, Table


def round_notice(round: RoundResult) -> Notice:
    """Whether another round is needed, with the figures behind that."""
    sentences = [str(round.advice)]
    if round.factors:
        kept = sum(factor.decision == "kept" for factor in round.factors)
        sentences.append(
            _(
                "Experts counted: {experts}. Indicators kept: {kept} of {total}.",
                experts=len(round.experts),
                kept=kept,
                total=len(round.factors),
            )
        )
    if agreement := round.concordance:
        sentences.append(
            _(
                "Kendall's W is {w:.3f} (0 is no agreement, 1 is full; χ² {statistic:.2f}, "
                "p {p:.2g}).",
                w=agreement.w,
                statistic=agreement.statistic,
                p=agreement.p_value,
            )
        )
    return Notice("good" if round.settled else "warning", " ".join(sentences))


def decision_status(factor: FactorRatings) -> Status:
    return Status("good" if factor.decision == "kept" else "warning", str(factor.reason))


def round_table(round: RoundResult) -> Table:
    columns = (
        Column(_("Indicator")),
        Column(_("Ratings"), help=_("Each counted expert's rating, in the order of their codes.")),
        Column(_("Mean"), "number", help=_("The average rating.")),
        Column(_("Median"), "number", 1, _("Half of the experts rate it this high or higher.")),
        Column(_("Quartiles"), help=_("The middle half of the ratings lies between these two.")),
        Column(
            _("Variation"),
            "number",
            help=_("The standard deviation over the mean: the lower, the more the experts agree."),
        ),
        Column(_("Top marks"), "percent", 0, _("The share of experts who gave the top mark.")),
        Column(_("Kept or dropped")),
    )
    rows = [
        (
            str(factor.name),
            " ".join(map(str, factor.ratings)),
            factor.mean,
            factor.median,
            f"{factor.lower_quartile:g} – {factor.upper_quartile:g}",
            factor.variation,
            factor.top_share,
            decision_status(factor),
        )
        for factor in round.factors
    ]
    note = _("The ratings are those of {experts}.", experts=", ".join(round.experts))
    return Table(_("Delphi round {round}", round=round.number), columns, rows, note=note)


def delphi_blocks(rounds: Sequence[RoundResult]) -> list[Block]:
    if not rounds:
        return [Paragraph(_("No Delphi round was held, so every indicator is kept."))]
    blocks: list[Block] = []
    for round in rounds:
        blocks += [round_table(round)] if round.factors else []
        blocks.append(round_notice(round))
    return blocks


def consistency_status(matrix: MatrixResult) -> Status:
    if matrix.consistent:
        return Status("good", _("Consistent"))
    return Status("warning", _("Inconsistent"))


def fahp_blocks(nodes: Sequence[NodeResult], scale: Scale) -> list[Block]:
    compared = [node for node in nodes if node.pooled]
    if not compared:
        return [Paragraph(_("No expert has compared the factors, so the stated weights apply."))]
    return [
        _pairs_table(compared, scale),
        _consistency_table(compared, scale),
        _judgements_table(compared, scale),
    ]


def _pairs_table(nodes: Sequence[NodeResult], scale: Scale) -> Table:
    show = ARITHMETIC[scale].show
    rows = [
        (
            str(first),
            str(second),
            (" " if scale == "complementary" else "; ").join(
                show(m.cells[place]) for m in node.matrices
            ),
            show(node.pooled.cells[place]),
        )
        for node in nodes
        if node.pooled
        for place, (first, second) in enumerate(combinations(node.members, 2))
    ]
    columns = (
        Column(_("Factor")),
        Column(_("Compared with")),
        Column(_("Experts' judgements")),
        Column(_("Panel's average")),
    )
    note = _(
        "{scale}. The higher the value, the more the first factor matters.",
        scale=ARITHMETIC[scale].title,
    )
    return Table(_("Pairwise judgements"), columns, rows, note=note)


def _consistency_table(nodes: Sequence[NodeResult], scale: Scale) -> Table:
    limit = ARITHMETIC[scale].limit
    explained = _(
        "Inconsistency is how far the judgements contradict each other. Up to {limit:g} is "
        "accepted.",
        limit=limit,
    )
    columns = (
        Column(_("Group")),
        Column(_("Experts")),
        Column(_("Inconsistency"), "number", 3, explained),
        Column(_("Panel's average")),
        Column(_("Inconsistent experts")),
    )
    rows = [
        (
            str(node.name),
            ", ".join(str(matrix.expert) for matrix in node.matrices),
            node.pooled.inconsistency,
            consistency_status(node.pooled),
            ", ".join(str(m.expert) for m in node.matrices if not m.consistent) or None,
        )
        for node in nodes
        if node.pooled
    ]
    return Table(_("Consistency of the judgements"), columns, rows, note=explained)


def _judgements_table(nodes: Sequence[NodeResult], scale: Scale) -> Table:
    """Every judgement as numbers, for an auditor to work from in the workbook."""
    titles = (
        [_("Triangle's low"), _("Triangle's middle"), _("Triangle's high")]
        if scale == "triangular"
        else [_("Judgement")]
    )
    columns = (
        *(Column(t) for t in (_("Group"), _("Expert"), _("Factor"), _("Compared with"))),
        *(Column(title, "general") for title in titles),
    )
    rows: list[tuple[Cell, ...]] = [
        (str(node.name), matrix.expert, str(first), str(second), *cell)
        for node in nodes
        for matrix in node.matrices
        for (first, second), cell in zip(combinations(node.members, 2), matrix.cells, strict=True)
    ]
    return Table(_("Each expert's judgements"), columns, rows, printed_rows=0)


def weights_table(weights: Sequence[IndicatorWeight]) -> Table:
    columns = (
        Column(_("Indicator")),
        Column(_("Group")),
        Column(_("Better when")),
        Column(_("Weight"), "number", 4, _("The indicator's share of a firm's score.")),
        Column(_("Weight from")),
    )
    rows = [
        (
            str(weight.name),
            " › ".join(map(str, weight.groups)),
            direction_text(weight.more_is_better),
            weight.weight,
            _("The experts") if weight.judged else _("Stated weights"),
        )
        for weight in weights
    ]
    total = (_("Total"), None, None, sum(weight.weight for weight in weights), None)
    return Table(_("Weights of the indicators"), columns, rows, total)


def direction_text(more_is_better: bool) -> str:
    return _("Higher") if more_is_better else _("Lower")
