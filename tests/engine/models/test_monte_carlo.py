import numpy as np
import pytest
from scipy import stats

from engine.models.registry import build_model
from tests.support.models import (
    book,
    dated,
    student_shocks,
)


def test_it_agrees_with_joint_draws_of_the_positions():
    sample = book(5000, positions=4)
    fit = build_model("monte-carlo").fit(sample)
    nu = fit.parameters["nu"]
    joint = stats.multivariate_t(shape=np.cov(sample.parts.T) * (nu - 2) / nu, df=nu, seed=1)
    losses = -joint.rvs(400_000).sum(axis=1)
    assert fit.forecast(0.99).var == pytest.approx(np.quantile(losses, 0.99), rel=0.025)


def test_it_recovers_the_degrees_of_freedom():
    fit = build_model("monte-carlo").fit(dated(2 * student_shocks(20_000, nu=6)))
    assert fit.parameters == pytest.approx({"sd": 2, "nu": 6, "shrinkage": 0}, rel=0.03)


def test_between_refits_it_follows_the_variance():
    sample = book(300)
    fit, later = build_model("monte-carlo").fit(sample.before(250, 250)), sample.last(250)
    growth = later.returns.std() / sample.returns[:250].std()
    assert fit.advance(later).forecast(0.99).var == pytest.approx(growth * fit.forecast(0.99).var)
