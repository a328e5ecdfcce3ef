"""What every model in the registry promises."""

import math
import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from engine.backtest.rolling import Plan, roll
from engine.models.base import NoFigure
from engine.models.registry import MODELS, build_model
from tests.support.models import book, codes, dated, market

BOOK = book(1400)
LEVELS = (0.6, 0.9, 0.93, 0.95, 0.975, 0.98, 0.99, 0.995, 0.998)

pytestmark = pytest.mark.parametrize("id", MODELS)


def fit_on(id, sample, seed=1):
    model = build_model(id, {}, seed)
    return model.fit(sample.last(model.window()))


@cache
def usual(id):
    return fit_on(id, BOOK)


def scaled(sample, factor):
    return replace(sample, returns=sample.returns * factor, parts=sample.parts * factor)


@pytest.mark.parametrize("horizon", [1, 10])
def test_var_rises_with_confidence_and_es_is_beyond_it(id, horizon):
    forecasts = [usual(id).forecast(level, horizon) for level in LEVELS[:-1]]
    values = [forecast.var for forecast in forecasts]
    assert values == sorted(values) and values[1] < values[-2]
    assert all(f.es > f.var if f.es is not None else f.reason for f in forecasts)


def test_a_longer_horizon_is_riskier_and_says_how(id):
    day, fortnight = usual(id).forecast(0.99), usual(id).forecast(0.99, 10)
    assert 1.5 * day.var < fortnight.var < 6 * day.var
    assert "10" in str(fortnight.method)


@pytest.mark.parametrize("factor", [2.0, 0.01, 3e4])
def test_var_is_proportional_to_the_positions(id, factor):
    fit = fit_on(id, scaled(BOOK, factor))
    for horizon in (1, 5):
        forecast, base = fit.forecast(0.99, horizon), usual(id).forecast(0.99, horizon)
        assert forecast.var == pytest.approx(factor * base.var, rel=1e-6)
        assert (forecast.es or 0) == pytest.approx(factor * (base.es or 0), rel=1e-6)


def test_the_same_seed_gives_the_same_figure_in_any_thread(id):
    model = pickle.loads(pickle.dumps(build_model(id, {}, 7)))

    def figures(_turn):
        fit = model.fit(BOOK.last(model.window()))
        return fit.forecast(0.99), fit.forecast(0.99, 3), fit.estimates()

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(figures, range(2))) == [figures(0)] * 2


@pytest.mark.parametrize("refit_every", [None, 3])
def test_no_forecast_sees_its_own_day(id, refit_every):
    # Long enough to reach GLVaR, which waits for a block of days to be complete.
    shock = np.where(np.arange(len(BOOK)) >= len(BOOK) - 12, -9.0, 0.0)
    crashed = replace(BOOK, returns=BOOK.returns + shock, parts=BOOK.parts + shock[:, None] / 5)
    plan = Plan((0.99,), days=16, refit_every=refit_every)
    calm, wild = ([s.forecasts for s in roll(build_model(id), x, plan)] for x in (BOOK, crashed))
    assert calm[:5] == wild[:5]
    assert calm[5:] != wild[5:]


def test_advancing_to_the_same_window_changes_nothing(id):
    fit, window = usual(id), BOOK.last(build_model(id).window())
    assert fit.advance(window).forecast(0.99).var == pytest.approx(fit.forecast(0.99).var, rel=1e-9)


def test_the_distribution_agrees_with_var(id):
    fit = usual(id)
    quantiles = fit.quantile(np.array([0.01, 0.05]))
    if id == "midas-qr":
        assert quantiles is None and fit.cdf(0.0) is None
    else:
        assert -quantiles == pytest.approx([fit.forecast(c).var for c in (0.99, 0.95)])
        assert fit.cdf(quantiles[1]) == pytest.approx(0.05, abs=0.006)


def test_the_estimates_are_complete(id):
    fit = usual(id)
    estimates = fit.estimates()
    assert (estimates.model, estimates.converged) == (id, True)
    assert estimates.parameters.keys() == estimates.standard_errors.keys()
    if id not in ("historical", "bootstrap", "midas-qr"):
        assert estimates.bic >= estimates.aic >= -2 * estimates.loglik
    past = fit.past_var(BOOK.last(build_model(id).window()), 0.95)
    assert 0.02 < past.exceptions.mean() < 0.08


@pytest.mark.parametrize("returns", [np.zeros(1400), np.full(1400, 0.01), market(15), np.zeros(0)])
def test_a_constant_or_short_series_has_no_figure(id, returns):
    with pytest.raises(NoFigure) as failure:
        fit_on(id, dated(returns))
    assert ("needs" if len(returns) < 20 else "same on every day") in str(failure.value.reason)


def test_a_barely_long_enough_series_is_flagged(id):
    assert "window-short" in codes(fit_on(id, dated(market(build_model(id).least_days()))))


@pytest.mark.parametrize("span", [slice(-150, -90), slice(-60, None)], ids=["over", "going on"])
def test_a_suspension_is_flagged_and_does_not_erase_the_risk(id, span):
    returns = market(1400)
    returns[span] = 0
    fit = fit_on(id, dated(returns))
    assert "window-suspended" in codes(fit)
    assert 1 < fit.forecast(0.99).var < 6
    if fit.volatility is not None:
        assert np.ptp(fit.volatility[:-1][span]) == 0


@pytest.mark.parametrize("day", [-200, -3, -1])
def test_a_crash_of_sixty_percent_is_flagged_or_refused(id, day):
    returns = market(1400)
    returns[day] = -60
    try:
        fit = fit_on(id, dated(returns))
        forecasts = [fit.forecast(0.99), fit.forecast(0.99, 10)]
    except NoFigure as failure:
        assert "volatility" in str(failure.reason)
    else:
        assert "window-extreme" in codes(fit)
        assert all(math.isfinite(forecast.var + (forecast.es or 0)) for forecast in forecasts)
        assert 0.5 < forecasts[0].var < 400
        assert fit.estimates().model == id
