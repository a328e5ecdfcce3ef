"""Scores of forecasts, a day at a time. The true VaR and ES have the lowest expected score."""

import numpy as np

from engine.values import Floats


def tick_loss(pnl: Floats, var: Floats, rate: float) -> Floats:
    """The quantile loss (rate − hit)·(pnl + VaR), in the unit of the P&L."""
    return (rate - (-pnl > var)) * (pnl + var)


def joint_loss(pnl: Floats, var: Floats, es: Floats, rate: float) -> Floats:
    """The FZ0 loss of Patton, Ziegel and Chen (2019), for a positive ES.

    A change of unit adds the same constant to every model, so only differences have meaning.
    """
    return np.maximum(-pnl - var, 0.0) / (rate * es) + var / es + np.log(es) - 1
