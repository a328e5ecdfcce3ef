import numpy as np
import pytest

from engine.backtest.reported import backtest_reported
from engine.market import ReportedSeries
from tests.support.backtest import reported_series, weekdays


def examine(series, **options):
    results, findings = backtest_reported(series, 0.99, **options)
    return [one.backtest for one in results], {f.code: str(f) for f in findings}


def test_a_clean_file_is_counted_without_a_finding():
    (backtest,), findings = examine(reported_series(), model_var=2000)
    assert (backtest.observations, backtest.exceptions, backtest.zone) == (250, 2, "green")
    assert not findings


def test_a_loss_equal_to_the_var_is_no_exception():
    (backtest,), _findings = examine(reported_series(var=np.full(250, 3000.0)))
    assert backtest.exceptions == 0


def test_actual_and_hypothetical_are_tested_apart():
    hypothetical = reported_series(losses=range(0, 250, 25)).actual
    backtests, _findings = examine(reported_series(hypothetical=hypothetical))
    assert [(b.series, b.exceptions, b.zone) for b in backtests] == [
        ("actual", 2, "green"),
        ("hypothetical", 10, "red"),
    ]


@pytest.mark.parametrize(
    ("signs", "code"), [([-1], "reported-negative-var"), ([1, -1], "reported-mixed-signs")]
)
def test_a_negative_var_is_read_as_a_loss_and_said_to_be(signs, code):
    backtests, findings = examine(reported_series(var=2300.0 * np.resize(signs, 250)))
    assert backtests == examine(reported_series())[0]
    assert list(findings) == [code]


@pytest.mark.parametrize("factor", [1e-4, 1e-2, 1e2, 1e3])
def test_units_that_differ_put_the_verdict_in_doubt(factor):
    (backtest,), findings = examine(reported_series(var=np.full(250, 2300.0 * factor)))
    assert "units may differ" in str(backtest.caution)
    assert "reported.csv" in findings["reported-units"]


@pytest.mark.parametrize("factor", [0.3, 3])
def test_a_model_that_is_merely_wrong_is_not_excused(factor):
    (backtest,), _findings = examine(reported_series(var=np.full(250, 2300.0 * factor)))
    assert (backtest.caution, backtest.covers) == (None, "fail")


def test_a_file_in_thousands_is_noticed_against_todays_var():
    assert "reported-scale" in examine(reported_series(), model_var=2_300_000)[1]


def test_a_day_that_lacks_either_figure_is_an_exception():
    var, pnl = np.full(250, 2300.0), reported_series().actual.copy()
    var[[20, 30]], pnl[[30, 40]] = np.nan, np.nan
    (backtest,), findings = examine(reported_series(var=var, actual=pnl))
    assert [n for n, day in enumerate(backtest.days) if day.exception] == [10, 20, 30, 40, 100]
    assert (backtest.exceptions, backtest.zone) == (5, "amber")
    assert f"3, the first on {weekdays(250)[20]}" in findings["reported-missing-days"]


def test_empty_weekend_rows_are_not_trading_days():
    dates = np.datetime64("2024-01-01") + np.arange(70)
    ones = np.where(np.is_busday(dates), 1.0, np.nan)
    (backtest,), findings = examine(ReportedSeries(dates, var=3 * ones, actual=ones))
    assert (backtest.observations, backtest.exceptions) == (50, 0)
    assert "20" in findings["reported-empty-weekends"]


def test_nothing_after_the_as_of_date_is_counted():
    (backtest,), findings = examine(reported_series(), as_of=weekdays(250)[99].item())
    assert (backtest.observations, backtest.exceptions) == (100, 1)
    assert list(findings) == ["reported-after-as-of"]


def test_a_file_that_ends_early_or_begins_late_is_noticed():
    assert "reported-stale" in examine(reported_series(), as_of=weekdays(300)[-1].item())[1]
    backtests, findings = examine(reported_series(), as_of=np.datetime64("2014-01-01").item())
    assert not backtests
    assert "reported-empty" in findings
