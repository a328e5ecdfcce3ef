"""Made-up models and histories whose backtests can be worked by hand."""

import numpy as np
from scipy import special

from engine.backtest.record import TAIL_DEPTHS, Record
from engine.i18n import Message
from engine.market import ReportedSeries
from engine.models.base import Estimates, Fit, Forecast, Model, NoFigure
from engine.models.sample import Sample
from engine.portfolio.book import Book, ValuedPosition
from engine.values import Frozen


def weekdays(count):
    return np.busday_offset("2015-01-01", np.arange(count))


def flags(days, *exceptions):
    hits = np.zeros(days, dtype=bool)
    hits[list(exceptions)] = True
    return hits


def noise(days, seed=1, name="made-up"):
    return Sample(np.random.default_rng(seed).standard_normal(days), weekdays(days), name=name)


def garch_sample(days, seed=1):
    """Returns from a GARCH(1,1) with a variance of one."""
    returns, variance = np.random.default_rng(seed).standard_normal(days), 1.0
    for day in range(days):
        returns[day] *= variance**0.5
        variance = 0.05 + 0.1 * returns[day] ** 2 + 0.85 * variance
    return Sample(returns, weekdays(days), name=f"made-up {seed}")


def normal_multiples(rate):
    """VaR and ES of a standard normal."""
    z = -special.ndtri(rate)
    return z, np.exp(-z * z / 2) / np.sqrt(2 * np.pi) / rate


def normal_record(pnl, sd, confidence):
    """The record of a model that takes each day for normal, with standard deviation `sd`."""
    sd = np.broadcast_to(sd, pnl.shape)
    var, es = normal_multiples(1 - confidence)
    tail = np.outer(sd, -special.ndtri((1 - confidence) * np.exp(-TAIL_DEPTHS)))
    return Record(confidence, pnl, var * sd, es * sd, sd, tail, special.ndtr(pnl / sd))


class ToyFit(Fit):
    def __init__(self, sd, fits):
        self.sd = sd
        self.parameters = {"sd": sd, "fits": fits}

    def forecast(self, confidence, horizon=1):
        var, es = np.multiply(normal_multiples(1 - confidence), self.sd * horizon**0.5)
        return Forecast(var, es, Message.verbatim("square root of time"))

    def advance(self, window):
        return self

    def estimates(self):
        return Estimates(model="toy", observations=0, parameters=self.parameters)

    def quantile(self, probabilities):
        return self.sd * special.ndtri(probabilities)

    def cdf(self, value):
        return float(special.ndtr(value / self.sd))


class Toy(Model):
    """Normal, with `scale` times the window's root mean square. It counts its warm starts."""

    def __init__(self, id="toy", scale=1.0, least=20, fails=lambda window: False):
        super().__init__(Frozen(), seed=1)
        self.id, self.title = id, Message.verbatim(id)
        self.scale, self.least, self.fails = scale, least, fails

    def window(self, chosen=None):
        return chosen or 100

    def least_days(self):
        return self.least

    def fit(self, window, start=None):
        if self.fails(window):
            raise NoFigure(Message.verbatim("It broke."))
        fits = 1 if start is None else start.parameters["fits"] + 1
        return ToyFit(self.scale * float(np.sqrt(np.mean(window.returns**2))), fits)


def book_of(position_pnl):
    """A book of positions P0, P1, ..., each of a million."""
    days, count = position_pnl.shape
    positions = tuple(
        ValuedPosition(
            id=f"P{index}",
            name=f"Position {index}",
            kind="security",
            currency="USD",
            quantity=None,
            price=None,
            market_value=1e6,
            exposure=1e6,
            groups={},
        )
        for index in range(count)
    )
    dates = weekdays(days)
    return Book(dates[-1].item(), "USD", positions, dates, position_pnl, count * 1e6, None, 1.0, ())


def reported_series(days=250, losses=(10, 100), **columns):
    """A VaR of 2,300 against P&L of ±700, but for a loss of 3,000 on each day of `losses`."""
    pnl = np.resize([700.0, -700.0], days)
    pnl[list(losses)] = -3000
    columns = {"var": np.full(days, 2300.0), "actual": pnl, **columns}
    return ReportedSeries(weekdays(days), file="reported.csv", **columns)


def write_table(path, **columns):
    """A CSV file with a blank for each NaN."""
    rows = (",".join(map(str, row)) for row in zip(*columns.values(), strict=True))
    path.write_text("\n".join([",".join(columns), *rows]).replace("nan", ""), encoding="utf-8")
    return path


def write_reported(path, series=None):
    series = series or reported_series()
    more = {} if series.hypothetical is None else {"hypothetical": series.hypothetical}
    return write_table(path, date=series.dates, pnl=series.actual, var=series.var, **more)
