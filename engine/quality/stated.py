"""Questioning what the holdings state: their date, their currency and their values."""

import datetime as dt
import re
from collections.abc import Sequence

from engine.findings import Finding, listed
from engine.holdings import Holdings, Position
from engine.i18n import msg
from engine.intake.amounts import FUND_CURRENCY
from engine.intake.choices import settle_with
from engine.intake.holdings import MISMATCH_REMEDY, mismatch
from engine.intake.identifiers import code_of
from engine.intake.vocabulary import words
from engine.market import PriceSeries
from engine.portfolio.currencies import Currencies, major
from engine.quality.docket import Docket

#: The holdings may have been valued at another hour or by another vendor.
_TOLERANCE = 0.05


def in_fund_currency(holdings: Holdings, base: str | None, docket: Docket) -> Holdings:
    """Names the currency of values that are in the fund's own, where the file did not."""
    if not any(each.value_currency == FUND_CURRENCY for each in holdings.positions):
        return holdings
    held = {major(each.currency) for each in holdings.positions if each.currency}
    currency = holdings.currency or base or (held.pop() if len(held) == 1 else None)
    remedy = settle_with("holdings", "values-in=CODE")
    if currency is None and held:
        cause = msg("The market values are in the fund's currency, which the file does not name.")
        docket.add(
            Finding(
                code="fund-currency",
                severity="error",
                message=cause,
                remedy=remedy,
                file=holdings.file,
            )
        )
    elif currency and not holdings.currency:
        cause = msg(
            "The market values are in the fund's currency, which is taken to be {currency}.",
            currency=currency,
        )
        docket.add(
            Finding(
                code="fund-currency",
                severity="warning",
                message=cause,
                remedy=remedy,
                file=holdings.file,
            )
        )
    positions = (
        p.replace(value_currency=currency) if p.value_currency == FUND_CURRENCY else p
        for p in holdings.positions
    )
    return holdings.replace(positions=tuple(positions), currency=currency)


def currency_findings(
    holdings: Holdings, drivers: Sequence[PriceSeries | None], base: str
) -> list[Finding]:
    """Positions that count as in the base currency only because nothing names their own."""
    by_exchange = {
        exchange: currency
        for currency, exchanges in words("exchange_currencies").items()
        for exchange in exchanges
    }
    likely: dict[str, list[str]] = {}
    for position, series in zip(holdings.positions, drivers, strict=True):
        if series and not (position.currency or series.currency):
            exchange = _exchange_of(position.id) or _exchange_of(series.id)
            if currency := by_exchange.get(exchange):
                likely.setdefault(currency, []).append(position.id)
    own = base or max(likely, key=lambda currency: len(likely[currency]), default="")
    remedy = msg("Add a column of currencies to the holdings, and load the exchange rates.")
    return [
        Finding(
            code="currency-unstated",
            severity="warning",
            message=msg(
                "No file names the currency of {names}, whose exchange quotes in {currency}. They "
                "are taken to be in {base}, with no conversion and no currency risk.",
                names=listed(list(dict.fromkeys(ids))),
                currency=currency,
                base=own,
            ),
            remedy=remedy,
            file=holdings.file,
        )
        for currency, ids in likely.items()
        if currency != own and (own, currency) != ("CNH", "CNY")
    ]


def _exchange_of(id_: str) -> str | None:
    """Of the markets with numbers for codes, only Hong Kong's have a zero and five digits."""
    code = code_of(id_)
    return code.exchange or ("HK" if re.fullmatch(r"0\d{4}", code.symbol) else None)


def date_findings(holdings: Holdings, as_of: dt.date) -> list[Finding]:
    if holdings.as_of in (None, as_of):
        return []
    cause = msg(
        "The holdings are dated {stated}, but the as-of date is {date}.",
        stated=holdings.as_of,
        date=as_of,
    )
    remedy = msg("Load the holdings of the as-of date, or change that date.")
    return [
        Finding(
            code="holdings-date",
            severity="warning",
            message=cause,
            remedy=remedy,
            file=holdings.file,
            date=as_of,
        )
    ]


def checked_values(
    holdings: Holdings,
    own: Sequence[PriceSeries | None],
    proxied: frozenset[int],
    currencies: Currencies,
    as_of: dt.date,
    docket: Docket,
) -> Holdings:
    """A decision on a value holds for one as-of date, since next month's is another value."""
    positions = []
    for index, (position, series) in enumerate(zip(holdings.positions, own, strict=True)):
        if index in proxied and series is None:
            position = _priced(position, holdings.file, as_of, docket)
        finding = mismatch(position, holdings.file) or _against_close(
            position, series, currencies, holdings
        )
        if finding and docket.adjustment(finding := finding.replace(date=as_of)):
            docket.settle(finding, msg("It is valued at quantity × price instead."))
            position = position.replace(market_value=None)
        positions.append(position)
    return holdings.model_copy(update={"positions": tuple(positions)})


def _priced(position: Position, file: str | None, as_of: dt.date, docket: Docket) -> Position:
    """A proxy gives returns, so a bare quantity still needs a price."""
    sizes = (position.market_value, position.price, position.weight, position.notional)
    if position.kind not in ("security", "bond") or any(size is not None for size in sizes):
        return position
    finding = Finding(
        code="price-needed",
        severity="error",
        message=msg("{id} has a proxy, but no price or value of its own.", id=position.id),
        remedy=msg(
            "State its market value in the holdings, or on the Data page press Adjust and enter "
            "its price."
        ),
        file=file,
        row=position.row,
        instrument=position.id,
        date=as_of,
    )
    if (decision := docket.on(finding)) is None or decision.value is None:
        docket.add(finding)
        return position
    docket.settle(finding, msg("The price is set to {price:.10g}.", price=decision.value))
    return position.replace(price=decision.value)


def _against_close(
    position: Position, series: PriceSeries | None, currencies: Currencies, holdings: Holdings
) -> Finding | None:
    value = position.market_value
    if series is None or series.kind != "price" or value is None:
        return None
    if position.kind not in ("security", "money_fund") or position.quantity is None:
        return None
    priced = series.currency or position.currency or position.value_currency or currencies.base
    valued = position.value_currency or position.currency or priced
    if priced != valued and not (currencies.knows(priced) and currencies.knows(valued)):
        return None
    rate = 1.0 if priced == valued else currencies.spot(priced) / currencies.spot(valued)
    product = position.quantity * (position.multiplier or 1) * float(series.close[-1]) * rate
    if abs(abs(product) - abs(value)) <= _TOLERANCE * abs(value) + 1:
        return None
    cause = msg(
        "{id}: quantity × the close of {date} is {product:,.2f}, but the stated value is "
        "{value:,.2f}.",
        id=position.id,
        date=series.dates[-1],
        product=product,
        value=value,
    )
    return Finding(
        code="value-mismatch",
        severity="warning",
        message=cause,
        remedy=MISMATCH_REMEDY,
        file=holdings.file,
        row=position.row,
        instrument=position.id,
    )
