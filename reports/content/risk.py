"""How much is at risk: the leading figures, every model's, and the distribution behind them."""

from typing import Literal

import numpy as np

from engine.i18n import _
from engine.models.registry import model_title
from engine.result import RunResult
from engine.risk import RiskFigure
from reports.content.blocks import (
    Amount,
    Block,
    Cell,
    Chart,
    Column,
    Guide,
    Missing,
    Section,
    Table,
    Tile,
    Trace,
)
from reports.content.formats import days_text, in_currency, level_text, money

Measure = Literal["var", "es"]
_BARS = 60
#: The most confidence levels that stand side by side in one table.
_ACROSS = 3


def section(result: RunResult) -> Section:
    return Section(_("Risk by model"), blocks(result))


def blocks(result: RunResult) -> list[Block]:
    """The distribution of daily P&L, then every model's figures."""
    return [distribution_chart(result), *figure_tables(result)]


def figure_cell(figure: RiskFigure, measure: Measure) -> float | Missing:
    value = figure.var if measure == "var" else figure.es
    return Missing(str(figure.reason or "")) if value is None else value


def headline_tiles(result: RunResult) -> list[Tile]:
    """The official model's VaR and ES, and the value that they are measured on."""
    figure = result.headline
    level = {"confidence": level_text(figure.confidence), "days": days_text(figure.horizon)}
    return [
        _risk_tile(result, "var", _("VaR, {confidence}, {days}", **level), _var_help()),
        _risk_tile(result, "es", _("ES, {confidence}, {days}", **level), _es_help()),
        Tile(
            _("Market value"),
            Amount(result.market_value, "money", currency=result.base_currency),
            _("Positions: {count:,}", count=len(result.positions)),
            _("The sum of the positions' values, with short positions negative."),
        ),
    ]


def headline_sentence(result: RunResult) -> str | None:
    """The leading figure as a board member would say it; None where there is no figure."""
    figure, currency = result.headline, result.base_currency
    if figure.var is None:
        return None
    sentence = _(
        "By the official model, {model}, there is a {chance} chance of losing more than {var} "
        "in {days}.",
        model=model_title(figure.model),
        chance=level_text(1 - figure.confidence),
        var=money(figure.var, currency),
        days=days_text(figure.horizon),
    )
    if figure.es is None:
        return sentence
    es = money(figure.es, currency)
    return _("{sentence} When that happens, the loss averages {es}.", sentence=sentence, es=es)


def _risk_tile(result: RunResult, measure: Measure, label: str, help: str) -> Tile:
    value = figure_cell(result.headline, measure)
    if isinstance(value, Missing):
        return Tile(label, value, help=help)
    whole = result.analysis.net_value if result.analysis else None
    if whole is None:
        note = _("{share:.2%} of gross exposure", share=value / result.gross_exposure)
    elif result.nav is None:
        note = _("{share:.2%} of market value", share=value / whole)
    else:
        note = _("{share:.2%} of NAV", share=value / whole)
    return Tile(label, Amount(value, "money", currency=result.base_currency), note, help)


def _var_help() -> str:
    return _("Value-at-Risk: the loss that is not exceeded, at this confidence, over this horizon.")


def _es_help() -> str:
    return _("Expected shortfall: the average loss on the occasions when VaR is exceeded.")


def figure_tables(result: RunResult) -> list[Table]:
    """For each horizon, a row for each model and a pair of columns for each confidence."""
    levels = sorted(result.settings.confidences, reverse=True)
    return [
        _figure_table(result, horizon, levels[start : start + _ACROSS])
        for horizon in result.settings.horizons
        for start in range(0, len(levels), _ACROSS)
    ]


def _figure_table(result: RunResult, horizon: int, levels: list[float]) -> Table:
    figures = {(f.model, f.confidence): f for f in result.risk if f.horizon == horizon}
    columns = [Column(_("Model"))]
    for level in map(level_text, levels):
        columns += [
            Column(_("VaR {confidence}", confidence=level), "money", help=_var_help()),
            Column(_("ES {confidence}", confidence=level), "money", help=_es_help()),
        ]
    columns.append(
        Column(_("Days used"), "integer", help=_("The daily returns behind the figure."))
    )
    rows: list[list[Cell]] = []
    methods: dict[str, list[str]] = {}
    for model in dict.fromkeys(figure.model for figure in result.risk):
        own = [figures[model, level] for level in levels]
        cells = [figure_cell(figure, measure) for figure in own for measure in ("var", "es")]
        rows.append([_model_name(result, model), *cells, own[0].observations])
        if horizon > 1 and own[0].method:
            methods.setdefault(str(own[0].method), []).append(str(model_title(model)))
    note = "\n".join(
        _("{models}: {method}", models=", ".join(names), method=how)
        for how, names in methods.items()
    )
    title = _("VaR and ES over {days}", days=days_text(horizon))
    return Table(in_currency(title, result.base_currency), columns, rows, note=note)


def _model_name(result: RunResult, model: str) -> str:
    title = str(model_title(model))
    official = model == result.settings.official_model
    return _("{model} (official)", model=title) if official else title


def distribution_chart(result: RunResult) -> Chart:
    """Today's portfolio on each day of the official model's window."""
    days = result.headline.observations or len(result.scenarios.pnl)
    pnl, dates = np.array(result.scenarios.pnl[-days:]), result.scenarios.dates[-days:]
    counts, edges = np.histogram(pnl, _BARS if len(pnl) >= 500 else _BARS // 2)
    return Chart(
        _("Distribution of daily profit and loss"),
        [Trace(_("Days"), (edges[:-1] + edges[1:]) / 2, counts, "bars")],
        x_label=in_currency(_("Daily P&L"), result.base_currency),
        y_label=_("Days"),
        x_kind="money",
        y_kind="integer",
        guides=_daily_guides(result),
        note=_(
            "Today's positions on each of the {days:,} days from {first} to {last}. A model that "
            "follows today's volatility can lie well away from this history's own tail.",
            days=len(pnl),
            first=dates[0].isoformat(),
            last=dates[-1].isoformat(),
        ),
    )


def _daily_guides(result: RunResult) -> list[Guide]:
    lead = result.headline
    wanted = (lead.model, lead.confidence, 1)
    daily = next((f for f in result.risk if (f.model, f.confidence, f.horizon) == wanted), None)
    if daily is None or daily.var is None:
        return []
    level = {"confidence": level_text(lead.confidence), "days": days_text(1)}
    guides = [Guide(_("VaR, {confidence}, {days}", **level), "x", -daily.var, "warning")]
    if daily.es is not None:
        guides.append(Guide(_("ES, {confidence}, {days}", **level), "x", -daily.es, "bad"))
    return guides
