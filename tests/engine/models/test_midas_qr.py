import numpy as np
import pytest
from scipy import stats

from engine.models.base import NoFigure
from engine.models.registry import build_model
from engine.series import SeriesChoice, load_samples
from tests.support.models import (
    assert_recovered,
    codes,
    dated,
    market,
    normal_shocks,
)


def test_it_recovers_its_parameters():
    lags, returns = 40, list(normal_shocks(0)[:40])
    weights = (np.arange(lags) / (lags - 1) + 1e-15) ** 4
    for shock in normal_shocks(20_000, seed=2):
        returns.append(shock * (0.3 + 0.9 * np.average(np.abs(returns[-lags:]), weights=weights)))
    fit = build_model("midas-qr", {"lags": lags, "horizon": 1}).fit(dated(returns))
    z = stats.norm.ppf(0.05)
    assert_recovered(fit.estimates(), {"b0": 0.3 * z, "b1": 0.9 * z, "kappa": 5})


def test_the_forecast_is_the_fitted_line_at_the_latest_returns():
    returns = market(1308)
    fit = build_model("midas-qr").fit(dated(returns))
    b0, b1, kappa = fit.parameters.values()
    weights = (np.arange(308) / 307 + 1e-15) ** (kappa - 1)
    forecast = fit.forecast(0.95, 22)
    assert forecast.var == pytest.approx(
        -b0 - b1 * np.average(np.abs(returns[-308:]), weights=weights)
    )
    assert forecast.es is None and "no ES" in str(forecast.reason)


def test_crossed_quantiles_are_sorted_with_a_finding():
    fit = build_model("midas-qr").fit(dated(market(600, seed=3)))
    later = fit.advance(dated([*market(600), *np.tile([40.0, -40], 100)]))
    forecasts = [later.forecast(level, 22) for level in (0.9, 0.95, 0.975, 0.99)]
    assert [f.var for f in forecasts] == sorted(f.var for f in forecasts)
    assert any("quantiles-crossed" in codes(forecast) for forecast in forecasts)


def test_600015_has_a_better_optimum_than_the_papers_and_quantiles_that_cross(shared):
    choice = SeriesChoice(["600015"], fill="interpolate")
    (sample,), _findings = load_samples(shared / "data/banks/close.csv", choice)
    fit = build_model("midas-qr").fit(sample)
    assert fit.parameters["kappa"] == pytest.approx(40, abs=1)
    inner, outer = (fit.past_var(sample, level).var[-1] for level in (0.995, 0.999))
    assert inner > outer
    inner, outer = (fit.forecast(level, 22) for level in (0.995, 0.999))
    assert inner.var <= outer.var and "quantiles-crossed" in codes(outer)


def test_it_reports_the_parameters_of_the_level_in_use_unless_one_is_set():
    assert build_model("midas-qr").aimed(0.99, 1).options.model_dump() == {
        "lags": 308,
        "confidence": 0.99,
        "horizon": 1,
    }
    assert build_model("midas-qr", {"horizon": 5}).aimed(0.99, 1).options.horizon == 5


@pytest.mark.parametrize("level", [(0.9995, 1), (0.999, 1), (0.95, 200)])
def test_a_level_that_the_window_cannot_show_has_no_figure(level):
    fit = build_model("midas-qr").fit(dated(market(900)))
    with pytest.raises(NoFigure):
        fit.forecast(*level)
