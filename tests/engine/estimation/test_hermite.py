import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate

from engine.estimation.filters import shock_mean
from engine.estimation.hermite import Hermite

LAW = Hermite(0.05, 0.06, 0.002)


def expected(function):
    return sum(
        integrate.quad(lambda x: function(x) * LAW.density(x), *s)[0] for s in ((-12, 0), (0, 12))
    )


def test_the_known_answers():
    assert LAW.raw_sd**2 == pytest.approx(1.7387256855, abs=1e-10)
    assert expected(lambda x: x**4) == pytest.approx(4.638897, abs=1e-6)
    assert LAW.cdf(-2 / LAW.raw_sd) == pytest.approx(0.0516666978, abs=1e-10)
    quantiles = LAW.quantile(np.array([0.95, 0.99]))
    assert quantiles == pytest.approx([1.541076, 2.850923], abs=1e-6)
    assert quantiles * LAW.raw_sd == pytest.approx([2.032074, 3.759248], abs=1e-6)


def test_the_law_is_standardised():
    assert [expected(lambda x, k=k: x**k) for k in range(3)] == pytest.approx([1, 0, 1], abs=1e-9)


def test_the_mean_shock_matches_integration():
    shape = [6 * 0.05**2, 24 * 0.06**2, 720 * 0.002**2]
    exact = expected(lambda z: (abs(z) - 0.3 * z) ** 1.4)
    assert shock_mean(0.3, 1.4, shape) == pytest.approx(exact, rel=1e-8)


@given(st.floats(0, 0.408), st.floats(0, 0.204), st.floats(0, 0.0372), st.floats(1e-7, 0.999))
def test_the_quantile_is_exact_over_all_that_a_fit_may_reach(d1, d2, d3, p):
    law = Hermite(d1, d2, d3)
    assert law.cdf(law.quantile(p)) == pytest.approx(p, rel=1e-9)
