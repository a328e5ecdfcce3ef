"""The bench's tables: one series in full, or several side by side."""

from collections.abc import Sequence

from engine.backtest.results import Outcome
from engine.findings import Finding, by_severity
from engine.i18n import _
from engine.models.base import Estimates
from engine.models.bench.results import Examination, NextFigure
from engine.models.registry import model_title
from reports.content import models_terms as terms
from reports.content.blocks import (
    Amount,
    Block,
    Cell,
    Column,
    Heading,
    Missing,
    Notice,
    Paragraph,
    Section,
    Status,
    Table,
    Tile,
    Tiles,
)
from reports.content.findings import findings_table
from reports.content.formats import days_text, level_text
from reports.content.models_comparison import comparison_parts, comparison_table, shared_note


def blocks(examined: Sequence[Examination]) -> list[Block]:
    """Everything, as the `fit` command prints it."""
    if len(examined) == 1:
        (one,) = examined
        return [Heading(title_of(one)), *estimate_blocks(one), *diagnostic_blocks(one)]
    heading = Heading(str(model_title(examined[0].model)))
    return [
        heading,
        *comparison_parts(examined),
        forecast_table(examined),
        coverage_table(examined),
    ]


def sections(examined: Sequence[Examination], findings: Sequence[Finding] = ()) -> list[Section]:
    """Everything, as the sheets of a workbook."""
    noted = all_findings(examined, findings)
    orders = [orders_table(examined)] if any(one.orders for one in examined) else []
    heading = Heading(str(model_title(examined[0].model)))
    return [
        Section(_("Comparison"), [heading, comparison_table(examined, findings)]),
        Section(_("Estimates"), [estimates_table(examined), *orders]),
        Section(_("Forecasts"), [forecast_table(examined)]),
        Section(_("Exceptions"), [coverage_table(examined)]),
        Section(_("Diagnostics"), [statistics_table(examined), diagnostics_table(examined)]),
        *([Section(_("Findings"), [findings_table(noted)])] if noted else []),
    ]


def all_findings(
    examined: Sequence[Examination], of_reading: Sequence[Finding]
) -> tuple[Finding, ...]:
    return by_severity([*of_reading, *(finding for one in examined for finding in one.findings)])


def title_of(one: Examination) -> str:
    return _("{model} on {series}", model=model_title(one.model), series=one.series)


def span_of(one: Examination) -> str:
    if one.first_date is None:
        return _("Estimated on {days:,} returns, in percent.", days=one.observations)
    return _(
        "Estimated on {days:,} returns from {first} to {last}, in percent.",
        days=one.observations,
        first=one.first_date,
        last=one.last_date,
    )


def headline(one: Examination) -> Tiles | Notice:
    """The first forecast, how often that level was exceeded, and whether the fit is sound."""
    if one.estimates is None:
        return Notice(
            "bad",
            _("{model} gives no figure. {reason}", model=model_title(one.model), reason=one.reason),
        )
    figure = one.risk[0]
    label = _(
        "VaR {level}, {days}", level=level_text(figure.confidence), days=days_text(figure.horizon)
    )
    var = Missing(str(figure.reason)) if figure.var is None else Amount(figure.var / 100, "percent")
    es = "" if figure.es is None else _("ES {share:.2f}%", share=figure.es)
    if one.last_date is not None and any(c.span == "test" for c in one.coverage):
        es = "\n".join(filter(None, (es, _("as of {date}", date=one.last_date))))
    tiles = [Tile(label, var, es, _("The forecast after the estimation span, in percent."))]
    if spans := [c for c in one.coverage if c.confidence == figure.confidence]:
        c = spans[-1]
        count = _("Exceeded on {count:,} of {days:,}", count=c.exceptions, days=c.observations)
        about = _("In sample the model has seen the days; out of sample it has not.")
        label = _("{span}: failure rate", span=terms.span_name(c))
        tiles.append(Tile(label, Amount(c.failure_rate, "percent"), count, about))
    days = _("{days:,} days", days=one.estimates.observations)
    about = _("Whether the search for the best estimates came to rest.")
    tiles.append(Tile(_("Converged"), terms.convergence(one.estimates.converged), days, about))
    if test := one.estimates.residual_diagnostics.get("arch_lm"):
        clean = terms.reading("arch_lm", test, of_residuals=True).level == "good"
        left = Status("good", _("No")) if clean else Status("warning", _("Yes"))
        about = _("Whether the model has left any clustering, by ARCH-LM.")
        tiles.append(Tile(_("Clustering left"), left, f"ARCH-LM p = {test.p_value:.3f}", about))
    return Tiles(tiles)


