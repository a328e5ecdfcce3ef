import numpy as np
import pytest

from engine.estimation.gandh import GH
from engine.models.base import NoFigure
from engine.models.registry import build_model
from tests.support.models import (
    assert_recovered,
    codes,
    dated,
    market,
    shocks_of,
)


def test_it_recovers_its_parameters():
    truth = {"A": 0.28, "B": 3.09, "g": -0.1862, "h": 0.16}
    fit = build_model("gh").fit(dated(shocks_of(GH(**truth), 8000)))
    assert_recovered(fit.estimates(), truth)
    assert fit.forecast(0.99).var == pytest.approx(13.5911, rel=0.06)


def test_a_negative_h_is_reported_but_floored_for_var():
    fit = build_model("gh").fit(dated(np.linspace(-1, 1, 1000)))
    assert fit.parameters["h"] < 0 and "gh-floored" in codes(fit)
    assert fit.forecast(0.99).var == pytest.approx(2.3263479 * fit.parameters["B"])


def test_mostly_equal_returns_have_no_figure():
    with pytest.raises(NoFigure, match="quartiles"):
        build_model("gh").fit(dated(market(600) * (np.arange(600) % 3 == 0)))
