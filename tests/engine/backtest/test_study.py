"""Rolling forecasts, with a model simple enough to work by hand."""

import threading
from dataclasses import replace

import numpy as np
import pytest

from engine.backtest.portfolio import backtest_book
from engine.backtest.rolling import Plan
from engine.backtest.study import study
from engine.progress import Cancelled, Progress
from engine.settings import Settings
from tests.support.backtest import Toy, book_of, noise, normal_multiples

Z = normal_multiples(0.01)[0]


def only(sample, model=None, **plan):
    result = study([sample], [model or Toy()], Plan((0.99,), **plan))
    return result.backtests[0], {finding.code: finding for finding in result.findings}


def rms(values):
    return np.sqrt(np.mean(values**2))


def test_each_forecast_comes_from_the_window_that_ends_the_day_before():
    sample = noise(400)
    backtest, findings = only(sample)
    assert [day.date for day in backtest.days] == sample.dates[150:].tolist()
    assert [day.pnl for day in backtest.days] == sample.returns[150:].tolist()
    expected = [Z * rms(sample.returns[t - 100 : t]) for t in range(150, 400)]
    assert [day.var for day in backtest.days] == pytest.approx(expected)
    assert backtest.exceptions == np.sum(-sample.returns[150:] > expected)
    assert not findings


def test_refits_are_warm_started_at_the_interval():
    backtest, _findings = only(noise(400), days=25, refit_every=10)
    assert [day.parameters["fits"] for day in backtest.days] == [1] * 10 + [2] * 10 + [3] * 5
    assert backtest.refit_every == 10


def test_longer_periods_follow_one_another_and_end_with_the_sample():
    sample = noise(700)
    backtest, _findings = only(sample, days=505, horizon=10)
    sums = sample.returns[200:].reshape(50, 10).sum(axis=1)
    assert [day.pnl for day in backtest.days] == pytest.approx(sums)
    assert backtest.days[0].date == sample.dates[200]
    assert backtest.days[0].var == pytest.approx(Z * rms(sample.returns[100:200]) * 10**0.5)
    assert backtest.tests["kupiec"].statistic is not None


def test_overlapping_periods_get_the_failure_rate_alone():
    backtest, _findings = only(noise(400), horizon=10, overlapping=True)
    assert backtest.observations == 241
    assert backtest.failure_rate == backtest.exceptions / 241
    assert (backtest.zone, backtest.tests) == (None, {})
    assert "overlap" in str(backtest.reason)


def test_a_short_history_is_said_to_be_short():
    backtest, findings = only(noise(120))
    assert backtest.observations == 100
    assert "100 of the 250" in str(findings["backtest-shortened"])
    assert "first 80 forecasts" in str(findings["backtest-short-window"])


def test_a_history_too_short_for_one_forecast_gives_a_reason():
    backtest, findings = only(noise(20))
    assert (backtest.observations, backtest.zone, backtest.failure_rate) == (0, None, None)
    assert "needs 20 days" in str(backtest.reason)
    assert "backtest-impossible" in findings


def test_days_on_which_the_fit_fails_are_counted_and_cast_doubt():
    sample = noise(400)
    broken = Toy(fails=lambda window: window.dates[-1] in sample.dates[199:209])
    backtest, findings = only(sample, broken)
    assert (backtest.observations, backtest.skipped) == (240, 10)
    assert "10 of 250" in str(backtest.caution)
    assert findings["backtest-days-skipped"].date == sample.dates[200]


def test_a_model_that_always_fails_leaves_the_others_alone():
    models = [Toy("broken", fails=lambda window: True), Toy("sound")]
    result = study([noise(400)], models, Plan((0.99,)))
    assert str(result.backtests[0].reason) == "It broke."
    assert result.backtests[1].observations == 250


def test_undated_returns_have_days_without_dates():
    backtest, _findings = only(replace(noise(400), dates=None))
    assert {day.date for day in backtest.days} == {None}


def test_the_number_of_workers_changes_nothing():
    samples = [noise(300, seed, str(seed)) for seed in range(3)]
    models, plan = [Toy("a"), Toy("b", 1.2)], Plan((0.99, 0.95), days=100)
    assert study(samples, models, plan, jobs=1) == study(samples, models, plan, jobs=5)


def test_progress_rises_to_the_end():
    heard = []
    study([noise(400)], [Toy()], Plan((0.99,)), Progress(lambda done, label: heard.append(done)))
    assert heard == sorted(heard)
    assert heard[-1] == 1


def test_cancelling_stops_the_workers_early():
    cancelled, fits = threading.Event(), []

    def cancel(done, label):
        cancelled.set()
        raise Cancelled

    slow = Toy(fails=lambda window: fits.append(cancelled.wait()))
    with pytest.raises(Cancelled):
        study([noise(50_000)], [slow, slow], Plan((0.99,), 49_000), Progress(cancel), jobs=2)
    assert len(fits) < 49_000
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("backtest")]


def test_a_fault_in_a_model_is_not_swallowed():
    with pytest.raises(ZeroDivisionError):
        only(noise(400), Toy(fails=lambda window: 1 / 0))


def test_a_book_is_tested_in_money_with_the_positions_behind_each_exception():
    pnl = np.random.default_rng(1).uniform(-1000, 1000, (400, 5))
    pnl[300] = [-5000, 400, -20_000, -100, -9000]
    pnl[390] = [500, 400, -30_000, 100, 0]
    book = book_of(pnl)
    backtest = backtest_book(book, [Toy()], Settings(confidences=(0.99,))).backtests[0]
    assert backtest.days[150].pnl == pytest.approx(-33_700)
    assert backtest.days[150].var == pytest.approx(Z * rms(pnl[200:300].sum(axis=1)))
    drivers = {b.date: [(d.id, d.pnl) for d in b.drivers] for b in backtest.breaches}
    assert list(drivers) == [day.date for day in backtest.days if day.exception]
    assert drivers[book.dates[300].item()] == [("P2", -20_000), ("P4", -9000), ("P0", -5000)]
    assert drivers[book.dates[390].item()] == [("P2", -30_000)]
    assert "parameters" not in backtest.days[0].model_dump()
