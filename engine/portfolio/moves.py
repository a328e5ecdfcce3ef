"""What positions make or lose between one day and the next, with their exposures held fixed.

    P&L = exposure × r × (1 + f) + market value × f

r is the position's return in its own currency, and f that currency's return in the base currency.
For a security the two amounts are equal, which gives value × ((1 + r)(1 + f) − 1). A future has
no market value, so the currency moves its gain or loss and not its notional.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from engine.market import PriceSeries, SeriesKind
from engine.portfolio.book import ValuedPosition
from engine.portfolio.calendar import carried, trading_days
from engine.portfolio.currencies import Currencies
from engine.quality.prepared import Prepared
from engine.values import Dates, Floats

_INCOME_UNITS = 10_000


@dataclass(frozen=True, eq=False)
class Leg:
    """A position with the series that moves it: None for cash, and for one left out of VaR."""

    position: ValuedPosition
    driver: PriceSeries | None


def legs_of(positions: Sequence[ValuedPosition], prepared: Prepared) -> list[Leg]:
    return [
        Leg(position, driver if position.covered and position.driver is not None else None)
        for position, driver in zip(positions, prepared.drivers, strict=True)
    ]


def series_moves(series: PriceSeries, days: Dates) -> Floats:
    """From each day to the next: a simple return, or a yield's change as a fraction.

    A missing value is carried, so the move lands on the day that trading resumes. Income is
    summed over the days between. NaN before the series begins.
    """
    if series.kind == "income":
        return np.diff(carried(series.dates, np.cumsum(series.close), days)) / _INCOME_UNITS
    levels = carried(series.dates, series.levels, days)
    return np.diff(levels) / 100 if series.kind == "yield" else levels[1:] / levels[:-1] - 1


def profit(position: ValuedPosition, own: Floats, currency: Floats) -> Floats:
    """The module's formula, for returns `own` and `currency`."""
    return position.exposure * own * (1 + currency) + position.market_value * currency


class Market:
    """The moves between consecutive `days`. `stand_ins` fills those before a series begins."""

    def __init__(
        self,
        days: Dates,
        currencies: Currencies,
        stand_ins: Mapping[SeriesKind, Floats] | None = None,
    ) -> None:
        self.days = days
        self.currencies = currencies
        self._stand_ins = stand_ins or {}
        self._still = np.zeros(max(len(days) - 1, 0))
        self._currency_moves: dict[str, Floats] = {}

    @classmethod
    def behind(
        cls, legs: Sequence[Leg], currencies: Currencies, estimate_late_listings: bool
    ) -> "Market":
        """On every trading day of these positions, even those that some have no price for."""
        moved = [(leg.position, leg.driver) for leg in legs if leg.driver and leg.position.exposure]
        drivers = list(dict.fromkeys(driver for _position, driver in moved))
        funds = {d for position, d in moved if position.kind == "money_fund" or d.kind == "income"}
        held = dict.fromkeys(leg.position.currency for leg in legs if leg.position.covered)
        days = trading_days(
            [driver for driver in drivers if driver not in funds],
            list(funds),
            [rate for each in held for rate in currencies.series(each)],
        )
        return cls(days, currencies, _mean_moves(drivers, days) if estimate_late_listings else None)

    def since(self, day: np.datetime64) -> "Market":
        """The same market with `day` as its first move."""
        first = max(int(np.searchsorted(self.days, day)) - 1, 0)
        stand_ins = {kind: moves[first:] for kind, moves in self._stand_ins.items()}
        return Market(self.days[first:], self.currencies, stand_ins)

    def currency_returns(self, currency: str) -> Floats:
        if currency not in self._currency_moves:
            levels = self.currencies.levels(currency, self.days)
            self._currency_moves[currency] = levels[1:] / levels[:-1] - 1
        return self._currency_moves[currency]

    def own_returns(self, leg: Leg) -> Floats:
        """The position's returns in its own currency."""
        if leg.driver is None:
            return self._still
        moves = series_moves(leg.driver, self.days)
        if leg.driver.kind in self._stand_ins:
            moves = np.where(np.isnan(moves), self._stand_ins[leg.driver.kind], moves)
        return -(leg.position.duration or 0.0) * moves if leg.driver.kind == "yield" else moves

    def pnl(self, leg: Leg) -> Floats:
        """NaN where the position has no history; zero throughout for one with nothing at risk."""
        position = leg.position
        if not position.covered or not (position.exposure or position.market_value):
            return self._still
        return profit(position, self.own_returns(leg), self.currency_returns(position.currency))

    def table(self, legs: Sequence[Leg], span: slice = slice(None)) -> Floats:
        """The P&L of the moves in `span`, as days × positions."""
        table = np.empty((len(self._still[span]), len(legs)), order="F")
        for column, leg in enumerate(legs):
            table[:, column] = self.pnl(leg)[span]
        return table


def _mean_moves(drivers: Sequence[PriceSeries], days: Dates) -> dict[SeriesKind, Floats]:
    """Each day's mean over the series of a kind that had begun; it uses nothing from later."""
    means: dict[SeriesKind, Floats] = {}
    for kind in dict.fromkeys(series.kind for series in drivers):
        total, count = np.zeros((2, max(len(days) - 1, 0)))
        for moves in (series_moves(series, days) for series in drivers if series.kind == kind):
            total += np.nan_to_num(moves)
            count += ~np.isnan(moves)
        means[kind] = total / np.where(count > 0, count, np.nan)
    return means
