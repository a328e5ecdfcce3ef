import numpy as np
import pytest
from scipy import optimize

from engine.estimation.filters import STUDENT, Aparch, Garch, Gjr
from engine.estimation.kernels.layout import CAP
from engine.estimation.maximum import climb, evaluate, on_cap
from engine.estimation.search import search
from engine.models.parts.problem import FilterProblem
from engine.models.parts.screening import screen
from engine.models.registry import build_model
from engine.models.sample import Sample
from tests.support.models import arch_fit, log_returns, loglik_at, market, normal_shocks

TRENDING = normal_shocks(800) * np.geomspace(0.2, 5, 1000)


def best(spec, returns):
    problem = FilterProblem.of(spec, screen(Sample(returns), 250, 500))
    return search(problem).best, problem.data


@pytest.mark.parametrize(
    "spec",
    [Garch(STUDENT), Garch(p=2, q=2), Gjr(), Aparch()],
    ids=lambda spec: "-".join(spec.names),
)
@pytest.mark.parametrize("returns", [market(1000), TRENDING], ids=["inside", "on the cap"])
def test_scipy_finds_nothing_higher(spec, returns):
    (point, data), region = best(spec, returns), spec.region

    def objective(x):
        trial, slope = evaluate(x, data)
        return -trial.loglik / 1000, -slope / 1000

    rival = optimize.minimize(
        objective,
        next(spec.starts(data)),
        jac=True,
        method="SLSQP",
        bounds=optimize.Bounds(region.lower, region.upper),
        constraints=optimize.LinearConstraint(region.persistence, ub=CAP),
        options={"ftol": 1e-13, "maxiter": 500},
    )
    assert point.converged
    assert point.loglik >= -1000 * rival.fun - 1e-6
    assert region.persistence @ point.x <= CAP + 1e-12
    assert isinstance(spec, Aparch) or on_cap(point.x, region) == (returns is TRENDING)


def test_a_start_on_the_cap_does_not_stick_there():
    spec = Garch(STUDENT)
    point, data = best(spec, market(1000))
    stuck = np.array([0, 1e-9, 0.1, CAP - 0.1, 0.2])
    assert climb(stuck, data, spec.region).loglik == pytest.approx(point.loglik, abs=1e-8)


@pytest.mark.parametrize("id", ["garch-t", "gjr-fhs", "egarch-cf", "aparch-normal"])
@pytest.mark.parametrize("file", ["sp500.csv", "cmb.csv"])
def test_daily_warm_starts_keep_up_with_arch(shared, id, file):
    returns, model, fit = log_returns(shared / "data/series" / file), build_model(id), None
    for stop in range(len(returns) - 1000, len(returns)):
        window = returns[stop - 1000 : stop]
        fit = model.fit(Sample(window), fit)
        assert fit.converged
        if stop % 100 == 0:
            theirs = loglik_at(id, window, arch_fit(id, window).params.to_numpy())
            assert fit.estimates().loglik >= theirs - 0.01


@pytest.mark.parametrize(("id", "seed"), [("gjr-fhs", 370), ("garch-normal", 61), ("garch-t", 403)])
def test_rounding_does_not_choose_the_maximum_of_returns_that_never_cluster(id, seed):
    returns, model = np.random.default_rng(seed).standard_t(5, 1000), build_model(id)
    figures = [
        model.fit(Sample(returns * (1 + steps * 2.0**-52))).forecast(0.99).var
        for steps in np.random.default_rng(1).integers(-50, 50, (8, 1000))
    ]
    assert figures == pytest.approx([model.fit(Sample(returns)).forecast(0.99).var] * 8, rel=1e-6)
