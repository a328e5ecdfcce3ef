import pytest
from scipy import stats

from engine.models.base import NoFigure
from engine.models.registry import build_model
from tests.support.models import (
    assert_recovered,
    codes,
    dated,
    egarch_step,
    market,
    normal_shocks,
    simulate,
    student_shocks,
)

TRUTH = {"omega": 0.05, "alpha": 0.18, "gamma": -0.08, "beta": 0.95}
SAMPLE = dated(simulate(egarch_step(**TRUTH), normal_shocks(6000)))


def test_it_recovers_its_parameters():
    assert_recovered(build_model("egarch-cf").fit(SAMPLE).estimates(), TRUTH)


def test_the_moments_are_the_residuals():
    fit = build_model("egarch-cf").fit(dated(market(1000)))
    residuals, z = fit.in_sample().residuals, stats.norm.ppf(0.01)
    s, k = stats.skew(residuals), stats.kurtosis(residuals)
    q = z + s * (z**2 - 1) / 6 + k * (z**3 - 3 * z) / 24 - s**2 * (2 * z**3 - 5 * z) / 36
    assert fit.forecast(0.99).var == pytest.approx(-fit.parameters["mu"] - fit.volatility[-1] * q)


def test_the_papers_moments_are_those_of_the_simulated_process():
    named = build_model("egarch-cf", {"moments": "model"}).fit(SAMPLE).parameters
    step = egarch_step(*(named[name] for name in TRUTH))
    kurtosis = stats.kurtosis(simulate(step, normal_shocks(300_000, seed=2)), fisher=False)
    assert (named["skew"], named["kurtosis"]) == pytest.approx((0, kurtosis), rel=0.04)
    with pytest.raises(NoFigure, match="order"):
        build_model("egarch-cf", {"moments": "model", "p": 2}).fit(SAMPLE)


def test_moments_beyond_the_expansion_are_moved_with_a_finding():
    fit = build_model("egarch-cf").fit(dated(student_shocks(1800, nu=2.5)))
    assert "moments-limited" in codes(fit)
    assert fit.parameters["kurtosis"] < 15


def test_the_orders_are_compared_up_to_two():
    scores = build_model("egarch-cf").compare_orders(SAMPLE)
    assert [(score.p, score.q) for score in scores] == [(1, 1), (1, 2), (2, 1), (2, 2)]
    assert min(scores, key=lambda score: score.bic) is scores[0]
    assert scores[3].loglik >= max(score.loglik for score in scores) - 1e-6