def estimate_blocks(one: Examination) -> list[Block]:
    if one.estimates is None:
        return [Paragraph(_("No figure: {reason}", reason=one.reason))]
    with_loss = one.estimates.loss is not None
    fit = Table(_("Fit"), terms.fit_columns(with_loss), [terms.fit_cells(one.estimates, with_loss)])
    tables = [estimates_table([one]), fit, forecast_table([one]), coverage_table([one])]
    return [Paragraph(span_of(one)), *(t for t in (*tables, orders_table([one])) if t.rows)]


def diagnostic_blocks(one: Examination) -> list[Block]:
    return [table for table in (statistics_table([one]), diagnostics_table([one])) if table.rows]


def _table(
    title: str,
    columns: Sequence[Column],
    rows: Sequence[tuple[Examination, Sequence[Cell]]],
    examined: Sequence[Examination],
    note: str = "",
) -> Table:
    """The series lead the rows where there are several."""
    if len(examined) == 1:
        return Table(title, columns, [cells for _one, cells in rows], note=note)
    named = [[one.series, *cells] for one, cells in rows]
    return Table(title, [Column(_("Series")), *columns], named, note=note)


def _fitted(examined: Sequence[Examination]) -> list[tuple[Examination, Estimates]]:
    return [(one, one.estimates) for one in examined if one.estimates is not None]


def estimates_table(examined: Sequence[Examination]) -> Table:
    fitted = _fitted(examined)
    rows = [
        (one, [name, *terms.error_cells(fit, name), terms.meaning_of(name, one.model)])
        for one, fit in fitted
        for name in fit.parameters
    ]
    columns = [Column(_("Parameter")), *terms.error_columns(), Column(_("Meaning"))]
    notes = [shared_note(examined)]
    if any(None in fit.standard_errors.values() for _one, fit in fitted):
        notes.append(_("A value that is set, or on a bound, has no standard error."))
    return _table(_("Estimates"), columns, rows, examined, "\n".join(filter(None, notes)))


def forecast_table(examined: Sequence[Examination]) -> Table:
    figures = [(one, figure) for one in examined for figure in one.risk]
    split = any(figure.long_run_var is not None for _one, figure in figures)

    def cells(one: Examination, figure: NextFigure) -> list[Cell]:
        share = one.estimates.derived.get("long_run_share") if one.estimates else None
        return [
            level_text(figure.confidence),
            days_text(figure.horizon),
            terms.or_missing(figure.var, figure.reason),
            terms.or_missing(figure.es, figure.reason),
            *([figure.long_run_var, figure.short_run_var, share] if split else []),
            str(figure.method or ""),
        ]

    columns = [
        Column(_("Confidence")),
        Column(_("Horizon")),
        Column(_("VaR, %"), "number", 3, _("The loss that is exceeded only that rarely.")),
        Column(_("ES, %"), "number", 3, _("The mean loss when VaR is exceeded.")),
        *(terms.split_columns("number")[1:] if split else []),
        Column(_("Method")),
    ]
    rows = [(one, cells(one, figure)) for one, figure in figures]
    return _table(_("Forecast after the estimation span"), columns, rows, examined)


