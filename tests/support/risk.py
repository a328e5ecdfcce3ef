"""Small made-up portfolios for the tests of valuation, analysis and rules."""

import csv

import numpy as np

from engine.holdings import Holdings, Position
from engine.inputs import Inputs
from engine.market import PriceSeries, RateSeries
from engine.models.registry import build_model
from engine.portfolio.subject import Subject
from engine.portfolio.valuation import build_book
from engine.quality.prepared import Prepared
from engine.regulation.regimes import apply_regime
from engine.risk import measure
from engine.settings import Settings


def weekdays(count, start="2018-01-01"):
    return np.busday_offset(start, np.arange(count), roll="forward")


def series(id, values, dates=None, **more):
    dates = weekdays(len(values)) if dates is None else np.asarray(dates, dtype="datetime64[D]")
    return PriceSeries(dates, id=id, close=np.asarray(values, dtype=float), **more)


def rate(pair, values, dates=None):
    dates = weekdays(len(values)) if dates is None else dates
    return RateSeries(
        dates, base=pair[:3], quote=pair[3:] or None, values=np.asarray(values, float)
    )


def walk(id, returns, dates=None, **more):
    """Prices that start at 100 and have these simple returns."""
    return series(id, 100 * np.cumprod([1, *(1 + np.asarray(returns))]), dates, **more)


def stocks(count=3, days=600, seed=1, start="2018-01-01"):
    """S0, S1, ... and INDEX, the factor that they share."""
    random = np.random.default_rng(seed)
    factor = 0.008 * random.standard_t(5, days)
    dates = weekdays(days + 1, start)
    own = [walk(f"S{i}", factor + 0.006 * random.normal(size=days), dates) for i in range(count)]
    return [*own, walk("INDEX", factor, dates)]


def held(id, value=None, **more):
    return Position(id=id, market_value=value, **more)


def until(dated, day):
    keep = dated.dates <= np.datetime64(day)
    fields = {k: v[keep] if isinstance(v, np.ndarray) else v for k, v in vars(dated).items()}
    return type(dated)(**fields)


def prepared(positions, prices, rates=(), *, as_of=None, excluded=(), **holdings):
    as_of = as_of or max(each.dates[-1] for each in [*prices, *rates]).item()
    by_id = {each.id: until(each, as_of) for each in prices}
    drivers = [
        None if i in excluded else by_id.get(position.underlying or position.id)
        for i, position in enumerate(positions)
    ]
    return Prepared(
        as_of=as_of,
        holdings=Holdings(positions=tuple(positions), **{"currency": "CNY", **holdings}),
        drivers=tuple(drivers),
        own_close=tuple(float(by_id[p.id].close[-1]) if p.id in by_id else None for p in positions),
        excluded=frozenset(excluded),
        proxied=frozenset(),
        prices=tuple(by_id.values()),
        rates=tuple(until(each, as_of) for each in rates),
        findings=(),
    )


def book_of(positions, prices, rates=(), settings=None, **more):
    return build_book(prepared(positions, prices, rates, **more), settings or Settings(), 1)


def subject_of(positions, prices, rates=(), model="historical", settings=None, **more):
    """`settings` is a dict of fields of `Settings`; the horizon is one day unless it says so."""
    chosen = apply_regime(Settings(**{"models": (model,), "horizons": (1,), **(settings or {})}))
    ready = prepared(positions, prices, rates, **more)
    book = build_book(ready, chosen, 1)
    official = build_model(model, chosen.model_options.get(model))
    return Subject(ready, book, official, measure(book, [official], chosen), chosen)


def returns_of(prices, id):
    close = next(each.close for each in prices if each.id == id)
    return close[1:] / close[:-1] - 1


def historical_var(pnl, confidence=0.99):
    return -np.percentile(pnl[-250:], 100 * (1 - confidence))


def inputs_of(positions, prices, rates=(), previous=None, **holdings):
    stated = Holdings(positions=tuple(positions), **{"currency": "CNY", **holdings})
    return Inputs(stated, tuple(prices), tuple(rates), previous=previous)


def codes(findings):
    return [finding.code for finding in findings]


def bank_fund(shared):
    """The positions and adjusted prices of the bank fund, read without the product's readers."""
    folder = shared / "data" / "banks"
    with (folder / "holdings.csv").open(encoding="utf-8") as file:
        positions = [
            Position(
                id=row["Code"],
                name=row["Name"],
                quantity=float(row["Quantity"]),
                currency=row["Currency"],
                groups={"Sector": row["Sector"]},
            )
            for row in csv.DictReader(file)
        ]
    with (folder / "adjusted_close.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    prices = [
        series(p.id, [r[p.id] for r in rows if r[p.id]], [r["date"] for r in rows if r[p.id]])
        for p in positions
    ]
    return positions, prices
