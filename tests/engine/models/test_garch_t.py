import math

import pytest

from engine.models.registry import build_model
from tests.support.models import (
    arch_fit,
    assert_recovered,
    dated,
    gjr_step,
    market,
    simulate,
    student_shocks,
)


def test_it_recovers_its_parameters():
    returns = simulate(gjr_step(0.08, 0.1, 0, 0.82), student_shocks(6000, nu=6), mu=0.1)
    estimates = build_model("garch-t").fit(dated(returns)).estimates()
    assert_recovered(estimates, {"mu": 0.1, "omega": 0.08, "alpha": 0.1, "beta": 0.82, "nu": 6})


def test_var_matches_arch():
    returns = market(3000)
    theirs = arch_fit("garch-t", returns)
    quantile = theirs.model.distribution.ppf(0.01, theirs.params.iloc[-1:])
    sd = math.sqrt(theirs.forecast(horizon=1).variance.iloc[-1, 0])
    var = build_model("garch-t").fit(dated(returns)).forecast(0.99).var
    assert var == pytest.approx(-theirs.params["mu"] - sd * quantile, rel=0.003)
