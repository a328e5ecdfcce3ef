import numpy as np
import pytest
from arch import arch_model

from engine.estimation.hermite import Hermite
from engine.estimation.laws import Student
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
    returns = simulate(aparch_step(**truth), shocks_of(Hermite(0.08, 0.04, 0.005), 10_000))
    estimates = build_model("aparch-pet").fit(dated(returns)).estimates()
    assert_recovered(estimates, {**truth, "d1": 0.08, "d2": 0.04, "d3": 0.005})


def test_china_merchants_bank_and_the_ranking(shared):
    sample = dated(log_returns(shared / "data/series/cmb.csv"))
    ids = ("aparch-normal", "aparch-pes", "aparch-pet", "garch-t")
    fits = [build_model(id).fit(sample).estimates() for id in ids]
    expected = {"gamma": -0.1941, "delta": 1.33676, "d1": 0.09688, "d2": 0, "d3": 0.00449}
    assert {name: fits[2].parameters[name] for name in expected} == pytest.approx(
        expected, abs=1e-3
    )
    assert [fit.loglik for fit in fits] == sorted(fit.loglik for fit in fits)


def test_student_t_fits_the_papers_series_better_still(shared):
    """No model of ours is APARCH-t, so arch gives the volatility and we give the law."""
    returns = log_returns(shared / "data/series/cmb.csv")
    theirs = arch_model(returns, vol="APARCH", o=1, dist="t").fit(disp="off")
    densities = Student(theirs.params["nu"]).density(theirs.std_resid)
    loglik = np.log(densities / theirs.conditional_volatility).sum()
    assert loglik == pytest.approx(-7878, abs=0.5)
    assert loglik > build_model("aparch-pet").fit(dated(returns)).estimates().loglik
