"""The tests that the papers run on returns and on residuals."""

import math
from typing import NamedTuple

import numpy as np

from engine.estimation import special
from engine.estimation.moments import skew_and_kurtosis
from engine.values import Floats, Frozen

#: The lags of the Ljung-Box and ARCH-LM tests.
LAGS = 10
_FEWEST_VALUES = 3 * LAGS


class Diagnostic(Frozen):
    statistic: float
    p_value: float
    lags: int | None = None


class Statistics(Frozen):
    """`sd` divides by n − 1, and a normal law's `kurtosis` is 3. None where there is no spread."""

    min: float
    max: float
    mean: float
    sd: float | None
    skew: float | None
    kurtosis: float | None


class Correlogram(NamedTuple):
    """Autocorrelations from lag 1, and the band that holds 95% of those of white noise."""

    values: Floats
    band: float


def varies(values: Floats) -> bool:
    return bool(np.ptp(values) > 1e-9 * np.abs(values).max())


def statistics_of(values: Floats) -> Statistics:
    skew, kurtosis = skew_and_kurtosis(values / np.ptp(values)) if varies(values) else (None, None)
    return Statistics(
        min=values.min(),
        max=values.max(),
        mean=values.mean(),
        sd=values.std(ddof=1) if len(values) > 1 else None,
        skew=skew,
        kurtosis=kurtosis,
    )


def correlogram(values: Floats, lags: int) -> Correlogram:
    errors = values - values.mean()
    products = [float(errors[lag:] @ errors[:-lag]) for lag in range(1, lags + 1)]
    band = 1.96 / math.sqrt(len(values))
    return Correlogram(np.array(products) / max(float(errors @ errors), 1e-300), band)


def jarque_bera(values: Floats) -> Diagnostic:
    skew, kurtosis = skew_and_kurtosis(values)
    return _by_chi2(len(values) / 6 * (skew**2 + (kurtosis - 3) ** 2 / 4), 2, None)


def ljung_box(values: Floats, lags: int = LAGS, fitted: int = 0) -> Diagnostic:
    """Each of `fitted` AR terms takes a degree of freedom."""
    count, correlations = len(values), correlogram(values, lags).values
    statistic = count * (count + 2) * np.sum(correlations**2 / (count - np.arange(1, lags + 1)))
    return _by_chi2(float(statistic), lags - fitted, lags)


def arch_lm(values: Floats, lags: int = LAGS) -> Diagnostic:
    """Engle's (1982) n·R², from regressing the squared deviations on their own lags."""
    rows = np.lib.stride_tricks.sliding_window_view((values - values.mean()) ** 2, lags + 1)
    rows = rows - rows.mean(axis=0)
    lagged, latest = rows[:, :-1], rows[:, -1]
    explained = lagged @ np.linalg.lstsq(lagged, latest)[0]
    share = float(explained @ explained) / max(float(latest @ latest), 1e-300)
    return _by_chi2(len(rows) * share, lags, lags)


def dickey_fuller(values: Floats) -> Diagnostic | None:
    """The augmented test with a constant and a trend, and lags by AIC. None if it is singular."""
    from arch.unitroot import ADF
    from arch.utility.exceptions import InfeasibleTestException

    if len(values) < _FEWEST_VALUES or not varies(values):
        return None
    try:
        with np.errstate(all="ignore"):
            test = ADF(values / values.std(), trend="ct", method="aic")
            return Diagnostic(statistic=test.stat, p_value=test.pvalue, lags=int(test.lags))
    except (InfeasibleTestException, np.linalg.LinAlgError, ValueError):
        return None


def diagnose(values: Floats, fitted: int = 0) -> dict[str, Diagnostic]:
    """Normality, autocorrelation and clustering; nothing for too few or constant values."""
    if len(values) < _FEWEST_VALUES or not varies(values):
        return {}
    scaled = values / values.std()
    return {
        "jarque_bera": jarque_bera(scaled),
        "ljung_box": ljung_box(scaled, LAGS + fitted, fitted),
        "ljung_box_squares": ljung_box(scaled**2),
        "arch_lm": arch_lm(scaled),
    }


def _by_chi2(statistic: float, freedom: int, lags: int | None) -> Diagnostic:
    p_value = float(special.chdtrc(freedom, statistic))
    return Diagnostic(statistic=statistic, p_value=p_value, lags=lags)
