import pytest
from scipy import stats

from engine.models.registry import build_model
from tests.support.models import (
    assert_recovered,
    dated,
    market,
    normal_shocks,
)


def test_z_times_the_sample_deviation_whatever_the_mean():
    returns = market(250) + 1
    fit, sd = build_model("normal").fit(dated(returns)), returns.std(ddof=1)
    assert fit.forecast(0.99).var == pytest.approx(2.3263479 * sd)
    assert fit.forecast(0.975).es == pytest.approx(2.3378028 * sd)
    assert fit.estimates().loglik == pytest.approx(stats.norm.logpdf(returns, scale=sd).sum())


def test_it_recovers_the_deviation():
    assert_recovered(
        build_model("normal").fit(dated(2 * normal_shocks(800))).estimates(), {"sd": 2}
    )
