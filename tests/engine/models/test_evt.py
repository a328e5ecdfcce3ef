import numpy as np
import pytest
from scipy import stats

from engine.models.base import NoFigure
from engine.models.registry import build_model
from tests.support.models import (
    assert_recovered,
    codes,
    dated,
    market,
    normal_shocks,
)


def test_var_by_the_formula_at_scipys_estimates():
    losses = -market(1000)
    threshold = np.quantile(losses, 0.9)
    xi, _location, scale = stats.genpareto.fit(losses[losses > threshold] - threshold, floc=0)
    expected = threshold + scale / xi * ((1000 * 0.01 / 100) ** -xi - 1)
    assert build_model("evt").fit(dated(-losses)).forecast(0.99).var == pytest.approx(
        expected, 1e-4
    )


def test_it_recovers_the_tail_index():
    losses = stats.genpareto.rvs(0.3, size=20_000, random_state=1)
    estimates = build_model("evt").fit(dated(-losses)).estimates()
    assert_recovered(estimates, {"xi": 0.3, "scale": 1 + 0.3 * estimates.parameters["threshold"]})


def test_a_tail_without_a_mean_has_var_but_no_es():
    losses = stats.genpareto.rvs(1.6, size=1000, random_state=1)
    forecast = build_model("evt").fit(dated(-losses)).forecast(0.99)
    assert forecast.var > 0 and forecast.es is None and "too heavy" in str(forecast.reason)


def test_a_price_limit_holds_the_index_on_its_bound():
    fit = build_model("evt").fit(dated(np.clip(6 * normal_shocks(800), -10, 10)))
    assert "tail-on-bound" in codes(fit)
    assert fit.estimates().standard_errors["xi"] is None


def test_too_few_losses_beyond_the_threshold():
    with pytest.raises(NoFigure, match="beyond the threshold"):
        build_model("evt", {"threshold": 0.99}).fit(dated(market(500)))
