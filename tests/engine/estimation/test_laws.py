import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from engine.estimation.cornish_fisher import CornishFisher
from engine.estimation.gandh import GH
from engine.estimation.hermite import Hermite
from engine.estimation.laws import Empirical, Normal, Student, tail_count

SMOOTH = [
    Normal(),
    Student(4.5),
    Hermite(0.07, 0.03),
    Hermite(0.05, 0.06, 0.002),
    CornishFisher(-0.5, 2.5),
    GH(0.1, 0.8, -0.2, 0.15),
    GH(0.0, 1.0, 0.0, 0.1),
]


@pytest.mark.parametrize("law", SMOOTH, ids=lambda law: type(law).__name__)
class TestSmoothLaw:
    def test_the_cdf_undoes_the_quantile(self, law):
        levels = np.array([3e-6, 0.001, 0.01, 0.3, 0.5, 0.9, 0.9999])
        assert law.cdf(law.quantile(levels)) == pytest.approx(levels, rel=1e-9)
        assert law.cdf(float(law.quantile(0.01))) == pytest.approx(0.01, rel=1e-9)

    def test_the_density_is_the_slope_of_the_cdf(self, law):
        x = np.linspace(-4, 4, 17)
        assert law.density(x) == pytest.approx((law.cdf(x + 1e-5) - law.cdf(x - 1e-5)) / 2e-5, 1e-5)

    def test_the_tail_mean_is_the_mean_of_the_quantiles_below(self, law):
        area = integrate.quad(lambda u: law.quantile(np.exp(u)) * np.exp(u), -38, np.log(0.025))[0]
        assert law.tail_mean(0.025) == pytest.approx(area / 0.025, rel=1e-7)

    def test_the_ladder_rises(self, law):
        assert np.all(np.diff(law.ladder(10_000)) > 0)


def test_student_has_a_variance_of_one():
    assert Student(5).quantile(0.01) == pytest.approx(stats.t.ppf(0.01, 5) / stats.t.std(5))


def test_empirical_figures_worked_by_hand():
    law = Empirical(np.array([3.0, -10, 1, -4, 0, 2, -1, 5, -2, 4]))
    assert law.quantile(0.05) == pytest.approx(-10 + 0.45 * 6)
    assert law.tail_mean(0.25) == pytest.approx((-10 - 4 - 0.5 * 2) / 2.5)
    assert law.tail_mean(0.01) == -10


def test_the_tail_count_is_rounded():
    assert tail_count(500, 1 - 0.99) == 5


@given(st.lists(st.floats(-100, 100), min_size=2, max_size=60), st.floats(0.001, 0.999))
def test_the_empirical_quantile_is_percentile_inc(values, p):
    law, expected = Empirical(np.array(values)), np.quantile(values, p)
    assert law.quantile(p) == pytest.approx(expected, abs=1e-9)
    assert law.quantile(np.array([p]))[0] == pytest.approx(expected, abs=1e-9)
    assert law.tail_mean(p) <= expected + 1e-9
