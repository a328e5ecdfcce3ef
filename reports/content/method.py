"""How the figures were made, in enough words for a reader to judge them."""

from engine.i18n import _
from engine.models.registry import MODELS, model_title
from engine.result import RunResult
from engine.strategy import advisory
from reports.content.blocks import Column, Paragraph, Section, Table


def section(result: RunResult) -> Section:
    dates = result.scenarios.dates
    history = _(
        "Today's exposures are held fixed and moved by each past day's returns in {currency}. "
        "That gives {days:,} days of profit and loss, from {first} to {last}, and each model takes "
        "its window from the end of them. A missing price is carried forward, so the move lands on "
        "the day that trading resumes. Nothing dated after the as-of date is used.",
        currency=result.base_currency or _("the currency of the files"),
        days=len(dates),
        first=dates[0].isoformat(),
        last=dates[-1].isoformat(),
    )
    measures = _(
        "VaR and ES are positive for a loss. Quantiles of past days interpolate as Excel's "
        "PERCENTILE.INC does. A backtest forecasts each day from the days before it alone, and an "
        "exception is a loss strictly above that forecast."
    )
    limits = _(
        "VaR is an estimate from the past, and not the most that can be lost. It covers market "
        "prices, exchange rates and the yields supplied, and leaves out credit, liquidity and "
        "operational risk. This report gives figures and names rules; it does not certify "
        "compliance."
    )
    blocks = (Paragraph(history), Paragraph(measures), _models(result), Paragraph(limits))
    return Section(_("Method"), blocks)


def _models(result: RunResult) -> Table:
    rows = [
        (
            str(model_title(model)),
            model,
            str(advisory.DESCRIPTION if model == advisory.ID else MODELS[model].description),
        )
        for model in result.settings.models
    ]
    return Table(
        _("The models"), (Column(_("Model")), Column(_("Code")), Column(_("Method"))), rows
    )
