"""Berkowitz's (2001) test of the whole forecast distribution."""

import numpy as np
from scipy import special

from engine.backtest.results import Outcome
from engine.backtest.verdicts import by_chi2, insufficient
from engine.i18n import msg
from engine.values import Floats

_LEAST_DAYS = 30
#: The closest to 1 that a probability can be told from it.
_EDGE = 1e-16


def berkowitz(levels: Floats | None) -> Outcome:
    """Fit an AR(1) to Φ⁻¹ of the forecast probabilities, conditional on the first day.

    The likelihood ratio of mean 0, variance 1 and no autocorrelation goes against χ²(3).
    """
    if levels is None:
        return insufficient(msg("The test needs a forecast of the whole one-day distribution."))
    if len(levels) < _LEAST_DAYS:
        return insufficient(msg("The test needs at least {count} days.", count=_LEAST_DAYS))
    scores = special.ndtri(np.clip(levels, _EDGE, 1 - _EDGE))
    today = scores[1:]
    design = np.column_stack([np.ones(len(today)), scores[:-1]])
    variance = np.mean((today - design @ np.linalg.lstsq(design, today)[0]) ** 2)
    if variance < 1e-12:
        return insufficient(msg("The P&L does not vary."))
    statistic = today @ today - len(today) * (1 + np.log(variance))
    return by_chi2(max(float(statistic), 0.0), 3)
