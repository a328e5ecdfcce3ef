"""The words for the roles of files and of columns."""

from engine.i18n import _
from engine.inputs import Role


def role_titles() -> dict[Role, str]:
    return {
        "holdings": _("Holdings"),
        "prices": _("Prices"),
        "rates": _("Exchange rates"),
        "reported": _("Reported VaR"),
        "macro": _("Monthly economic series"),
    }


def column_titles(role: Role) -> dict[str, str]:
    titles = {
        "id": _("Code"),
        "name": _("Name"),
        "date": _("Date"),
        "currency": _("Currency"),
        "exchange": _("Exchange"),
        "quantity": _("Quantity"),
        "long_quantity": _("Long quantity"),
        "short_quantity": _("Short quantity"),
        "long_value": _("Long market value"),
        "short_value": _("Short market value"),
        "price": _("Price"),
        "market_value": _("Market value"),
        "base_value": _("Value in the fund's currency"),
        "local_value": _("Value in its own currency"),
        "weight": _("Weight"),
        "listing_currency": _("Listing currency"),
        "fx_rate": _("Exchange rate"),
        "nav": _("NAV"),
        "asset_class": _("Asset class"),
        "kind": _("Kind"),
        "side": _("Long or short"),
        "multiplier": _("Multiplier"),
        "notional": _("Notional"),
        "delta": _("Delta"),
        "duration": _("Modified duration"),
        "underlying": _("Underlying"),
        "account_code": _("Account code"),
        "group": _("Grouping"),
        "series": _("A series of its own"),
        "close": _("Closing price"),
        "adjusted": _("Adjusted close"),
        "previous_close": _("Previous close"),
        "dividend": _("Dividend"),
        "split": _("Split ratio"),
        "factor": _("Adjustment factor"),
        "cumulative": _("Cumulative NAV"),
        "income": _("Income per 10,000 units"),
        "yield": _("Yield in percent"),
        "base": _("From currency"),
        "quote": _("To currency"),
        "var": _("VaR"),
        "actual": _("Actual P&L"),
        "hypothetical": _("Hypothetical P&L"),
        "ignore": _("Not used"),
    }
    return {**titles, "id": _("Currency pair"), "close": _("Rate")} if role == "rates" else titles
