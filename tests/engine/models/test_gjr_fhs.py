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


def test_it_recovers_its_parameters():
    truth = {"omega": 0.05, "alpha": 0.04, "gamma": 0.1, "beta": 0.86}
    returns = simulate(gjr_step(**truth), normal_shocks(8000))
    assert_recovered(build_model("gjr-fhs").fit(dated(returns)).estimates(), truth)


def test_var_matches_archs_filter_and_residuals():
    returns = market(3000)
    theirs, fit = arch_fit("gjr-fhs", returns), build_model("gjr-fhs").fit(dated(returns))
    sd = math.sqrt(theirs.forecast(horizon=1).variance.iloc[-1, 0])
    var = -theirs.params["mu"] - sd * np.quantile(theirs.std_resid, 0.01)
    assert fit.forecast(0.99).var == pytest.approx(var, rel=0.005)
    paths = theirs.forecast(
        horizon=10, method="bootstrap", simulations=60_000, random_state=np.random.RandomState(1)
    )
    var = -np.quantile(paths.simulations.values[-1].sum(axis=1), 0.01)
    assert fit.forecast(0.99, 10).var == pytest.approx(var, rel=0.04)


def test_an_estimate_on_a_bound_is_named():
    returns = simulate(gjr_step(0.05, -0.0, 0.2, 0.85), normal_shocks(1000, seed=3))
    fit = build_model("gjr-fhs").fit(dated(returns))
    assert fit.parameters["alpha"] == 0 and "fit-on-bound" in codes(fit)
    errors = fit.estimates().standard_errors
    assert errors["alpha"] is None and errors["gamma"] > 0
