"""The base currency, and any other in terms of it by direct, inverse or cross rates."""

import datetime as dt
from collections import Counter, deque
from collections.abc import Sequence

import numpy as np

from engine.findings import Finding, refusal
from engine.i18n import msg
from engine.market import RateSeries
from engine.portfolio.calendar import carried
from engine.quality.prepared import Prepared
from engine.values import Dates, Floats

#: Prices that are quoted in hundredths: pence, South African cents and agorot.
_HUNDREDTHS = {"GBX": "GBP", "GBp": "GBP", "ZAC": "ZAR", "ZAc": "ZAR", "ILA": "ILS"}

#: Rates to multiply together, each raised to the power 1 or -1.
Route = tuple[tuple[RateSeries, int], ...]


def major(currency: str) -> str:
    """The currency itself, or the one that it is a hundredth of."""
    return _HUNDREDTHS.get(currency, currency)


def is_currency(code: str) -> bool:
    """Whether a cash line's id is the code of a currency, such as USD."""
    from babel.numbers import is_currency as is_iso_code

    return is_iso_code(code)


class Currencies:
    """Converts to the base currency through the fewest rates."""

    def __init__(self, rates: Sequence[RateSeries], base: str, as_of: dt.date) -> None:
        self.base = base
        self._today = np.array([as_of], dtype="datetime64[D]")
        self._routes = _routes([rate for rate in rates if len(rate.dates)], base)
        self._spots: dict[str, float] = {}

    def knows(self, currency: str) -> bool:
        return major(currency) in self._routes

    def series(self, currency: str) -> list[RateSeries]:
        """The rates that the conversion goes through; none for the base currency."""
        return [rate for rate, _power in self._route(currency)]

    def levels(self, currency: str, days: Dates) -> Floats:
        """Units of the base currency for one of `currency`; NaN before the rates begin."""
        levels = np.full(len(days), 0.01 if currency in _HUNDREDTHS else 1.0)
        for rate, power in self._route(currency):
            levels *= carried(rate.dates, rate.values, days) ** power
        return levels

    def spot(self, currency: str) -> float:
        """The same on the as-of date."""
        if currency not in self._spots:
            self._spots[currency] = float(self.levels(currency, self._today)[0])
        return self._spots[currency]

    def _route(self, currency: str) -> Route:
        if not self.knows(currency):
            raise refusal(
                "missing-rate",
                msg(
                    "There is no exchange rate between {currency} and {base} on or before {date}.",
                    currency=major(currency),
                    base=self.base,
                    date=self._today[0],
                ),
                msg(
                    "Add an exchange-rate file with a column {currency}{base} or "
                    "{base}{currency}, or with both against a third currency.",
                    currency=major(currency),
                    base=self.base,
                ),
            )
        return self._routes[major(currency)]


def _routes(rates: Sequence[RateSeries], base: str) -> dict[str, Route]:
    routes: dict[str, Route] = {base: ()}
    reached = deque([base])
    longest_first = sorted(rates, key=lambda rate: -len(rate.dates))
    while reached:
        known = reached.popleft()
        for rate in longest_first:
            quote = rate.quote or base
            for near, far, power in ((quote, rate.base, 1), (rate.base, quote, -1)):
                if near == known and far not in routes:
                    routes[far] = (*routes[known], (rate, power))
                    reached.append(far)
    return routes


def base_currency(prepared: Prepared, chosen: str | None) -> tuple[str, list[Finding]]:
    """The chosen currency, or the holdings' own. Empty where no file names any."""
    holdings = prepared.holdings
    if stated := chosen or holdings.currency:
        return stated, []
    named = [
        position.value_currency or position.currency or (driver and driver.currency)
        for position, driver in zip(holdings.positions, prepared.drivers, strict=True)
    ]
    counts = Counter(major(currency) for currency in named if currency)
    remedy = msg("Choose the base currency in the settings, or give --base-currency.")
    if not counts:
        cause = msg("No file names a currency, so all amounts are taken to be in the same one.")
        return "", [Finding(code="no-currency", severity="info", message=cause, remedy=remedy)]
    # A rate that names one currency alone is a price in the base currency, so is not for it.
    foreign = {rate.base for rate in prepared.rates if rate.quote is None}
    base = max(counts, key=lambda currency: (currency not in foreign, counts[currency]))
    if len(counts) == 1:
        return base, []
    cause = msg(
        "The holdings are in several currencies and name no base currency. {base} was taken.",
        base=base,
    )
    guess = Finding(code="base-currency-assumed", severity="warning", message=cause, remedy=remedy)
    return base, [guess]
