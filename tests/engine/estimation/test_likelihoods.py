"""The kernels against recursions written plainly, and their gradients against differences."""

import math

import numpy as np
import pytest
from scipy import stats

from engine.estimation.filters import NORMAL, PES, PET, STUDENT, Aparch, Egarch, Garch, Gjr
from engine.estimation.kernels.layout import PARETO, Data
from engine.estimation.maximum import evaluate
from engine.models.registry import build_model
from tests.support.models import aparch_step, dated, egarch_step, gjr_step, macro, market

RETURNS = market(400)
# Within 0.001 of zero the kernels round the corner of |e|, which the plain recursions do not.
RETURNS = RETURNS[np.abs(RETURNS - 0.05) > 0.002]
SPECS = [
    Garch(),
    Garch(STUDENT, 2, 2, 3),
    Garch(NORMAL, 1, 0, 1),
    Gjr(),
    Egarch(),
    Egarch(p=2, q=2),
    Egarch(p=1, q=2),
    Aparch(),
    Aparch(PES),
    Aparch(PET),
]


def trial(spec):
    data = spec.data(RETURNS, spec.ar)
    x = next(spec.starts(data))
    x += np.random.default_rng(1).uniform(0, 0.004, len(x))
    x[0] = 0.05
    return x, data


def assert_gradient(x, data):
    def slope(step):
        return (evaluate(x + step, data)[0].loglik - evaluate(x - step, data)[0].loglik) / 2e-6

    expected = [slope(step) for step in 1e-6 * np.eye(len(x))]
    assert evaluate(x, data)[1] == pytest.approx(expected, rel=2e-6, abs=2e-6)


@pytest.mark.parametrize("spec", SPECS, ids=lambda spec: "-".join(spec.names))
def test_the_gradient(spec):
    assert_gradient(*trial(spec))


@pytest.mark.parametrize("xi", [-0.1, 1e-6, 0.4])
def test_the_pareto_gradient(xi):
    assert_gradient(np.array([xi, 0.3]), Data(PARETO, np.abs(RETURNS)))


@pytest.mark.parametrize("driver", ["realised", "macro"])
def test_the_midas_gradient(driver):
    model = build_model("garch-midas", {"driver": driver, "block": 10, "lags": 6})
    window = dated(RETURNS, macro=macro())
    problem = model.problem(window, model.screened(window), None)
    assert_gradient(next(iter(problem.starts())), problem.data)


@pytest.mark.parametrize(
    "spec",
    [Garch(STUDENT), Gjr(), Egarch(), Aparch(), Aparch(PET)],
    ids=lambda spec: "-".join(spec.names),
)
def test_the_likelihood_is_that_of_the_plain_recursion(spec):
    x, data = trial(spec)
    named, errors = spec.named(x, 1.0), RETURNS - 0.05
    own = {name: named.get(name, 0.0) for name in ("omega", "alpha", "gamma", "beta")}
    mean_square = np.mean(errors**2)
    if isinstance(spec, Egarch):
        step, first = egarch_step(**own), math.exp(own["omega"]) * mean_square ** own["beta"]
    else:
        delta = named.get("delta", 2)
        step = aparch_step(**own, delta=delta) if isinstance(spec, Aparch) else gjr_step(**own)
        first = np.mean([step(e, mean_square) ** (delta / 2) for e in errors]) ** (2 / delta)
    variances = [first]
    for error in errors:
        variances.append(step(error, variances[-1]))
    sd = np.sqrt(variances[:-1])
    law = stats.t(named["nu"], scale=1 / stats.t.std(named["nu"])) if "nu" in named else stats.norm
    densities = spec.law(x).density(errors / sd) if "d1" in named else law.pdf(errors / sd)
    point, _slope = evaluate(x, data)
    assert point.variance == pytest.approx(variances, rel=1e-11)
    assert point.loglik == pytest.approx(np.log(densities / sd).sum(), rel=1e-11)


@pytest.mark.parametrize("spec", SPECS, ids=lambda spec: "-".join(spec.names))
def test_a_simulated_step_is_the_kernels_step(spec):
    x, data = trial(spec)
    point, _slope = evaluate(x, data)
    errors, variances = list(point.errors[-5:, None]), list(point.variance[-6:-1, None])
    step = spec.next_variance(spec.named(x, 1.0), errors, variances)
    assert step[0] == pytest.approx(point.variance[-1])
