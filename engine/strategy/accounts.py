"""The preset's ratios, worked out from annual accounts where a sheet does not give them."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from engine.i18n import Message, msg


class Item(NamedTuple):
    title: Message
    headers: tuple[str, ...]


#: Lines of the accounts that are no indicators themselves.
ITEMS = {
    "total_liabilities": Item(
        msg("Total liabilities"), ("liabilities", "总负债", "负债合计", "负债总额")
    ),
    "current_assets": Item(
        msg("Current assets"), ("total current assets", "流动资产", "流动资产合计")
    ),
    "current_liabilities": Item(
        msg("Current liabilities"), ("total current liabilities", "流动负债", "流动负债合计")
    ),
    "receivables": Item(msg("Receivables"), ("accounts receivable", "应收账款")),
}
_RATIOS = {
    "debt_ratio": ("total_liabilities", "total_assets"),
    "equity_multiplier": ("total_assets", "net_assets"),
    "labour_productivity": ("revenue", "headcount"),
    "receivables_turnover": ("revenue", "receivables"),
    "current_ratio": ("current_assets", "current_liabilities"),
    "return_on_equity": ("net_profit", "net_assets"),
    "return_on_assets": ("net_profit", "total_assets"),
}
_GROWTH = {"net_asset_growth": "net_assets", "revenue_growth": "revenue"}


def derivable(given: Collection[str], by_year: bool) -> list[str]:
    """The indicators that these columns lack and allow. Growth needs a row for each year."""
    ratios = [id for id, parts in _RATIOS.items() if all(part in given for part in parts)]
    growth = [id for id, base in _GROWTH.items() if by_year and base in given]
    return [id for id in (*ratios, *growth) if id not in given]


def fraction(
    id: str, year: Mapping[str, float], year_before: Mapping[str, float]
) -> tuple[float, float] | None:
    """A derived indicator's numerator and denominator; None where the accounts lack either."""
    if id in _GROWTH:
        now, before = year.get(_GROWTH[id]), year_before.get(_GROWTH[id])
        return None if now is None or before is None else (now - before, before)
    above, below = _RATIOS[id]
    return (year[above], year[below]) if above in year and below in year else None
