"""The leading figure before and after trades."""

from engine.i18n import _
from engine.models.registry import model_title
from engine.portfolio.what_if import WhatIf
from reports.content.blocks import Amount, Block, Column, Table, Tile, Tiles
from reports.content.formats import days_text, in_currency, level_text, money


def blocks(outcome: WhatIf) -> list[Block]:
    currency = outcome.base_currency
    columns = (
        Column(_("Code")),
        Column(_("Name")),
        Column(_("Exposure now"), "money", 0),
        Column(_("Trade"), "money", 0),
        Column(_("Exposure after"), "money", 0),
    )
    rows = [
        (t.id, t.name, t.exposure_before, t.exposure_after - t.exposure_before, t.exposure_after)
        for t in outcome.trades
    ]
    note = _(
        "The official model, {model}, is fitted anew to the changed portfolio. Trades settle in "
        "cash at the as-of prices, without costs.",
        model=model_title(outcome.model),
    )
    title = in_currency(_("The trades"), currency)
    return [Tiles(_tiles(outcome)), Table(title, columns, rows, note=note)]


def _tiles(outcome: WhatIf) -> list[Tile]:
    currency, before, after = outcome.base_currency, outcome.var_before, outcome.var_after
    level = f"{level_text(outcome.confidence)}, {days_text(outcome.horizon)}"

    def tile(label: str, value: float, note: str) -> Tile:
        return Tile(label, Amount(value, "money", currency=currency), note)

    share = outcome.net_value and _("{share:.2%} of the portfolio", share=after / outcome.net_value)
    tiles = [
        tile(_("VaR now"), before, level),
        tile(_("VaR after the trades"), after, share or level),
        tile(
            _("Change in VaR"), after - before, f"{after / before - 1:+z.1%}" if before > 0 else ""
        ),
    ]
    if outcome.es_before is not None and outcome.es_after is not None:
        was = _("Now {amount}", amount=money(outcome.es_before, currency))
        tiles.append(tile(_("ES after the trades"), outcome.es_after, was))
    return tiles
