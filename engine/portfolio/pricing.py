"""The market value and the exposure of one line of the holdings."""

import math
from dataclasses import dataclass, field

from engine.findings import Finding, InputError, Severity, refusal
from engine.holdings import Position
from engine.i18n import Message, msg
from engine.market import PriceSeries
from engine.portfolio.book import ValuedPosition
from engine.portfolio.currencies import Currencies, is_currency, major

#: A future's stated value above this share of its notional is the contract value, not a gain.
_CONTRACT_VALUE_SHARE = 0.5


@dataclass(frozen=True)
class Context:
    """What all lines share. `currency` is for a line that names none; `nav` is in the base one."""

    currencies: Currencies
    currency: str
    nav: float | None
    file: str | None


@dataclass
class Line:
    """One position being valued. Amounts that its methods return are in the base currency."""

    position: Position
    driver: PriceSeries | None
    own_close: float | None
    proxied: bool
    context: Context
    findings: list[Finding] = field(default_factory=list)
    valued_at_adjusted_price: bool = False

    def value(self, covered: bool) -> ValuedPosition:
        """Raises `InputError` where the line does not say enough."""
        if self.position.kind == "cash":
            value = self._cash()
            exposure = 0.0 if major(self.currency) == self.context.currencies.base else value
        elif self.position.kind == "future":
            value, exposure = self._future()
        elif self.position.kind == "option":
            value, exposure = self._option(covered)
        else:
            value = exposure = self._security()
        if covered:
            self._check_driver()
        return self.described(value, exposure, covered)

    def described(self, value: float, exposure: float, covered: bool) -> ValuedPosition:
        position = self.position
        moved = covered and position.kind != "cash"
        return ValuedPosition(
            id=position.id,
            name=position.name or (self._own_series and self._own_series.name) or None,
            kind=position.kind,
            currency=self.currency,
            quantity=position.quantity,
            price=None if position.kind == "cash" else self._local_price(),
            market_value=value,
            exposure=exposure,
            groups=position.groups,
            covered=covered,
            asset_class=position.asset_class,
            driver=self.driver.id if moved and self.driver else None,
            duration=position.duration,
        )

    @property
    def currency(self) -> str:
        """That of the instrument's prices, which is the one that the position is exposed to."""
        position = self.position
        if position.kind == "cash" and not position.currency:
            is_code = bool(self.context.currencies.base) and is_currency(position.id)
            return position.id if is_code else position.value_currency or self.context.currency
        own = self._own_series and self._own_series.currency
        underlying = None if self.proxied else self.driver and self.driver.currency
        stated = position.currency or underlying or position.value_currency
        return own or stated or self.context.currency

    @property
    def _own_series(self) -> PriceSeries | None:
        position = self.position
        if self.proxied or position.underlying not in (None, position.id):
            return None
        return self.driver

    @property
    def _stated_currency(self) -> str:
        return self.position.value_currency or self.position.currency or self.currency

    def _stated(self, amount: float) -> float:
        return amount * self.context.currencies.spot(self._stated_currency)

    def _close(self) -> float | None:
        """The instrument's own close, unless the holdings state a price nearer the traded one."""
        own = self._own_series
        if own is not None and own.kind != "price":
            return None
        if own is not None and own.close_is_adjusted and self.position.price is not None:
            return None
        return self.own_close

    def _price(self) -> float | None:
        if (close := self._close()) is not None:
            own = self._own_series
            self.valued_at_adjusted_price = own is not None and own.close_is_adjusted
            return close * self.context.currencies.spot(self.currency)
        return None if self.position.price is None else self._stated(self.position.price)

    def _local_price(self) -> float | None:
        if (close := self._close()) is not None:
            return close
        currencies, price = self.context.currencies, self.position.price
        if price is None or self._stated_currency == self.currency:
            return price
        if not (currencies.knows(self.currency) and currencies.knows(self._stated_currency)):
            return None
        return self._stated(price) / currencies.spot(self.currency)

    def _underlying_price(self) -> float | None:
        driver = self.driver
        if driver is None or self.proxied or driver.kind != "price":
            return None
        self.valued_at_adjusted_price = driver.close_is_adjusted
        spot = self.context.currencies.spot(driver.currency or self.currency)
        return float(driver.close[-1]) * spot

    def _cash(self) -> float:
        position = self.position
        if position.market_value is not None:
            return self._stated(position.market_value)
        if position.quantity is not None:
            return position.quantity * self.context.currencies.spot(self.currency)
        return self._by_weight()

    def _security(self) -> float:
        position = self.position
        if position.market_value is not None:
            return self._signed(self._stated(position.market_value))
        if position.quantity is None:
            return self._by_weight()
        price = self._price()
        earns_income = self.driver is not None and self.driver.kind == "income"
        if price is None and (position.kind == "money_fund" or earns_income):
            price = self.context.currencies.spot(self.currency)
        if price is None:
            return self._signed(self._by_weight())
        if position.kind == "bond" and position.multiplier is None:
            self._note(
                "bond-quantity",
                "warning",
                msg("The bond {id} is valued at quantity × price.", id=position.id),
                msg(
                    "If the quantity is a face amount and the price is per 100, state its market "
                    "value or a multiplier of 0.01."
                ),
            )
        return position.quantity * (position.multiplier or 1.0) * price

    def _by_weight(self) -> float:
        if self.position.weight is None:
            raise self._refusal(
                "no-value",
                msg("{id} cannot be valued.", id=self.position.id),
                msg("State its market value, or its quantity and a price, or its weight."),
            )
        if self.context.nav is None:
            raise refusal(
                "no-nav",
                msg("The holdings give weights, but no NAV to turn them into money."),
                msg("Enter the NAV in the settings, or give --nav."),
                file=self.context.file,
            )
        return self.position.weight * self.context.nav

    def _signed(self, amount: float) -> float:
        """Some files state a short's value or notional without its minus sign."""
        if (self.position.quantity or 0) < 0 < amount:
            self._note(
                "short-by-quantity",
                "info",
                msg(
                    "{id} has a negative quantity and a positive amount. It is taken as short.",
                    id=self.position.id,
                ),
            )
            return -amount
        return amount

    def _short_if_owed(self, notional: float, value: float) -> float:
        """Other files put a short's minus sign on its value alone."""
        if not value < 0 < notional:
            return notional
        cause = msg(
            "{id} has a positive size and a negative market value. It is taken as short.",
            id=self.position.id,
        )
        self._note("short-by-value", "warning", cause, msg("Give a short a negative quantity."))
        return -notional

    def _future(self) -> tuple[float, float]:
        position = self.position
        value = self._stated(position.market_value or 0.0)
        if position.quantity == 0:
            return value, 0.0
        notional = self._future_notional(value)
        if abs(value) > _CONTRACT_VALUE_SHARE * abs(notional):
            self._note(
                "future-contract-value",
                "warning",
                msg(
                    "The market value stated for the future {id} is taken as its contract value. "
                    "It counts as exposure, and adds nothing to the portfolio's value.",
                    id=position.id,
                ),
                msg("If it is the gain or loss to date, state the multiplier or the notional."),
            )
            return 0.0, self._short_if_owed(notional, value)
        return value, notional

    def _future_notional(self, value: float) -> float:
        position = self.position
        if position.notional:
            return self._signed(self._stated(position.notional))
        price = self._price() or self._underlying_price()
        if position.quantity and price:
            if position.multiplier:
                return position.quantity * position.multiplier * price
            if abs(value) >= 0.99 * abs(position.quantity * price):
                return math.copysign(value, position.quantity)
        raise self._refusal(
            "future-without-size",
            msg("The size of the future {id} is not known.", id=position.id),
            msg("State its notional, or its quantity, multiplier and price."),
        )

    def _option(self, covered: bool) -> tuple[float, float]:
        position = self.position
        if position.quantity == 0:
            return 0.0, 0.0
        value = self._premium()
        if not covered:
            return value, value
        if self._own_series is not None and value:
            self._note(
                "option-by-own-prices",
                "warning",
                msg(
                    "The option {id} moves with its own past prices, which had another time to "
                    "expiry and another delta.",
                    id=position.id,
                ),
                msg("State its underlying and its delta."),
            )
            return value, value
        exposure = self._delta() * self._short_if_owed(self._option_notional(value), value)
        if not exposure:
            self._note(
                "option-zero-delta",
                "warning",
                msg("The option {id} has a delta of zero, so VaR misses its risk.", id=position.id),
                msg("Check the delta, and judge the option's risk outside this report."),
            )
        return value, exposure

    def _premium(self) -> float:
        position = self.position
        if position.market_value is not None:
            return self._signed(self._stated(position.market_value))
        price = self._price()
        if position.quantity is not None and position.multiplier and price is not None:
            return position.quantity * position.multiplier * price
        if position.weight is not None:
            return self._signed(self._by_weight())
        self._note(
            "option-without-value",
            "warning",
            msg("The option {id} has no price, so its market value counts as 0.", id=position.id),
            msg("State its market value."),
        )
        return 0.0

    def _delta(self) -> float:
        position = self.position
        if position.delta is None or self._own_series is not None:
            raise self._refusal(
                "option-without-delta",
                msg("The option {id} needs an underlying and a delta.", id=position.id),
                msg("Add both to the holdings, or exclude the option."),
            )
        if abs(position.delta) > 1:
            raise self._refusal(
                "option-delta-range",
                msg(
                    "The option {id} has a delta of {delta:g}.",
                    id=position.id,
                    delta=position.delta,
                ),
                msg("State the delta for one unit of the underlying, between −1 and 1."),
            )
        return position.delta

    def _option_notional(self, value: float) -> float:
        position = self.position
        if position.notional:
            return self._signed(self._stated(position.notional))
        units = None
        if position.quantity is not None and position.multiplier:
            units = position.quantity * position.multiplier
        elif position.market_value and position.price:
            units = value / self._stated(position.price)
        underlying = self._underlying_price()
        if units is None or underlying is None:
            raise self._refusal(
                "option-without-size",
                msg("The size of the option {id} is not known.", id=position.id),
                msg("State its notional, or its quantity and multiplier."),
            )
        return units * underlying

    def _check_driver(self) -> None:
        position = self.position
        self.context.currencies.spot(self.currency)
        if position.kind == "cash":
            return
        if self.driver is None or not len(self.driver.dates):
            raise self._refusal(
                "no-prices",
                msg("{id} has no prices.", id=position.id),
                msg("Add its prices, map it to a proxy, or exclude it."),
            )
        if self.driver.kind == "yield" and position.duration is None:
            raise self._refusal(
                "no-duration",
                msg("{id} moves with a yield, but has no duration.", id=position.id),
                msg("Add its modified duration to the holdings."),
            )
        if position.currency and major(position.currency) != major(self.currency):
            self._note(
                "currency-differs",
                "warning",
                msg(
                    "The holdings put {id} in {stated}, but its prices are in {priced}. Its "
                    "currency risk is taken in {priced}.",
                    id=position.id,
                    stated=position.currency,
                    priced=self.currency,
                ),
                msg("Check that the prices belong to this instrument."),
            )

    def _place(self) -> dict[str, object]:
        return {"file": self.context.file, "row": self.position.row, "instrument": self.position.id}

    def _refusal(self, code: str, cause: Message, remedy: Message) -> InputError:
        return refusal(code, cause, remedy, **self._place())

    def _note(
        self, code: str, severity: Severity, cause: Message, remedy: Message | None = None
    ) -> None:
        finding = Finding(code=code, severity=severity, message=cause, remedy=remedy)
        self.findings.append(finding.replace(**self._place()))
