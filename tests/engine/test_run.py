"""The whole engine: nothing looks ahead, and nothing but its arguments decides a result."""

import numpy as np
import pytest

from engine.api import Settings, open_files, read_inputs, run
from engine.backtest.settings import BacktestSettings
from engine.models.registry import MODELS
from engine.result import RunResult
from tests.support.runs import made_up_prices, sample_run, write_fund

DATES, PRICES = made_up_prices(760)
AS_OF = 739
SETTINGS = Settings(
    as_of=DATES[AS_OF].item(),
    models=tuple(dict.fromkeys(("gjr-fhs", *MODELS))),
    confidences=(0.99,),
    backtest=BacktestSettings(days=12),
)
IDENTITY = {"run_id", "inputs_digest", "sources", "findings"}


def calculated(folder, prices, settings=SETTINGS, jobs=None):
    holdings, price_file = write_fund(folder, DATES[: len(prices)], prices)
    files = (*open_files(holdings, "holdings"), *open_files(price_file, "prices"))
    return run(read_inputs(files), settings, jobs=jobs)


@pytest.fixture(scope="module")
def base(tmp_path_factory):
    return calculated(tmp_path_factory.mktemp("base"), PRICES)


def test_every_model_gives_a_figure(base):
    assert {figure.model for figure in base.risk if figure.var} == set(MODELS)


def test_prices_after_the_as_of_date_change_no_figure(base, tmp_path):
    wild = PRICES.copy()
    wild[AS_OF + 1 :] *= np.random.default_rng(2).uniform(0.3, 3, wild[AS_OF + 1 :].shape)
    wild[-3, 0] = 0
    for name, prices in (("wild", wild), ("cut", PRICES[: AS_OF + 1])):
        other = calculated(tmp_path / name, prices)
        assert other.model_dump(exclude=IDENTITY) == base.model_dump(exclude=IDENTITY)


def test_an_earlier_price_changes_no_forecast_up_to_its_day(base, tmp_path):
    day, moved = AS_OF - 6, PRICES.copy()
    moved[day, 0] *= 0.93
    other = calculated(tmp_path, moved)
    for ours, theirs in zip(base.backtests, other.backtests, strict=True):
        known = [day_.date <= DATES[day].item() for day_ in ours.days].count(True)
        forecasts = [[(d.var, d.es) for d in backtest.days] for backtest in (ours, theirs)]
        assert known == 6
        assert forecasts[0][:known] == forecasts[1][:known], ours.model
        assert ours.days[known - 1].pnl != theirs.days[known - 1].pnl
    assert base.backtests[0].days[6].var != other.backtests[0].days[6].var


def test_the_number_of_threads_changes_nothing(base, tmp_path):
    assert calculated(tmp_path, PRICES, jobs=1).to_json() == base.to_json()


def test_a_failing_model_gives_its_reason_and_the_others_go_on(tmp_path):
    settings = Settings(models=("historical", "garch-midas"), confidences=(0.95,), horizons=(1,))
    sound, failed = calculated(tmp_path, PRICES[:300], settings).risk
    assert sound.var > 0
    assert (failed.var, failed.es) == (None, None)
    assert "299" in str(failed.reason)


def test_a_result_survives_json():
    result = sample_run()[1]
    assert RunResult.model_validate_json(result.to_translatable_json()) == result
