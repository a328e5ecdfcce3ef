import numpy as np
import pytest
from scipy import integrate, stats

from engine.estimation.laws import Empirical
from engine.estimation.pareto import ParetoTail, fit_pareto

BODY = Empirical(np.random.default_rng(1).standard_normal(1000))


def tail(xi):
    return ParetoTail(BODY, -BODY.quantile(0.1), xi, 0.6, 0.1)


@pytest.mark.parametrize("xi", [-0.3, 0.0, 0.25, 0.8])
def test_the_fit_is_scipys_or_better(xi):
    excesses = stats.genpareto.rvs(xi, scale=2, size=400, random_state=3)
    fit = fit_pareto(excesses)
    shape, _location, scale = stats.genpareto.fit(excesses, floc=0)
    assert fit.named(fit.point.x) == pytest.approx({"xi": shape, "scale": scale}, abs=1e-3)
    assert -1e-9 < fit.loglik - stats.genpareto.logpdf(excesses, shape, scale=scale).sum() < 1e-4
    assert fit.standard_errors()["xi"] == pytest.approx((1 + shape) / 20, rel=0.2)


@pytest.mark.parametrize("xi", [-0.3, 0.0, 0.25])
def test_var_and_es_beyond_the_threshold(xi):
    law = tail(xi)
    reference = stats.genpareto(xi, law.threshold, 0.6)
    assert -law.quantile(0.01) == pytest.approx(reference.isf(0.1))
    assert -law.tail_mean(0.01) == pytest.approx(integrate.quad(reference.isf, 0, 0.1)[0] / 0.1)
    assert law.cdf(law.quantile(0.01)) == pytest.approx(0.01)
    assert law.density(np.array([-2.0]))[0] == pytest.approx(0.1 * reference.pdf(2))


def test_a_level_inside_the_threshold_takes_the_observations():
    law = tail(0.2)
    assert law.quantile(0.2) == BODY.quantile(0.2)
    assert law.tail_mean(0.2) == pytest.approx(
        (law.tail_mean(0.1) + BODY.ordered[100:200].mean()) / 2
    )
    assert np.all(np.diff(law.quantile(np.linspace(0.09, 0.11, 201))) >= 0)


def test_es_needs_a_tail_index_below_one():
    assert tail(1.0).tail_mean(0.01) is None
