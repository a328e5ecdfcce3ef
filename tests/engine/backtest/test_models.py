"""The real models in the rolling backtest."""

from dataclasses import replace

import numpy as np
import pytest
from arch import arch_model

from engine.backtest.rolling import Plan
from engine.backtest.study import study
from engine.market import MacroSeries
from engine.models.registry import MODELS, build_model
from engine.models.sample import Sample
from tests.support.backtest import garch_sample


def forecasts(sample, model, plan):
    backtests = study([sample], [model], plan).backtests
    return [[(day.var, day.es, day.parameters) for day in b.days] for b in backtests]


def with_crash(sample, day):
    returns = sample.returns.copy()
    returns[day] = -15
    return replace(sample, returns=returns)


@pytest.mark.parametrize("refit_every", [1, 4])
@pytest.mark.parametrize("name", MODELS)
def test_no_forecast_sees_its_own_day_and_the_next_one_does(name, refit_every):
    sample, model = garch_sample(900), build_model(name)
    plan = Plan((0.99,), days=7, refit_every=refit_every)
    (before,), (after,) = (forecasts(s, model, plan) for s in (sample, with_crash(sample, -5)))
    assert len(before) == 7
    assert after[:3] == before[:3]
    assert after[4] != before[4]


@pytest.mark.parametrize("name", ["gjr-fhs", "historical", "midas-qr"])
def test_no_forecast_sees_any_day_of_its_own_period(name):
    sample, model, plan = garch_sample(900), build_model(name), Plan((0.95,), days=30, horizon=10)
    (before,), (after,) = (forecasts(s, model, plan) for s in (sample, with_crash(sample, -20)))
    assert after[:2] == before[:2]
    assert after[2] != before[2]


def test_no_forecast_sees_the_macro_figure_of_its_own_month():
    sample, model = garch_sample(1500), build_model("garch-midas")
    months = np.arange("2010-01", "2022-01", dtype="datetime64[M]").astype("datetime64[D]")
    values = np.random.default_rng(1).standard_normal(len(months))
    unpublished = months >= sample.dates[-1].astype("datetime64[M]")
    before, after, without = (
        forecasts(replace(sample, macro=macro), model, Plan((0.99,), days=30))
        for macro in (
            MacroSeries(months, id="made-up", values=values),
            MacroSeries(months, id="made-up", values=values + 9 * unpublished),
            None,
        )
    )
    assert len(before[0]) == 30
    assert after == before != without


def test_the_number_of_workers_changes_no_models_figures():
    samples = [garch_sample(700, seed) for seed in (1, 2)]
    models, plan = [build_model(name) for name in MODELS], Plan((0.99,), days=5)
    assert study(samples, models, plan, jobs=1) == study(samples, models, plan, jobs=6)


def test_warm_started_forecasts_agree_with_arch_fitted_afresh():
    sample = garch_sample(1100)
    days = study([sample], [build_model("garch-normal")], Plan((0.99,), 100)).backtests[0].days
    for index in (0, 50, 99):
        fitted = arch_model(sample.returns[index : index + 1000]).fit(disp="off")
        sd = np.sqrt(fitted.forecast().variance.iloc[-1, 0])
        # The two start their recursions differently, which moves the estimates a little.
        assert days[index].var == pytest.approx(2.326348 * sd - fitted.params["mu"], rel=0.01)


def test_a_price_that_never_moves_gives_figures_or_reasons():
    models = [build_model(name) for name in MODELS]
    result = study([Sample(np.zeros(900), name="flat")], models, Plan((0.99,), days=60))
    assert all(b.reason if not b.days else b.exceptions == 0 for b in result.backtests)
