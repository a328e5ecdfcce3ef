import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from engine.estimation.cornish_fisher import CornishFisher, egarch_kurtosis


def test_the_known_answers():
    kurtosis = egarch_kurtosis(0.291, -0.735 * 0.291, 0.916)
    assert kurtosis == pytest.approx(5.88048, abs=1e-5)
    assert -CornishFisher(0, kurtosis - 3).quantile(0.01) == pytest.approx(2.99977, abs=1e-5)


def test_the_expansion_as_it_is_printed():
    z, s, k = stats.norm.ppf(0.01), -0.6, 2.2
    q = z + s * (z**2 - 1) / 6 + k * (z**3 - 3 * z) / 24 - s**2 * (2 * z**3 - 5 * z) / 36
    assert CornishFisher(s, k).quantile(0.01) == pytest.approx(q)


def test_without_shocks_the_kurtosis_is_the_normals():
    assert egarch_kurtosis(0, 0, 0.9) == pytest.approx(3)
    assert math.isfinite(egarch_kurtosis(1, -1, 1 - 1e-6))


@given(st.floats(-6, 6), st.floats(-2, 300))
def test_moments_are_moved_only_when_the_expansion_would_bend(s, k):
    law = CornishFisher(s, k).monotone()
    assert np.all(np.diff(law.quantile(np.linspace(1e-4, 1 - 1e-4, 500))) > -1e-9)
    bend = 27 * k**2 - (216 + 66 * s**2) * k + 40 * s**4 + 336 * s**2
    if bend < -1e-6 and abs(s) <= 6 * (math.sqrt(2) - 1):
        assert law == CornishFisher(s, k)
