"""Tests of ES. Each is one-sided: it fails where losses beyond VaR were worse than forecast."""

import numpy as np

from engine.backtest.draws import exception_days, generator, histories_for
from engine.backtest.record import TAIL_DEPTHS, Record
from engine.backtest.results import Outcome
from engine.backtest.verdicts import (
    NO_EXCEPTION,
    insufficient,
    judged,
    needs_exceptions,
    share_at_least,
)
from engine.i18n import msg
from engine.values import Floats

_LEAST_FOR_BOOTSTRAP = 5
_NO_ES = msg("The test needs a positive ES on every day.")


def acerbi_szekely(record: Record) -> tuple[Outcome, Outcome]:
    """Acerbi and Székely's (2014) conditional Z1 and unconditional Z2.

    With S the sum of loss / ES over the exceptions, Z1 = 1 − S / exceptions and
    Z2 = 1 − S / (days·rate). Both are 0 for a correct model and negative where ES is too low.
    The p-values come from losses drawn from each day's own forecast.
    """
    if record.es is None or np.any(record.es <= 0):
        return insufficient(_NO_ES), insufficient(_NO_ES)
    expected, exceptions = len(record.pnl) * record.rate, int(record.hits.sum())
    total = float(np.sum(-record.pnl / record.es, where=record.hits))
    totals, counts = _simulated_totals(record, record.es)
    unconditional = _simulated(1 - total / expected, share_at_least(totals, total))
    if not exceptions:
        return insufficient(NO_EXCEPTION), unconditional
    means, mean = totals[counts > 0] / counts[counts > 0], total / exceptions
    return _simulated(1 - mean, share_at_least(means, mean)), unconditional


def mcneil_frey(record: Record) -> Outcome:
    """McNeil and Frey's (2000) bootstrap of the t statistic of (loss − ES) / volatility.

    It runs over the exceptions. A model without a daily volatility is scaled by its ES.
    """
    if record.es is None or np.any(record.es <= 0):
        return insufficient(_NO_ES)
    scale = record.es if record.volatility is None else record.volatility
    residuals = ((-record.pnl - record.es) / scale)[record.hits]
    if len(residuals) < _LEAST_FOR_BOOTSTRAP:
        return needs_exceptions(_LEAST_FOR_BOOTSTRAP)
    if np.ptp(residuals) < 1e-12:
        return insufficient(msg("The losses beyond VaR are all the same."))
    shape = (histories_for(len(residuals)), len(residuals))
    resamples = generator().choice(residuals - residuals.mean(), shape)
    varied = resamples[np.ptp(resamples, axis=1) > 0]
    statistic = float(_t_statistics(residuals[None, :])[0])
    return _simulated(statistic, share_at_least(_t_statistics(varied), statistic))


def _simulated(statistic: float, p_value: float) -> Outcome:
    return judged(statistic, p_value).replace(exact_p_value=p_value)


def _t_statistics(samples: Floats) -> Floats:
    return samples.mean(axis=1) / samples.std(axis=1, ddof=1) * np.sqrt(samples.shape[1])


def _simulated_totals(record: Record, es: Floats) -> tuple[Floats, Floats]:
    """For each history of a correct model, the sum of loss / ES and the number of exceptions."""
    when = exception_days(len(es), record.rate)
    history, order = np.nonzero(when < len(es))
    day = when[history, order]
    depth = generator().spawn(1)[0].exponential(size=len(day))
    place = np.interp(depth, TAIL_DEPTHS, np.arange(len(TAIL_DEPTHS)))
    node = np.minimum(place.astype(int), len(TAIL_DEPTHS) - 2)
    ratios = _tail_losses(record, es) / es[:, None]
    drawn = ratios[day, node] + (place - node) * (ratios[day, node + 1] - ratios[day, node])
    counts = np.bincount(history, minlength=len(when)).astype(float)
    return np.bincount(history, drawn, minlength=len(when)).astype(float), counts


def _tail_losses(record: Record, es: Floats) -> Floats:
    """Each day's losses at `TAIL_DEPTHS`: from its VaR outwards, with its ES for their mean.

    The shape is the model's own; where it has none, the excess over VaR is exponential.
    """
    excess = np.tile(TAIL_DEPTHS, (len(es), 1))
    if record.tail is not None:
        own = np.maximum(record.tail - record.tail[:, :1], 0.0)
        excess = np.where(own.any(axis=1, keepdims=True), own, excess)
    # The mean of a piecewise linear function of an exponential depth.
    mean = np.diff(excess, axis=1) @ (-np.diff(np.exp(-TAIL_DEPTHS)) / np.diff(TAIL_DEPTHS))
    return record.var[:, None] + excess * (np.maximum(es - record.var, 0.0) / mean)[:, None]
