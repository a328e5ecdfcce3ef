import pytest
from scipy import stats

from engine.models.registry import build_model
from tests.support.models import (
    assert_recovered,
    dated,
    market,
)


def test_it_is_the_extreme_value_model_on_the_filters_residuals():
    sample = dated(market(1000))
    filtered = build_model("gjr-fhs").fit(sample)
    tail = build_model("evt").fit(dated(filtered.in_sample().residuals)).forecast(0.999)
    forecast = build_model("gjr-evt").fit(sample).forecast(0.999)
    mu, sd = filtered.parameters["mu"], filtered.volatility[-1]
    assert (forecast.var, forecast.es) == pytest.approx((sd * tail.var - mu, sd * tail.es - mu))


def test_it_recovers_the_filter_and_the_true_quantile():
    fit = build_model("gjr-evt").fit(dated(market(20_000)))
    assert_recovered(fit.estimates(), {"gamma": 0.1, "beta": 0.86}, errors=5)
    quantile = stats.t.ppf(0.005, 6) / stats.t.std(6)
    assert fit.in_sample().law.quantile(0.005) == pytest.approx(quantile, rel=0.05)
