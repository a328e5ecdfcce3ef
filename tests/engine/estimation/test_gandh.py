from dataclasses import astuple

import numpy as np
import pytest

from engine.estimation.gandh import GH, fit_gh
from engine.estimation.laws import midpoints

PAPER = GH(0.0028, 0.0309, -0.1862, 0.16)


def test_the_known_answer():
    losses = -PAPER.quantile(np.array([0.05, 0.01, 0.001]))
    assert losses == pytest.approx([0.071039, 0.135911, 0.274312], abs=1e-6)


@pytest.mark.parametrize("law", [PAPER, GH(0, 1, 0, 0), GH(1, 2, 0.4, 0.05)])
def test_a_fit_to_the_laws_own_quantiles_returns_it(law):
    assert astuple(fit_gh(law.quantile(midpoints(200_000)))) == pytest.approx(
        astuple(law), abs=5e-4
    )


def test_a_negative_h_bends_back_until_it_is_floored():
    bent, levels = GH(0, 0.03, -0.1, -0.3645), np.array([0.05, 0.01, 0.001])
    assert not np.all(np.diff(bent.quantile(levels)) < 0)
    assert np.all(np.diff(bent.floored().quantile(levels)) < 0)


def test_a_tail_without_a_mean():
    assert GH(0, 1, 0, 1.1).tail_mean(0.01) is None
