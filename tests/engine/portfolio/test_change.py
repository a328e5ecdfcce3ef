import datetime as dt
from pathlib import Path

import numpy as np
import pytest

from engine.portfolio.change import previous_of
from engine.portfolio.previous import PreviousRun
from engine.result import RunResult
from engine.run import run
from engine.settings import Settings
from tests.support.risk import (
    bank_fund,
    codes,
    held,
    historical_var,
    inputs_of,
    rate,
    returns_of,
    series,
    stocks,
    weekdays,
)

PRICES, DAYS = stocks(), weekdays(601).tolist()
RATES = [rate("USDCNY", 7 + np.sin(np.arange(601)) / 20)]
BOOK = [held("S0", quantity=1000), held("S1", quantity=500)]


def month_end(positions, as_of, before=None, prices=PRICES, **settings):
    chosen = {"models": ["historical"], "confidences": [0.99], "horizons": [1], **settings}
    inputs = inputs_of(positions, prices, RATES, before and previous_of(before))
    quick = {"backtest": {"days": 1}, "analysis": {"refits": 0}}
    return run(inputs, Settings(as_of=as_of, **quick, **chosen))


def assert_exact(result, before):
    split = result.change.split
    moved = result.headline.var - before.headline.var
    assert split.positions + split.market + split.method == pytest.approx(moved, abs=1e-6)


def test_the_split_against_numpy():
    before = month_end(BOOK, DAYS[500])
    result = month_end([BOOK[0].replace(quantity=400), held("S2", quantity=900)], DAYS[600], before)
    closes = {each.id: each.close for each in PRICES}

    def var(quantities, day):
        parts = (q * closes[id][day] * returns_of(PRICES, id)[:day] for id, q in quantities.items())
        return historical_var(sum(parts))

    old, new = {"S0": 1000, "S1": 500}, {"S0": 400, "S2": 900}
    split = result.change.split
    assert split.positions == pytest.approx(var(new, 500) - var(old, 500))
    assert split.market == pytest.approx(var(new, 600) - var(new, 500))
    assert split.method == 0
    movers = {mover.id: mover for mover in result.change.movers}
    assert (movers["S1"].exposure_now, movers["S2"].component_before) == (0, 0)
    changes = [mover.component_now - mover.component_before for mover in movers.values()]
    assert sum(changes) == pytest.approx(split.positions + split.market)
    assert changes == sorted(changes, key=abs, reverse=True)


@pytest.mark.parametrize("model", ["gjr-fhs", "historical", "monte-carlo"])
def test_november_to_december_for_the_bank_fund(shared, model):
    positions, prices = bank_fund(shared)
    chosen = {"prices": prices, "models": [model]}
    november = month_end(positions, dt.date(2019, 11, 29), **chosen)
    stored = RunResult.model_validate_json(november.to_json())
    traded = [p.replace(quantity=2 * p.quantity) if p.id == "600036" else p for p in positions]
    december = month_end(traded, dt.date(2019, 12, 31), stored, **chosen)
    assert_exact(december, november)
    traded_earlier = month_end(traded, dt.date(2019, 11, 29), **chosen).headline.var
    split = december.change.split
    assert split.positions == pytest.approx(traded_earlier - november.headline.var, rel=1e-5)
    assert split.method == pytest.approx(0, abs=0.005)
    assert december.change.movers[0].id == "600036"


@pytest.mark.parametrize("model", ["historical", "garch-t"])
def test_without_a_trade_everything_is_market(model):
    book = [*BOOK, held("S2", quantity=-30, currency="USD")]
    before = month_end(book, DAYS[500], models=[model])
    result = month_end(book[::-1], DAYS[600], before, models=[model])
    assert result.change.split.positions == 0
    assert_exact(result, before)


def test_a_share_split_is_no_purchase():
    first = PRICES[0]
    halved = np.where(np.arange(601) > 550, first.close / 2, first.close)
    prices = [series("S0", halved, adjusted=first.close), *PRICES[1:]]
    before = month_end(BOOK, DAYS[500], prices=prices)
    result = month_end([BOOK[0].replace(quantity=2000), BOOK[1]], DAYS[600], before, prices)
    assert result.change.split.positions == pytest.approx(0, abs=1e-6)


def test_a_new_method_is_neither_positions_nor_market():
    before = month_end(BOOK, DAYS[500])
    other = {"models": ["normal"], "confidences": [0.95]}
    result = month_end(BOOK, DAYS[600], before, **other)
    restated = month_end(BOOK, DAYS[500], **other).headline.var
    assert result.change.split.method == pytest.approx(restated - before.headline.var)
    assert len(result.change.notes) == 2
    assert_exact(result, before)


@pytest.mark.parametrize("model", ["historical", "normal"])
def test_a_sold_position_needs_no_prices_this_month(model):
    before = month_end(BOOK, DAYS[500])
    full = month_end(BOOK[:1], DAYS[600], before, models=[model]).change
    thin = month_end(BOOK[:1], DAYS[600], before, PRICES[:1], models=[model]).change
    assert dict(thin.split) == pytest.approx(dict(full.split))
    assert "cannot be priced" in str(thin.notes[-1])


def test_the_trend_grows_and_a_correction_replaces_its_month():
    result = None
    for day in (400, 500, 600, 600):
        result = month_end(BOOK, DAYS[day], result)
    assert [point.as_of for point in result.change.trend] == [DAYS[400], DAYS[500], DAYS[600]]
    assert dict(result.change.split) == {"positions": 0, "market": 0, "method": 0}


@pytest.mark.parametrize(
    "other", [{"as_of": DAYS[600]}, {"as_of": DAYS[400], "base_currency": "USD"}]
)
def test_a_later_report_or_another_currency_is_not_compared(other):
    result = month_end(BOOK, DAYS[500], month_end(BOOK, **other))
    assert (result.change.split, result.change.movers) == (None, ())
    assert "not-comparable" in codes(result.findings)
    assert result.change.trend[-1].as_of == DAYS[500] == max(p.as_of for p in result.change.trend)


def test_a_purchase_that_had_no_prices_then_gives_a_reason():
    young = series("NEW", 50 + np.sin(np.arange(80)), weekdays(601)[-80:])
    before = month_end(BOOK, DAYS[500])
    result = month_end([*BOOK, held("NEW", 1e4)], DAYS[600], before, [*PRICES, young])
    assert result.change.split is None
    assert "do not reach back" in str(result.change.reason)
    assert len(result.change.movers) == 3


def test_a_previous_run_of_format_1_still_opens_and_compares():
    stored = (Path(__file__).parents[2] / "formats" / "previous-run-1.json").read_bytes()
    previous = PreviousRun.model_validate_json(stored)
    settings = Settings(models=["historical"], confidences=[0.95], horizons=[1])
    change = run(inputs_of(BOOK, stocks(2, 40), previous=previous), settings).change
    assert [point.as_of for point in change.trend] == [DAYS[25], DAYS[30], DAYS[40]]
    assert (change.split.positions, change.split.method) == pytest.approx((0, 0), abs=1e-6)
    with pytest.raises(ValueError, match="format"):
        PreviousRun.model_validate_json(stored.replace(b'"format":1', b'"format":2'))
