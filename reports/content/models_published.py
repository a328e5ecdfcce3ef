"""The published figures beside ours, as tables."""

from collections.abc import Sequence

from engine.i18n import _
from engine.models.published.figures import Comparison, Figure
from reports.content.blocks import Amount, Block, Cell, Column, Notice, Status, Table

#: With more series than this, a comparison is laid out as the paper's own table.
_MOST_SERIES_IN_A_LIST = 6


def blocks(comparisons: Sequence[Comparison]) -> list[Block]:
    """The detail first, so that a terminal is left showing the verdict."""
    checked = sum(len(comparison.checked) for comparison in comparisons)
    missed = sum(len(comparison.misses) for comparison in comparisons)
    verdict = Notice("good", _("All {count:,} checked figures agree.", count=checked))
    if missed:
        text = _("{missed:,} of {count:,} checked figures differ.", missed=missed, count=checked)
        verdict = Notice("bad", text)
    return [*map(detail_table, comparisons), summary_table(comparisons), verdict]


def summary_table(comparisons: Sequence[Comparison]) -> Table:
    columns = [
        Column(_("Comparison")),
        Column(_("Standard")),
        Column(_("Checked"), "integer"),
        Column(_("Result")),
    ]
    rows: list[list[Cell]] = [
        [str(one.title), str(one.standard), len(one.checked), _verdict(one.figures)]
        for one in comparisons
    ]
    return Table(_("Summary"), columns, rows)


def detail_table(comparison: Comparison) -> Table:
    title, note, figures = str(comparison.title), str(comparison.note or ""), comparison.figures
    series = list(dict.fromkeys(figure.series for figure in figures))
    if len(series) <= _MOST_SERIES_IN_A_LIST:
        numbers = [Column(name, "general", 6) for name in (_("Reference"), _("Ours"))]
        columns = [Column(_("Subject")), Column(_("Figure")), *numbers, Column(_("Result"))]
        listed: list[list[Cell]] = [
            [f.series, f.name, f.reference, f.ours, _verdict([f])] for f in figures
        ]
        return Table(title, columns, listed, note=note)
    names = list(dict.fromkeys(figure.name for figure in figures))
    rows: list[list[Cell]] = []
    for name in series:
        own = [figure for figure in figures if figure.series == name]
        rows.append([name, _("Reference"), *(_number(f.name, f.reference) for f in own), None])
        rows.append([name, _("Ours"), *(_number(f.name, f.ours) for f in own), _verdict(own)])
    columns = [Column(_("Series")), Column(_("Source")), *(Column(n, "number") for n in names)]
    return Table(title, [*columns, Column(_("Result"))], rows, note=note)


def _number(name: str, value: float | None) -> Cell:
    return (
        None if value is None else Amount(value, "number", 2 if name in ("loglik", "loss") else 3)
    )


def _verdict(figures: Sequence[Figure]) -> Status:
    if missed := [figure.name for figure in figures if figure.agrees is False]:
        return Status("bad", _("Differs: {names}", names=", ".join(dict.fromkeys(missed))))
    if all(figure.agrees is None for figure in figures):
        return Status("neutral", _("Not checked"))
    return Status("good", _("Agrees"))
