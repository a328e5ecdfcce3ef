import math
from dataclasses import replace

import numpy as np
import pytest

from engine.models.base import NoFigure
from engine.models.garch_midas import split_var
from engine.models.registry import build_model
from tests.support.models import (
    assert_recovered,
    codes,
    dated,
    gjr_step,
    macro,
    market,
    midas_returns,
    normal_shocks,
    simulate,
)

TRUTH = {"mu": 0.1, "alpha": 0.12, "beta": 0.7, "theta": 0.03, "w": 5.0, "m": 0.4}


def test_it_recovers_its_parameters():
    returns, _tau, _variance = midas_returns(20_000, **TRUTH)
    assert_recovered(build_model("garch-midas").fit(dated(returns)).estimates(), TRUTH)


@pytest.mark.parametrize("days", [22 * 50, 22 * 50 + 7])
def test_the_forecast_follows_the_plain_recursion(days):
    returns = midas_returns(days, **TRUTH)[0]
    fit = build_model("garch-midas").fit(dated(returns))
    _returns, tau, variance = midas_returns(days, **fit.parameters, given=returns)
    mu, estimates = fit.parameters["mu"], fit.estimates()
    quantile = np.quantile((returns[330:] - mu) / np.sqrt(variance[:-1]), 0.01)
    var = fit.forecast(0.99).var
    assert var == pytest.approx(-mu - quantile * math.sqrt(variance[-1]))
    assert split_var(estimates, var)[0] == pytest.approx(-mu - quantile * math.sqrt(tau[-1]))
    share = np.log(tau[:-1]).var() / np.log(variance[:-1]).var()
    assert estimates.derived["long_run_share"] == pytest.approx(share)
    assert estimates.observations == days - 330


def driven_by_macro(days):
    """Six lags with w = 3, a publication lag of one month, θ = 0.8 and m = −1."""
    series, sample = macro(), dated(simulate(gjr_step(0.2, 0.1, 0, 0.7), normal_shocks(days)))
    weights = (1 - np.arange(1, 7) / 6 + 1e-15) ** 2
    months = np.searchsorted(series.dates, sample.dates, "right") - 1
    driver = series.values[months[:, None] - 1 - np.arange(1, 7)] @ weights / weights.sum()
    return replace(sample, returns=sample.returns * np.exp((0.8 * driver - 1) / 2), macro=series)


def test_it_recovers_the_effect_of_a_macro_series():
    estimates = build_model("garch-midas", {"lags": 6}).fit(driven_by_macro(8000)).estimates()
    assert_recovered(estimates, {"alpha": 0.1, "beta": 0.7, "theta": 0.8, "w": 3, "m": -1})
    assert "macro" in str(estimates.note)


def test_no_macro_figure_is_seen_before_it_is_published():
    sample, model = driven_by_macro(1000), build_model("garch-midas", {"lags": 6})
    assert str(sample.dates[-1]) == "2013-11-01"

    def var_with_another(month):
        changed = sample.macro.dates >= np.datetime64(month)
        series = replace(sample.macro, values=sample.macro.values + 5 * changed)
        return model.fit(replace(sample, macro=series)).forecast(0.99).var

    assert var_with_another("2013-10") == model.fit(sample).forecast(0.99).var
    assert var_with_another("2013-09") != model.fit(sample).forecast(0.99).var


def test_a_macro_series_that_is_missing_late_or_short():
    sample, model = driven_by_macro(1000), build_model("garch-midas", {"driver": "macro"})

    def between(first, last):
        dates, values = sample.macro.dates, sample.macro.values
        kept = (dates >= np.datetime64(first)) & (dates <= np.datetime64(last))
        return replace(sample, macro=replace(sample.macro, dates=dates[kept], values=values[kept]))

    with pytest.raises(NoFigure, match="macro series"):
        model.fit(replace(sample, macro=None))
    with pytest.raises(NoFigure) as failure:
        model.fit(between("2000-01", "2013-06"))
    assert "no value for 2013-09" in str(failure.value.reason)
    with pytest.raises(NoFigure, match="no value"):
        model.fit(between("2050-01", "2040-01"))
    assert "macro-short" in codes(model.fit(between("2010-01", "2020-01")))


def test_overlapping_sums_give_estimates_but_no_forecast():
    fit = build_model("garch-midas", {"sums": 22, "block": 3, "lags": 5}).fit(dated(market(800)))
    assert fit.estimates().observations == 800 - 21 - 15
    with pytest.raises(NoFigure, match="overlapping"):
        fit.forecast(0.99)
