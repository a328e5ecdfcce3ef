import numpy as np
import pytest

from engine.models.registry import build_model
from tests.support.models import (
    aparch_step,
    assert_recovered,
    dated,
    log_returns,
    normal_shocks,
    simulate,
)


def test_it_recovers_its_parameters():
    truth = {"omega": 0.04, "alpha": 0.1, "gamma": 0.3, "beta": 0.87, "delta": 1.4}
    returns = simulate(aparch_step(**truth), normal_shocks(8000))
    assert_recovered(build_model("aparch-normal").fit(dated(returns)).estimates(), truth)


def test_the_benchmark_log_likelihood(shared):
    path = shared / "data/series/nikkei_returns.csv"
    fit = build_model("aparch-normal").fit(
        dated(np.loadtxt(path, delimiter=",", skiprows=1, usecols=1))
    )
    assert fit.estimates().loglik == pytest.approx(-6549.458, abs=2e-3)


def test_alpha_and_beta_may_sum_to_more_than_one(shared):
    fit = build_model("aparch-normal").fit(dated(log_returns(shared / "data/series/cmb.csv")))
    expected = {
        "omega": 0.02283,
        "alpha": 0.0611,
        "gamma": -0.06443,
        "beta": 0.94444,
        "delta": 1.33829,
    }
    assert {name: fit.parameters[name] for name in expected} == pytest.approx(expected, abs=5e-4)
    assert (
        fit.parameters["alpha"] + fit.parameters["beta"]
        > 1
        > fit.estimates().derived["persistence"]
    )
