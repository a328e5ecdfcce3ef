import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox, het_arch
from statsmodels.tsa.stattools import acf, adfuller

from engine.estimation.diagnostics import correlogram, diagnose, dickey_fuller, statistics_of
from tests.support.models import market

RETURNS = market(600)


def pair(test):
    return test.statistic, test.p_value


def test_the_moments_are_scipys():
    found = statistics_of(RETURNS)
    expected = RETURNS.std(ddof=1), stats.skew(RETURNS), stats.kurtosis(RETURNS, fisher=False)
    assert (found.sd, found.skew, found.kurtosis) == pytest.approx(expected)


def test_each_test_is_statsmodels():
    found = diagnose(RETURNS, fitted=2)
    boxes = acorr_ljungbox(RETURNS, [12], model_df=2), acorr_ljungbox(RETURNS**2, [10])
    assert pair(found["jarque_bera"]) == pytest.approx(tuple(stats.jarque_bera(RETURNS)))
    assert pair(found["ljung_box"]) == pytest.approx(tuple(boxes[0].iloc[0]))
    assert pair(found["ljung_box_squares"]) == pytest.approx(tuple(boxes[1].iloc[0]))
    assert pair(found["arch_lm"]) == pytest.approx(
        tuple(het_arch(RETURNS - RETURNS.mean(), 10))[:2]
    )
    assert correlogram(RETURNS, 8).values == pytest.approx(acf(RETURNS, nlags=8)[1:])


def test_adf_tells_returns_from_prices():
    prices = RETURNS.cumsum()
    # The two packages approximate the p-value differently where it is near 1.
    assert dickey_fuller(prices).statistic == pytest.approx(adfuller(prices, regression="ct")[0])
    assert dickey_fuller(RETURNS).p_value < 0.001 < 0.05 < dickey_fuller(prices).p_value


@pytest.mark.parametrize("values", [np.zeros(100), np.full(100, 0.3), RETURNS[:5], RETURNS[:1]])
def test_constant_or_short_values_have_no_tests(values):
    assert diagnose(values) == {}
    assert dickey_fuller(values) is None
    assert statistics_of(values).min == values.min()
