import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

from engine.estimation.kernels.quantile import quantile_lines
from engine.estimation.midas_quantile import Regression
from tests.support.models import market


def least_loss(x, y, p):
    """By the dual linear programme."""
    design = np.vstack([np.ones(len(x)), x])
    return -optimize.linprog(-y, A_eq=design, b_eq=[0, 0], bounds=(p - 1, p)).fun


@given(st.integers(0, 10**6), st.sampled_from([0.01, 0.05, 0.5]), st.sampled_from([0, 1, 12]))
def test_the_line_is_exact_even_with_ties(seed, p, decimals):
    x, y = np.random.default_rng(seed).standard_normal((2, 80)).round(decimals)
    loss, b0, b1 = quantile_lines(x[None].copy(), y.copy(), p)[0]
    misses = y - b0 - b1 * x
    assert loss == pytest.approx(np.maximum(p * misses, (p - 1) * misses).sum())
    assert loss == pytest.approx(least_loss(x, y, p), abs=1e-7)


def test_the_rows_as_the_formula_has_them():
    returns, lags, t = market(100), 10, 37
    regression = Regression(returns, lags)
    weights = [((lags - d) / (lags - 1) + 1e-15) ** 2 for d in range(1, lags + 1)]
    expected = np.average([abs(returns[t - d]) for d in range(1, lags + 1)], weights=weights)
    assert regression.regressors(np.array([3.0]))[0, t - lags] == pytest.approx(expected)
    assert regression.outcomes(22)[t - lags] == pytest.approx(returns[t : t + 22].sum())
    assert len(regression.outcomes(22)) == 100 - lags - 21


def test_the_profile_finds_what_a_fine_grid_finds():
    regression = Regression(market(900), 100)
    fine = regression.regressors(np.geomspace(1, 100, 1500))
    least = quantile_lines(fine, regression.outcomes(5), 0.05)[:, 0].min()
    assert regression.solve(0.05, 5).loss <= least + 1e-3