def _verdict(outcome: Outcome | None) -> Cell:
    if outcome is None:
        return Missing(_("The periods overlap, so only the failure rate can be given."))
    if outcome.verdict == "pass":
        return Status("good", _("Pass"))
    labels = {"too_many": _("Too many"), "too_few": _("Too few"), None: _("Too exact")}
    return Status(
        "bad" if outcome.direction == "too_many" else "warning", labels[outcome.direction]
    )


def coverage_table(examined: Sequence[Examination]) -> Table:
    columns = [
        Column(
            _("Span"), help=_("In sample the model has seen the days; out of sample it has not.")
        ),
        Column(_("Confidence")),
        Column(_("Days"), "integer"),
        Column(_("Mean VaR, %"), "number", 3, _("The VaR of the span as a whole.")),
        Column(_("Exceptions"), "integer", help=_("The days on which the loss exceeded VaR.")),
        Column(_("Failure rate"), "percent", help=_("Exceptions divided by days.")),
        Column(_("Kupiec"), help=_("Whether the count fits the confidence, by the usual 5% test.")),
        Column(_("Two-sided"), help=_("Kupiec's statistic in the money-fund paper's region.")),
    ]
    rows: list[tuple[Examination, Sequence[Cell]]] = [
        (
            one,
            [
                *(terms.span_name(c), level_text(c.confidence), c.observations, c.mean_var),
                *(c.exceptions, c.failure_rate, _verdict(c.kupiec), _verdict(c.kupiec_two_sided)),
            ],
        )
        for one in examined
        for c in one.coverage
    ]
    note = _(
        "A model that has seen the days can match the failure rate by construction, so judge it "
        "out of sample: on a test span, with the estimates held fixed, or by a backtest."
    )
    return _table(_("Exceptions"), columns, rows, examined, note)


def orders_table(examined: Sequence[Examination]) -> Table:
    rows: list[tuple[Examination, Sequence[Cell]]] = []
    for one in examined:
        settled = [score for score in one.orders if score.converged]
        best = {
            "AIC": min(settled, key=lambda score: score.aic, default=None),
            "BIC": min(settled, key=lambda score: score.bic, default=None),
        }
        for score in sorted(one.orders, key=lambda score: score.aic):
            wins = ", ".join(name for name, winner in best.items() if winner is score)
            figures = (score.ar, score.p, score.q, score.loglik, score.aic, score.bic)
            rows.append((one, [*figures, terms.convergence(score.converged), wins]))
    orders = [Column(title, "integer") for title in ("AR", "p", "q")]
    columns = [*orders, *terms.fit_columns(False)[1:], Column(_("Best by"))]
    note = _("p counts past variances and q past shocks. All orders are fitted to the same days.")
    table = _table(_("Orders compared"), columns, rows, examined, note)
    return Table(table.title, table.columns, table.rows, note=note, printed_rows=8)


def statistics_table(examined: Sequence[Examination]) -> Table:
    rows = [(one, terms.statistics_cells(one)) for one in examined]
    return _table(_("The returns"), terms.statistics_columns(), rows, examined)


def diagnostics_table(examined: Sequence[Examination]) -> Table:
    names, rows = terms.test_names(), []
    for one in examined:
        residuals = one.estimates.residual_diagnostics if one.estimates else {}
        for subject, tests in ((_("Returns"), one.diagnostics), (_("Residuals"), residuals)):
            for name, test in tests.items():
                reading = terms.reading(name, test, of_residuals=tests is residuals)
                figures = (test.lags, test.statistic, test.p_value)
                cells: list[Cell] = [subject, names[name][0], *figures, reading, names[name][1]]
                rows.append((one, cells))
    columns = [
        Column(_("Run on"), help=_("Residuals are returns less the mean, over the volatility.")),
        Column(_("Test")),
        Column(_("Lags"), "integer", help=_("The number of past days that the test looks at.")),
        Column(_("Statistic"), "number", 2),
        Column(_("p-value"), "number", 4, _("How often chance alone gives such a statistic.")),
        Column(_("Reading"), help=_("What the p-value says, at the 5% level.")),
        Column(_("Question")),
    ]
    return _table(_("Diagnostics"), columns, rows, examined)
