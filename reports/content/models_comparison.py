"""One model on several series, a row for each."""

from collections.abc import Sequence

from engine.findings import Finding
from engine.i18n import _
from engine.models.bench.results import Examination
from reports.content import models_terms as terms
from reports.content.blocks import Cell, Column, Missing, Status, Table
from reports.content.formats import days_text, level_text

#: Some columns of the comparison, and each series' cells in them.
_Part = tuple[list[Column], list[list[Cell]]]


def shared_note(examined: Sequence[Examination]) -> str:
    """What was fitted, such as a quantile regression's level, if every series has the same."""
    notes = {str(one.estimates.note or "") for one in examined if one.estimates is not None}
    return notes.pop() if len(notes) == 1 else ""


def _estimates_part(examined: Sequence[Examination]) -> _Part:
    fits = [one.estimates for one in examined if one.estimates is not None]
    names = list(dict.fromkeys(name for fit in fits for name in fit.parameters))
    with_loss = any(fit.loss is not None for fit in fits)
    orders = len({fit.note for fit in fits}) > 1 and "alpha" in names
    columns = [Column(n, "number", 4, terms.meaning_of(n, examined[0].model)) for n in names]
    columns = [
        *([Column(_("Order"))] if orders else []),
        *columns,
        *terms.fit_columns(with_loss)[1:],
    ]

    def cells(one: Examination) -> list[Cell]:
        if (fit := one.estimates) is None:
            return [Missing(str(one.reason)), *[None] * (len(columns) - 1)]
        order = [str(fit.note)] if orders else []
        return [*order, *map(fit.parameters.get, names), *terms.fit_cells(fit, with_loss)[1:]]

    return _without_empty_columns(columns, [cells(one) for one in examined])


def _without_empty_columns(columns: list[Column], rows: list[list[Cell]]) -> _Part:
    kept = [i for i in range(len(columns)) if any(row[i] is not None for row in rows)]
    return [columns[i] for i in kept], [[row[i] for i in kept] for row in rows]


def _risk_part(examined: Sequence[Examination]) -> _Part:
    found: list[dict[Column, Cell]] = []
    for one in examined:
        cells: dict[Column, Cell] = {}
        for figure in one.risk:
            level = {"level": level_text(figure.confidence), "days": days_text(figure.horizon)}
            about = _("The forecast after the estimation span, in percent.")
            column = Column(_("VaR {level}, {days}", **level), "number", 3, about)
            cells[column] = terms.or_missing(figure.var, figure.reason)
        for c in one.coverage:
            title = _("{span} {level}", span=terms.span_name(c), level=level_text(c.confidence))
            cells[Column(title, "percent", help=_("Exceptions divided by days."))] = c.failure_rate
        found.append(cells)
    columns = list(dict.fromkeys(column for cells in found for column in cells))
    return columns, [[cells.get(column) for column in columns] for cells in found]


def _tests_part(examined: Sequence[Examination]) -> _Part:
    names, shown = terms.test_names(), ("adf", "jarque_bera", "arch_lm")
    columns = [
        Column(_("{test} p", test=names[name][0]), "number", 4, names[name][1]) for name in shown
    ]
    rows = [
        [
            *terms.statistics_cells(one),
            *(test.p_value if (test := one.diagnostics.get(name)) else None for name in shown),
        ]
        for one in examined
    ]
    return [*terms.statistics_columns(), *columns], rows


def _warnings_part(examined: Sequence[Examination], findings: Sequence[Finding]) -> _Part:
    def cell(one: Examination) -> Cell:
        if one.reason is not None:
            return Missing(str(one.reason))
        count = len(one.warnings(findings))
        return Status("warning", str(count)) if count else None

    column = Column(_("Warnings"), help=_("Read them under Findings before using the figures."))
    return _without_empty_columns([column], [[cell(one)] for one in examined])


def _joined(title: str, examined: Sequence[Examination], *parts: _Part, note: str = "") -> Table:
    columns = [Column(_("Series")), *(column for part in parts for column in part[0])]
    rows = [
        [one.series, *(cell for part in parts for cell in part[1][index])]
        for index, one in enumerate(examined)
    ]
    return Table(title, columns, rows, note=note)


def comparison_table(examined: Sequence[Examination], findings: Sequence[Finding]) -> Table:
    """One row a series: forecasts and failure rates, estimates, then the returns themselves."""
    parts = (_risk_part(examined), _estimates_part(examined), _tests_part(examined))
    notes = [_("VaR and returns are in percent. In sample and out of sample are failure rates.")]
    if any(finding.code == "income-risk" for finding in findings):
        notes.append(_("A money fund's figures are the risk of its income, not of its capital."))
    note = "\n".join(filter(None, [*notes, shared_note(examined)]))
    warnings = _warnings_part(examined, findings)
    return _joined(_("The series compared"), examined, warnings, *parts, note=note)


def comparison_parts(examined: Sequence[Examination]) -> list[Table]:
    """The returns and the estimates, in tables narrow enough for a terminal."""
    return [
        _joined(_("The returns"), examined, _tests_part(examined)),
        _joined(_("Estimates"), examined, _estimates_part(examined), note=shared_note(examined)),
    ]
