import math

import numpy as np
import pytest

from engine.models.registry import build_model
from tests.support.models import (
    arch_fit,
    assert_recovered,
    codes,
    dated,
    gjr_step,
    market,
    normal_shocks,
    simulate,
)


def ar_arch(days):
    """AR(1) with a weight of 0.4, and ARCH(1) errors."""
    returns = simulate(gjr_step(0.6, 0.4, 0, 0), normal_shocks(days))
    for day in range(1, days):
        returns[day] += 0.4 * returns[day - 1]
    return returns


def test_it_recovers_its_parameters():
    returns = simulate(gjr_step(0.08, 0.1, 0, 0.82), normal_shocks(6000), mu=0.1)
    estimates = build_model("garch-normal").fit(dated(returns)).estimates()
    assert_recovered(estimates, {"mu": 0.1, "omega": 0.08, "alpha": 0.1, "beta": 0.82})


def test_the_benchmark_log_likelihood(shared):
    returns = np.loadtxt(shared / "data/series/dmbp_returns.csv", skiprows=1)
    loglik = build_model("garch-normal").fit(dated(returns)).estimates().loglik
    assert loglik == pytest.approx(-1106.608, abs=5e-4)


def test_a_higher_order_matches_arch():
    returns = ar_arch(3000) + 0.5 * market(3000, seed=2)
    fit = build_model("garch-normal", {"ar": 2, "p": 1, "q": 2}).fit(dated(returns))
    theirs = arch_fit("garch-normal", returns, mean="AR", lags=2, p=2, q=1)
    assert list(fit.parameters.values()) == pytest.approx(list(theirs.params), abs=0.005)
    ahead = theirs.forecast(horizon=1)
    var = 2.3263479 * math.sqrt(ahead.variance.iloc[-1, 0]) - ahead.mean.iloc[-1, 0]
    assert fit.forecast(0.99).var == pytest.approx(var, rel=0.002)


def test_bic_chooses_the_true_orders():
    model, sample = build_model("garch-normal", {"select": "bic"}), dated(ar_arch(2000))
    estimates = model.fit(sample).estimates()
    assert str(estimates.note) == "AR(1)-GARCH(0,1)"
    assert_recovered(estimates, {"ar1": 0.4, "omega": 0.6, "alpha": 0.4})
    logliks = {(s.ar, s.p, s.q): s.loglik for s in model.compare_orders(sample)}
    for (ar, p, q), loglik in logliks.items():
        for wider in ((ar + 1, p, q), (ar, p + 1, q), (ar, p, q + 1)):
            assert logliks.get(wider, math.inf) > loglik - 1e-6


def test_simulated_paths_have_the_variance_that_the_recursion_implies():
    fit = build_model("garch-normal", {"ar": 1}).fit(dated(ar_arch(1000)))
    named, variance, total = fit.parameters, fit.volatility[-1] ** 2, 0
    for later in range(9, -1, -1):
        total += variance * sum(named["ar1"] ** k for k in range(later + 1)) ** 2
        variance = named["omega"] + (named["alpha"] + named["beta"]) * variance
    sums = fit.dynamics().simulate(fit.tail.law, 10, seed=1).values
    assert sums.var() == pytest.approx(total, rel=0.02)


def test_an_explosive_series_stays_stationary_and_is_flagged():
    fit = build_model("garch-normal").fit(dated(normal_shocks(800) * np.geomspace(0.2, 5, 1000)))
    assert fit.parameters["alpha"] + fit.parameters["beta"] == pytest.approx(1 - 1e-6, abs=1e-12)
    assert "fit-persistent" in codes(fit)
    assert fit.estimates().standard_errors["beta"] is None


def test_a_search_that_does_not_converge_says_so(monkeypatch):
    monkeypatch.setattr("engine.estimation.maximum._CONVERGED", -1.0)
    fit = build_model("garch-normal").fit(dated(market(600)))
    assert not fit.estimates().converged and "fit-not-converged" in codes(fit)


def test_between_refits_the_estimates_are_held_and_the_volatility_moves():
    returns = market(1001)
    fit = build_model("garch-normal").fit(dated(returns[:-1]))
    named, moved = fit.parameters, fit.advance(dated(returns[1:]))
    shock = named["alpha"] * (returns[-1] - named["mu"]) ** 2
    expected = named["omega"] + shock + named["beta"] * fit.volatility[-1] ** 2
    assert moved.parameters == named
    assert moved.volatility[-1] ** 2 == pytest.approx(expected)
