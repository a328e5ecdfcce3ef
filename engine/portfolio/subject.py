"""What the analysis, the comparison and the rules all work from."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine.i18n import msg
from engine.market import PriceSeries
from engine.models.base import Fit, Model, NoFigure
from engine.models.sample import Sample
from engine.portfolio.book import Book, ValuedPosition
from engine.portfolio.calendar import LONGEST_HOLIDAY
from engine.portfolio.currencies import Currencies
from engine.portfolio.moves import Leg, Market, legs_of
from engine.quality.prepared import Prepared
from engine.risk import Measured
from engine.settings import Settings
from engine.values import Dates, Floats

#: P&L below this share of gross exposure is the rounding left over from positions that cancel.
_ROUNDING = 1e-13


class Level(NamedTuple):
    confidence: float
    horizon: int


class Risk(NamedTuple):
    """In money, a loss positive. `es` is None for a model that gives none."""

    var: float
    es: float | None


@dataclass(frozen=True, eq=False)
class Subject:
    """A measured book with its official `model`. `settings` have had the regime applied."""

    prepared: Prepared
    book: Book
    model: Model
    measured: Measured
    settings: Settings

    @property
    def level(self) -> Level:
        """The confidence and horizon that lead the report."""
        return Level(self.settings.confidences[0], self.settings.horizons[0])

    @property
    def window(self) -> int:
        """How many days the official model asks for."""
        return self.model.window(self.settings.window)

    @property
    def dates(self) -> Dates:
        """The days of the official model's window."""
        return self.book.dates[-self.window :]

    @property
    def table(self) -> Floats:
        """Each position's P&L on those days."""
        return self.book.position_pnl[-self.window :]

    @cached_property
    def legs(self) -> list[Leg]:
        return legs_of(self.book.positions, self.prepared)

    @cached_property
    def currencies(self) -> Currencies:
        return Currencies(self.prepared.rates, self.book.base_currency, self.book.as_of)

    @cached_property
    def market(self) -> Market:
        """The market whose moves fall on `dates`."""
        return self.market_behind(self.legs).since(self.dates[0])

    @cached_property
    def series(self) -> dict[str, PriceSeries]:
        """Every series by its id; one that is held has the user's data decisions applied."""
        drivers = [driver for driver in self.prepared.drivers if driver is not None]
        return {each.id: each for each in (*self.prepared.prices, *drivers) if len(each.dates)}

    @property
    def fit(self) -> Fit:
        if self.model.id not in self.measured.fits:
            raise NoFigure(self.measured.figures[0].reason or msg("The model gives no figure."))
        return self.measured.fits[self.model.id]

    def market_behind(self, legs: list[Leg]) -> Market:
        estimate = self.settings.analysis.late_listings == "estimate"
        return Market.behind(legs, self.currencies, estimate)

    def risk(self, level: Level) -> Risk:
        """The official figure for the whole book. May raise `NoFigure`."""
        for figure in self.measured.figures:
            same = (figure.model, figure.confidence, figure.horizon) == (self.model.id, *level)
            if same and figure.var is not None:
                return Risk(figure.var, figure.es)
        return _in_money(self.fit, level, self.book.unit)

    def risk_of(self, table: Floats, gross: float, level: Level, dates: Dates) -> Risk:
        """The official model fitted anew to another portfolio's P&L (days × positions)."""
        table, dates = table[-self.window :], dates[-self.window :]
        pnl = table.sum(axis=1)
        if gross <= 0 or (len(pnl) and np.abs(pnl).max() <= _ROUNDING * self.book.gross):
            return Risk(0.0, 0.0)
        unit = gross / 100
        sample = Sample(pnl / unit, dates, table / unit, self.book.macro, "portfolio")
        return _in_money(self.model.fit(sample), level, unit)

    def outside_pnl(self, series_id: str, amount: float) -> Floats:
        """What `amount` of money in any price series would have made on `dates`."""
        series = self.series.get(find_id(series_id, self.series) or "")
        if series is None:
            raise NoFigure(msg("There are no prices for {id}.", id=series_id))
        if series.kind == "yield":
            raise NoFigure(msg("{id} is a yield, and not a price.", id=series_id))
        if series.kind == "price" and series.levels.min() <= 0:
            raise NoFigure(msg("{id} has a price of zero or less.", id=series_id))
        currency = series.currency or self.book.base_currency
        if not self.currencies.knows(currency):
            raise NoFigure(msg("There is no exchange rate for {currency}.", currency=currency))
        if series.dates[-1] < self.dates[-1] - LONGEST_HOLIDAY:
            cause = msg("The prices of {id} end on {date}.", id=series_id, date=series.dates[-1])
            raise NoFigure(cause)
        market = Market(self.market.days, self.currencies)
        pnl = market.pnl(Leg(_holding_of(series, currency, amount), series))
        if np.isnan(pnl).any():
            raise NoFigure(
                msg(
                    "The prices or exchange rates of {id} must reach back to {date}.",
                    id=series_id,
                    date=market.days[0],
                )
            )
        return pnl


def find_id(wanted: str, known: Collection[str]) -> str | None:
    """The known id that is the same instrument, as 600036.SH is 600036."""
    from engine.intake.identifiers import match_ids

    return wanted if wanted in known else match_ids([wanted], known).get(wanted)


def _in_money(fit: Fit, level: Level, unit: float) -> Risk:
    forecast = fit.forecast(*level)
    return Risk(forecast.var * unit, None if forecast.es is None else forecast.es * unit)


def _holding_of(series: PriceSeries, currency: str, amount: float) -> ValuedPosition:
    return ValuedPosition(
        id=series.id,
        name=None,
        kind="security",
        currency=currency,
        quantity=None,
        price=None,
        market_value=amount,
        exposure=amount,
        groups={},
    )
