"""Each position's share of VaR and of ES: Euler contributions that add up to one.

For `normal` the share is cov(position, portfolio) / var(portfolio), and for `ewma` the same with
its weights on the days. For any other model it is the position's part in the portfolio's loss on
the days around the quantile (VaR) or beyond it (ES), after each day is rescaled to today's
volatility where the model has one.
"""

import math
from dataclasses import dataclass

import numpy as np

from engine.estimation.laws import tail_count
from engine.i18n import Message, msg
from engine.models.base import NoFigure
from engine.portfolio.subject import Subject
from engine.values import Floats

#: A mean loss under this many standard deviations is too near zero to divide by.
_LEAST_LOSS = 0.1
_ROUNDING = 1e-12

_BY_COVARIANCE = msg(
    "Components follow each position's covariance with the portfolio, and add up to the total."
)
_BY_RECENT_COVARIANCE = msg(
    "Components follow each position's exponentially weighted covariance with the portfolio, and "
    "add up to the total."
)
_BY_DAYS = msg(
    "Components are each position's mean loss on the days around the quantile (VaR) or beyond it "
    "(ES), scaled to add up to the total."
)
_BY_RESCALED_DAYS = msg(
    "Components are each position's mean loss on the days around the quantile (VaR) or beyond it "
    "(ES), with each day rescaled to today's volatility, and scaled to add up to the total."
)


@dataclass(frozen=True, eq=False)
class Shares:
    var: Floats
    es: Floats
    method: Message


def shares_of(subject: Subject) -> Shares:
    """Raises `NoFigure` where the portfolio's P&L does not vary."""
    scales = _scales(subject)
    table = subject.table[-len(scales) :]
    pnl = table.sum(axis=1) * scales
    spread = float(pnl.std())
    if spread <= _ROUNDING * subject.book.gross:
        raise NoFigure(msg("The portfolio's P&L does not vary, so there is no risk to divide."))

    def split(weights: Floats) -> Floats:
        parts = (weights * scales) @ table
        return parts / parts.sum()

    if subject.model.id == "ewma":
        recent = split(decaying_weights(len(pnl), subject.fit.parameters["decay"]) * pnl)
        return Shares(recent, recent, _BY_RECENT_COVARIANCE)
    rate = 1 - subject.level.confidence
    ranks = np.argsort(np.argsort(pnl, kind="stable")).astype(float)
    around, beyond = around_quantile(ranks, rate), beyond_quantile(ranks, rate)
    # A money fund loses on no day, and a share of a loss near zero would be any number at all.
    no_losses = min(-around @ pnl, -beyond @ pnl) < _LEAST_LOSS * spread
    if subject.model.id == "normal" or no_losses:
        by_covariance = split(pnl - pnl.mean())
        return Shares(by_covariance, by_covariance, _BY_COVARIANCE)
    method = _BY_DAYS if subject.fit.volatility is None else _BY_RESCALED_DAYS
    return Shares(split(around), split(beyond), method)


def around_quantile(ranks: Floats, rate: float) -> Floats:
    """Weights that peak at the quantile's rank and fall to nothing √n / 2 ranks away."""
    distance = np.abs(ranks - rate * (len(ranks) - 1))
    weights = np.maximum(1 - distance / (math.sqrt(len(ranks)) / 2), 0)
    return weights / weights.sum()


def beyond_quantile(ranks: Floats, rate: float) -> Floats:
    """Equal weights on the worst n·p days, the last one weighted by the fraction."""
    weights = np.clip(max(tail_count(len(ranks), rate), 1.0) - ranks, 0, 1)
    return weights / weights.sum()


def decaying_weights(days: int, decay: float) -> Floats:
    """Each day's weight in a variance that starts from the window's mean square."""
    return (1 - decay) * decay ** np.arange(days)[::-1] + decay**days / days


def _scales(subject: Subject) -> Floats:
    """What takes each of the window's last days to today's volatility."""
    volatility, days = subject.fit.volatility, len(subject.dates)
    if volatility is None or subject.model.id == "ewma" or volatility.min() <= 0:
        return np.ones(days)
    return (volatility[-1] / volatility[:-1])[-days:]
