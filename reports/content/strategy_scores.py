"""Each firm's strategic factor, and what went into it."""

from collections.abc import Sequence

from engine.i18n import _
from engine.strategy.assessment import STAGES, Scaling, Stage
from engine.strategy.results import FirmScore, IndicatorWeight, Scores, Trail
from reports.content.blocks import Block, Column, Table

_PRINTED_FIRMS = 15


def stage_title(stage: Stage) -> str:
    return _("Latest indicators") if stage == "latest" else _("Indicators of the first period")


def scaling_title(scaling: Scaling) -> str:
    return _("By rank") if scaling == "rank" else _("From lowest to highest value")


def score_column() -> Column:
    explained = _("The strategic factor: from −1, last on every indicator, to +1, first on all.")
    return Column(_("Score s"), "number", 3, explained)


def firm_text(id: str, name: str) -> str:
    return f"{id} {name}".strip()


def scores_table(scores: Scores, weights: Sequence[IndicatorWeight], stage: Stage) -> Table:
    columns = (
        Column(_("Rank"), "integer"),
        Column(_("Firm")),
        score_column(),
        Column(
            _("Coverage"),
            "percent",
            0,
            _("The weight of the indicators that the firm has. Its score rests on these alone."),
        ),
        Column(_("Helped most by")),
        Column(_("Held back most by")),
    )
    rows = [
        (
            firm.rank,
            firm_text(firm.id, firm.name),
            firm.score,
            firm.coverage,
            _strongest(firm, weights, 1),
            _strongest(firm, weights, -1),
        )
        for firm in scores.firms
    ]
    title = _("Latest scores") if stage == "latest" else _("Scores in the first period")
    note = (
        _("The indicators are dated {date}.", date=scores.date.isoformat()) if scores.date else ""
    )
    return Table(title, columns, rows, note=note, printed_rows=_PRINTED_FIRMS)


def _strongest(firm: FirmScore, weights: Sequence[IndicatorWeight], sign: int) -> str | None:
    parts = [sign * (part or 0.0) for part in firm.contributions]
    return str(weights[parts.index(max(parts))].name) if max(parts) > 0 else None


def contributions_table(firm: FirmScore, weights: Sequence[IndicatorWeight]) -> Table:
    columns = (
        Column(_("Indicator")),
        Column(_("Value"), "general"),
        Column(_("Adds to s"), "number", 3, _("Its weight times the firm's scaled value.")),
    )
    parts = sorted(
        zip(weights, firm.values, firm.contributions, strict=True),
        key=lambda part: (part[2] is None, -abs(part[2] or 0.0)),
    )
    rows = [(str(w.name), _("not given") if v is None else v, part) for w, v, part in parts]
    return Table(firm_text(firm.id, firm.name), columns, rows, (_("Score s"), None, firm.score))


def score_blocks(trail: Trail) -> list[Block]:
    """The scores of both stages, with every value and contribution for the workbook."""
    blocks: list[Block] = []
    for stage, scores in zip(STAGES, (trail.latest, trail.earlier), strict=True):
        if scores is not None:
            blocks.append(scores_table(scores, trail.weights, stage))
            blocks += _detail(scores, trail.weights, stage)
    return blocks


def _detail(scores: Scores, weights: Sequence[IndicatorWeight], stage: Stage) -> list[Table]:
    columns = (Column(_("Firm")), *(Column(str(weight.name), "general") for weight in weights))
    values = [(firm.id, *firm.values) for firm in scores.firms]
    parts = [(firm.id, *firm.contributions) for firm in scores.firms]
    title = _("{indicators}: what each adds to s", indicators=stage_title(stage))
    return [
        Table(stage_title(stage), columns, values, printed_rows=0),
        Table(title, columns, parts, printed_rows=0),
    ]
