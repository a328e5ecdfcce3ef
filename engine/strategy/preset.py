"""The 23 weighted indicators of Hao, Wang and Li (2015), with which an assessment starts."""

import csv
import uuid
from functools import cache
from typing import get_args

from engine.i18n import Language, Message, msg, speaking
from engine.strategy.assessment import Assessment, Factor
from resources import resource_path

_NAMES = {
    "resources": msg("Resources"),
    "finance": msg("Finance"),
    "total_assets": msg("Total assets"),
    "net_assets": msg("Net assets (equity)"),
    "fixed_assets": msg("Fixed assets"),
    "debt_ratio": msg("Debt ratio"),
    "people": msg("People"),
    "headcount": msg("Headcount"),
    "education": msg("Staff education"),
    "organisation": msg("Organisational resources"),
    "ownership_concentration": msg("Ownership concentration"),
    "equity_multiplier": msg("Equity multiplier"),
    "technology": msg("Technology"),
    "patents": msg("Patents"),
    "capability": msg("Capability"),
    "operations": msg("Operations"),
    "labour_productivity": msg("Labour productivity"),
    "revenue": msg("Revenue"),
    "receivables_turnover": msg("Receivables turnover"),
    "current_ratio": msg("Current ratio"),
    "profitability": msg("Profitability"),
    "return_on_equity": msg("Return on equity"),
    "net_profit": msg("Net profit"),
    "return_on_assets": msg("Return on assets"),
    "growth": msg("Growth"),
    "research_spending": msg("R&D spending"),
    "net_asset_growth": msg("Net asset growth"),
    "revenue_growth": msg("Revenue growth"),
    "environment": msg("Environment"),
    "industry": msg("Industry environment"),
    "market_share": msg("Market share"),
    "economy": msg("Economy"),
    "gdp": msg("GDP"),
    "stock_market": msg("Stock market"),
    "policy_support": msg("Policy support"),
}


@cache
def _rows() -> dict[str, dict[str, str]]:
    with resource_path("strategy_preset.csv").open(encoding="utf-8", newline="") as source:
        return {row["id"]: row for row in csv.DictReader(source)}


def preset_factors() -> tuple[Factor, ...]:
    return tuple(
        Factor(
            id=row["id"],
            name=_NAMES[row["id"]].template,
            parent=row["parent"] or None,
            group=not row["weight"],
            more_is_better=row["better"] != "less",
            weight=float(row["weight"] or 0),
        )
        for row in _rows().values()
    )


def new_assessment(title: str = "") -> Assessment:
    """An empty form with the paper's indicators, under an id of its own."""
    return Assessment(id=uuid.uuid4().hex, title=title, factors=preset_factors())


def label(factor: Factor) -> Message:
    """The factor's name: translatable while it is the preset's, else the user's own words."""
    known = _NAMES.get(factor.id)
    return known if known and known.template == factor.name else Message.verbatim(factor.name)


def spellings(factor: Factor) -> list[str]:
    """What a column header or a command may call the factor, its own name first."""
    names = []
    for language in get_args(Language):
        with speaking(language):
            names.append(str(label(factor)))
    names.append(factor.id)
    if label(factor) is _NAMES.get(factor.id):
        names += filter(None, _rows()[factor.id]["other_headers"].split("|"))
    return list(dict.fromkeys(names))
