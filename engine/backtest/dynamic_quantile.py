"""Engle and Manganelli's (2004) test of whether exceptions could have been foreseen."""

from functools import lru_cache

import numpy as np
from scipy import sparse

from engine.backtest.clustering import FEW_EXCEPTIONS
from engine.backtest.draws import Flags, Integers, exception_days
from engine.backtest.results import Outcome
from engine.backtest.verdicts import (
    NO_EXCEPTION,
    by_chi2,
    by_simulation,
    insufficient,
    share_at_least,
)
from engine.i18n import msg
from engine.values import Floats

LAGS = 4
_LEAST_DAYS = 30
#: Makes a regressor that never varies drop out, as it would under a pseudo-inverse.
_RIDGE = 1e-10


def dynamic_quantile(hits: Flags, var: Floats, rate: float) -> Outcome:
    """Regress hit − rate on a constant, four lagged hits and the day's VaR.

    The statistic is the explained sum of squares over rate·(1 − rate), against χ²(6), or χ²(5)
    for a constant VaR. With few exceptions the verdict is by simulation, the VaR held fixed.
    """
    days = len(hits)
    if days < _LEAST_DAYS:
        return insufficient(msg("The test needs at least {count} days.", count=_LEAST_DAYS))
    if not hits.any():
        return insufficient(NO_EXCEPTION)
    fixed = _fixed_regressors(var[LAGS:])
    freedom = LAGS + fixed.shape[1]
    statistic = float(_Histories(np.flatnonzero(hits)[None, :], days).statistics(fixed, rate)[0])
    if days * rate > FEW_EXCEPTIONS:
        return by_chi2(statistic, freedom)
    simulated = _correct_histories(days, rate).statistics(fixed, rate)
    return by_simulation(statistic, freedom, share_at_least(simulated, statistic))


def _fixed_regressors(var: Floats) -> Floats:
    constant = np.ones((len(var), 1))
    if np.ptp(var) <= 1e-9 * np.abs(var).max():
        return constant
    return np.column_stack([constant, (var - var.mean()) / var.std()])


class _Histories:
    """Many histories of exceptions at once, with the cross-products that no VaR changes."""

    def __init__(self, when: Integers, days: int) -> None:
        history, order = np.nonzero(when < days)
        entries = (np.ones(len(history)), (history, when[history, order]))
        hits = sparse.csr_array(entries, shape=(len(when), days))
        self.lagged = [hits[:, LAGS - lag : days - lag] for lag in range(LAGS + 1)]
        products = [[a.multiply(b).sum(axis=1) for a in self.lagged] for b in self.lagged]
        self.products = np.transpose(products)

    def statistics(self, fixed: Floats, rate: float) -> Floats:
        mixed = np.stack([hits @ fixed for hits in self.lagged], axis=1)
        own = np.tile(fixed.T @ fixed, (len(mixed), 1, 1))
        # Rows and columns: today's hit, its lags, the constant, the VaR.
        moments = np.block([[self.products, mixed], [mixed.transpose(0, 2, 1), own]])
        target = moments[:, 1:, 0] - rate * moments[:, 1:, LAGS + 1]
        design = moments[:, 1:, 1:] * (1 + _RIDGE * np.eye(target.shape[1]))
        design += _RIDGE * np.eye(target.shape[1])
        slopes = np.linalg.solve(design, target[..., None])[..., 0]
        return np.maximum((slopes * target).sum(axis=1), 0.0) / (rate * (1 - rate))


@lru_cache(maxsize=8)
def _correct_histories(days: int, rate: float) -> _Histories:
    when = exception_days(days, rate)
    # The test is only ever run on a history that has an exception.
    return _Histories(when[when[:, 0] < days], days)
