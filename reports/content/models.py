"""The report's section on the fitted models: fit, estimates and residual diagnostics."""

from collections.abc import Sequence

from engine.i18n import _
from engine.models.base import Estimates
from engine.models.garch_midas import split_var
from engine.models.registry import model_title
from engine.result import RunResult
from reports.content import models_terms as terms
from reports.content.blocks import Block, Cell, Column, Notice, Paragraph, Section, Table
from reports.content.formats import level_text


def section(result: RunResult) -> Section | None:
    if not result.fits:
        return None
    blocks: list[Block | None] = [
        Paragraph(portfolio_units()),
        *_unconverged(result.fits),
        _fit_table(result.fits),
        _estimates_table(result.fits),
        _diagnostics_table(result.fits),
        _split_table(result),
    ]
    return Section(_("Model estimates"), [block for block in blocks if block is not None])


def portfolio_units() -> str:
    return _(
        "Each model is fitted to what today's portfolio would have made on past days, in percent "
        "of its gross exposure."
    )


def _title(fit: Estimates) -> str:
    return str(model_title(fit.model))


def _unconverged(fits: Sequence[Estimates]) -> list[Notice]:
    return [
        Notice("warning", _("The fit of {model} did not converge.", model=_title(fit)))
        for fit in fits
        if not fit.converged
    ]


def _fit_table(fits: Sequence[Estimates]) -> Table:
    with_loss = any(fit.loss is not None for fit in fits)
    persistence = Column(
        _("Persistence"), "number", 4, _("The share of a shock to volatility left after a day.")
    )
    *columns, converged = terms.fit_columns(with_loss)
    rows = []
    for fit in fits:
        *cells, status = terms.fit_cells(fit, with_loss)
        rows.append([_title(fit), *cells, fit.derived.get("persistence"), status])
    note = _(
        "Likelihoods compare only between models fitted to the same days. The backtests, not "
        "these, show which model forecasts best."
    )
    return Table(_("Fit"), [Column(_("Model")), *columns, persistence, converged], rows, note=note)


def _estimates_table(fits: Sequence[Estimates]) -> Table | None:
    rows: list[list[Cell]] = [
        [_title(fit), name, *terms.error_cells(fit, name), terms.meaning_of(name, fit.model)]
        for fit in fits
        for name in fit.parameters
    ]
    columns = [Column(_("Model")), Column(_("Parameter")), *terms.error_columns()]
    notes = [_("{model}: {note}", model=_title(fit), note=fit.note) for fit in fits if fit.note]
    table = Table(_("Estimates"), [*columns, Column(_("Meaning"))], rows, note="\n".join(notes))
    return table if rows else None


def _diagnostics_table(fits: Sequence[Estimates]) -> Table | None:
    tests = {name: words for name, words in terms.test_names().items() if name != "adf"}
    rows: list[list[Cell]] = [
        [
            _title(fit),
            *(found[name].p_value for name in tests),
            terms.reading("arch_lm", found["arch_lm"], of_residuals=True),
        ]
        for fit in fits
        if (found := fit.residual_diagnostics)
    ]
    columns = [Column(title, "number", 3, question) for title, question in tests.values()]
    reading = Column(_("Reading"), help=_("Whether the model has left any clustering, by ARCH-LM."))
    note = _(
        "Residuals are the days' results divided by the model's volatility. Below 0.05, they are "
        "not normal (Jarque-Bera), are autocorrelated (Ljung-Box), or still cluster (the others)."
    )
    title = _("Tests on the residuals: p-values")
    return Table(title, [Column(_("Model")), *columns, reading], rows, note=note) if rows else None


def _split_table(result: RunResult) -> Table | None:
    unit, fits = result.gross_exposure / 100, {fit.model: fit for fit in result.fits}
    rows: list[list[Cell]] = []
    for figure in result.risk:
        fit = fits.get(figure.model)
        if fit is None or figure.var is None or figure.horizon != 1:
            continue
        if parts := split_var(fit, figure.var / unit):
            share = fit.derived.get("long_run_share")
            money = [figure.var, parts[0] * unit, parts[1] * unit]
            rows.append([level_text(figure.confidence), *money, share])
    columns = [Column(_("Confidence")), *terms.split_columns("money")]
    title = _(
        "GARCH-MIDAS: one-day VaR by long and short run, {currency}", currency=result.base_currency
    )
    return Table(title, columns, rows) if rows else None
