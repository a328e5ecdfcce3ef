"""Where the risk is: each position's and each group's part in VaR and ES."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from engine.i18n import _
from engine.portfolio.groups import ASSET_CLASS, CURRENCY
from engine.portfolio.results import Attribution, Breakdown, Contribution, Contributions
from engine.result import RunResult
from reports.content.blocks import (
    Amount,
    Block,
    Cell,
    Chart,
    Column,
    Notice,
    Paragraph,
    Section,
    Table,
    Tile,
    Tiles,
    Trace,
)
from reports.content.formats import days_text, in_currency, level_text

Measure = Literal["var", "es"]
#: A line's code and name, with its figures.
_Row = tuple[str, str | None, Contribution, Attribution]

_BARS = 10
_PRINTED: dict[Measure, int] = {"var": 20, "es": 10}
_PRINTED_COLUMNS = 3


@dataclass(frozen=True, eq=False)
class View:
    """One breakdown of one measure."""

    result: RunResult
    split: Contributions
    breakdown: Breakdown
    measure: Measure

    @property
    def total(self) -> float:
        return self.split.var if self.measure == "var" else self.split.es or 0.0

    @cached_property
    def rows(self) -> list[_Row]:
        """The largest components first, whatever their sign.

        A position that is left out of VaR has no row: its risk is not known to be zero.
        """
        rows, blank = [], _("(blank)")
        for index, line in enumerate(self.breakdown.lines):
            position = self.result.positions[index] if self.breakdown.column is None else None
            part = line.var if self.measure == "var" else line.es
            if part is not None and (position is None or position.covered):
                rows.append((line.name or blank, position.name if position else None, line, part))
        return sorted(rows, key=lambda row: -abs(row[3].component))


def section(result: RunResult) -> Section | None:
    if result.analysis is None:
        return None
    title, split = _("Where the risk is"), result.analysis.contributions
    if split is None:
        return Section(title, [absence(result)])
    leading = View(result, split, split.positions, "var")
    blocks: list[Block] = [
        key_figures(leading),
        Paragraph(explanation(split)),
        share_chart(leading),
    ]
    measures: tuple[Measure, ...] = ("var",) if split.es is None else ("var", "es")
    for place, breakdown in enumerate((split.positions, *split.groups)):
        blocks += [
            breakdown_table(View(result, split, breakdown, measure), place <= _PRINTED_COLUMNS)
            for measure in measures
        ]
    return Section(title, blocks)


def absence(result: RunResult) -> Notice:
    reason = result.analysis.reason if result.analysis else None
    return Notice("warning", _("The risk cannot be divided. {reason}", reason=reason or ""))


def column_title(column: str | None) -> str:
    """What the lines of a breakdown are, for a heading or a list of choices."""
    built_in = {None: _("Position"), CURRENCY: _("Currency"), ASSET_CLASS: _("Asset class")}
    return built_in.get(column) or str(column)


def explanation(split: Contributions) -> str:
    return _(
        "A component is a line's part of the total; a negative one is a hedge. Marginal is the "
        "change in the total for a little more of the line, as a share of the money added. "
        "Incremental is how far the total falls if the line is closed. Stand-alone is the line's "
        "risk on its own. {method}",
        method=split.method,
    )


def key_figures(view: View) -> Tiles:
    split, breakdown, measure = view.split, view.breakdown, view.measure
    total, currency = view.total, view.result.base_currency
    benefit = (breakdown.var_benefit if measure == "var" else breakdown.es_benefit) or 0.0
    alone = total + benefit
    code, name, _line, largest = max(view.rows, key=lambda r: r[3].component)
    estimated = any(line.estimated for line in breakdown.lines)
    tiles = [
        Tile(
            _("Sum of stand-alone {measure}", measure=_name(measure)),
            Amount(alone, "money", currency=currency),
            _("Partly estimated") if estimated else "",
            _("What the total would be if every line had its bad day at once."),
        ),
        Tile(
            _("Diversification benefit"),
            Amount(benefit, "money", currency=currency),
            _("{share:.1%} of that sum", share=benefit / alone) if alone > 0 else "",
            _("The sum of the stand-alone figures less the total. For VaR it can be negative."),
        ),
        Tile(
            _("Portfolio {measure}", measure=_name(measure)),
            Amount(total, "money", currency=currency),
            f"{level_text(split.confidence)}, {days_text(split.horizon)}",
            _("The official model's figure, which the components add up to."),
        ),
        Tile(
            _("Largest component"),
            Amount(largest.component / total, "percent", 1) if total else None,
            f"{code} {name or ''}".strip(),
            _("The line with the greatest share of the total."),
        ),
    ]
    return Tiles(tiles)


def share_chart(view: View) -> Chart:
    rows, total, measure = view.rows[:_BARS], view.total, view.measure
    names = [name or code for code, name, _line, _part in rows]
    risks = [part.component / total if total else None for *_rest, part in rows]
    sizes = [line.exposure / view.result.gross_exposure for _code, _name, line, _part in rows]
    return Chart(
        _("The largest shares of {measure}", measure=_name(measure)),
        [
            Trace(_("Share of {measure}", measure=_name(measure)), names, risks, "bars"),
            Trace(_("Share of gross exposure"), names, sizes, "bars"),
        ],
        x_kind="text",
        y_kind="percent",
    )


def breakdown_table(view: View, printed: bool = True) -> Table:
    lines, total, breakdown, measure = view.rows, view.total, view.breakdown, view.measure
    answers = _("No"), _("Yes")
    rows = [[*_cells(row, total), answers[row[2].estimated]] for row in lines]
    last: list[Cell] = [_("Total"), None, math.fsum(line.exposure for line in breakdown.lines)]
    last += [total, 1.0 if total else None, None, None]
    last += [math.fsum(part.standalone for *_rest, part in lines), None]
    columns = _columns(breakdown.column)
    estimated = any(line.estimated for line in breakdown.lines)
    unused = {1: not any(name for _code, name, *_rest in lines), 8: not estimated}
    kept = [index for index in range(len(columns)) if not unused.get(index)]
    title = _("{measure} by {column}", measure=_name(measure), column=_lowered(breakdown.column))
    return Table(
        in_currency(title, view.result.base_currency),
        [columns[index] for index in kept],
        [[row[index] for index in kept] for row in rows],
        [last[index] for index in kept],
        note=_note(view, estimated),
        printed_rows=_PRINTED[measure] if printed else 0,
    )


def _note(view: View, estimated: bool) -> str:
    formula = _(
        "Lines marked as estimated take their incremental and stand-alone figures from their "
        "volatility and their component. For the others the model was fitted anew."
    )
    absent = _("Positions that are left out of VaR have no part in these figures.")
    partial = not all(position.covered for position in view.result.positions)
    larger = _(
        "A component can exceed the stand-alone figure: it comes from the portfolio's worst days, "
        "and the stand-alone figure from the model applied to that line alone."
    )
    parts = (row[3] for row in view.rows[: _PRINTED[view.measure]])
    exceeds = any(part.component > 1.001 * part.standalone > 0 for part in parts)
    return "\n".join([formula] * estimated + [absent] * partial + [larger] * exceeds)


def _lowered(column: str | None) -> str:
    """The user's own headers keep their spelling."""
    title = column_title(column)
    return title.lower() if column in (None, CURRENCY, ASSET_CLASS) else title


def _cells(row: _Row, total: float) -> list[Cell]:
    code, name, line, part = row
    return [
        code,
        name,
        line.exposure,
        part.component,
        part.component / total if total else None,
        part.marginal,
        part.incremental,
        part.standalone,
    ]


def _columns(column: str | None) -> list[Column]:
    marginal = _("The change in the total for a little more of the line, as a share of the money.")
    return [
        Column(_("Code") if column is None else column_title(column)),
        Column(_("Name")),
        Column(_("Exposure"), "money", help=_("The money that moves with the market, net.")),
        Column(
            _("Component"), "money", help=_("The line's part of the total. A hedge's is negative.")
        ),
        Column(_("Share"), "percent", 2, _("The component as a share of the total.")),
        Column(_("Marginal"), "percent", help=marginal),
        Column(_("Incremental"), "money", help=_("How far the total falls if the line is closed.")),
        Column(_("Stand-alone"), "money", help=_("The line's risk as a portfolio of its own.")),
        Column(_("Estimated"), help=_("Incremental and stand-alone come from a formula.")),
    ]


def _name(measure: Measure) -> str:
    return _("VaR") if measure == "var" else _("ES")
