import numpy as np
import pytest

from engine.models.base import NoFigure
from engine.models.registry import build_model
from tests.support.models import (
    codes,
    dated,
    market,
)


def test_figures_worked_by_hand():
    fit = build_model("historical").fit(dated(np.arange(-50.0, 51)))
    forecast = fit.forecast(0.975)
    assert forecast.var == pytest.approx(47.5)
    assert forecast.es == pytest.approx((50 + 49 + 0.525 * 48) / 2.525)
    assert fit.forecast(0.975, 4).var == pytest.approx(95)


def test_a_level_beyond_the_window_is_flagged():
    fit = build_model("historical").fit(dated(market(100)))
    assert codes(fit.forecast(0.99)) == set()
    assert codes(fit.forecast(0.999)) == {"tail-unseen"}


def test_a_fund_that_never_loses_is_flagged():
    forecast = build_model("historical").fit(dated(np.linspace(0.01, 0.02, 250))).forecast(0.99)
    assert forecast.var < 0
    assert codes(forecast) == {"var-not-a-loss"}


def test_weekly_prices_are_flagged_here_and_refused_by_a_filter():
    sample = dated(market(1000) * (np.arange(1000) % 5 == 0))
    assert "window-stale" in codes(build_model("historical").fit(sample))
    with pytest.raises(NoFigure, match="zero on"):
        build_model("garch-t").fit(sample)


def test_a_return_that_is_no_number_is_refused():
    with pytest.raises(NoFigure, match="not a finite number"):
        build_model("historical").fit(dated([*market(100), np.nan]))
