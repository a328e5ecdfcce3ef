import pytest

from engine.estimation.hermite import Hermite
from engine.models.registry import build_model
from tests.support.models import (
    aparch_step,
    assert_recovered,
    dated,
    log_returns,
    shocks_of,
    simulate,
)


def test_it_recovers_its_parameters():
    truth = {"omega": 0.04, "alpha": 0.1, "gamma": 0.3, "beta": 0.87, "delta": 1.4}
    returns = simulate(aparch_step(**truth), shocks_of(Hermite(0.08, 0.04), 10_000))
    estimates = build_model("aparch-pes").fit(dated(returns)).estimates()
    assert_recovered(estimates, {**truth, "d1": 0.08, "d2": 0.04})


def test_china_merchants_bank(shared):
    fit = build_model("aparch-pes").fit(dated(log_returns(shared / "data/series/cmb.csv")))
    expected = {"gamma": -0.16679, "delta": 1.29108, "d1": 0.07484, "d2": 0.02957}
    assert {name: fit.parameters[name] for name in expected} == pytest.approx(expected, abs=1e-3)
