import json

import numpy as np
import pandas as pd
import pytest

from tests.support.backtest import (
    garch_sample,
    reported_series,
    weekdays,
    write_reported,
    write_table,
)
from tests.support.commands import results, tailmark
from tests.support.runs import write_fund


@pytest.fixture
def prices(tmp_path):
    levels = {
        name: (50 * np.exp(garch_sample(600, seed).returns.cumsum() / 100)).round(4)
        for seed, name in enumerate(("AAA", "BBB"))
    }
    return write_table(tmp_path / "prices.csv", date=weekdays(600), **levels)


def backtests(*arguments):
    ended = tailmark("backtest", *arguments, "--json")
    assert ended.status == 0, ended.err
    return ended.json["backtests"]


def test_historical_var_equals_a_rolling_quantile_in_pandas(prices):
    flags = ("--model", "historical", "--confidence", 0.95, "--window", 200, "--days", 300)
    found = backtests(prices, *flags)
    returns = 100 * np.log(pd.read_csv(prices, index_col="date")).diff()
    assert [entry["series"] for entry in found] == ["AAA", "BBB"]
    for entry in found:
        pnl = returns[entry["series"]]
        pnl, var = pnl[-300:], -pnl.rolling(200).quantile(0.05).shift()[-300:]
        days = pd.DataFrame(entry["days"])
        assert days["date"].tolist() == pnl.index.tolist()
        assert days["pnl"].tolist() == pytest.approx(pnl.tolist())
        assert days["var"].tolist() == pytest.approx(var.tolist())
        assert (entry["observations"], entry["exceptions"]) == (300, (-pnl > var).sum())
        assert entry["failure_rate"] == entry["exceptions"] / 300


def test_the_json_has_the_promised_keys(prices):
    (entry,) = backtests(prices, "--model", "garch-t", "--column", "BBB", "--days", 40)
    keys = "series model confidence observations exceptions failure_rate zone tests days"
    assert set(keys.split()) <= set(entry)
    assert {"kupiec", "independence", "conditional_coverage"} <= set(entry["tests"])
    assert all({"statistic", "p_value", "verdict"} <= set(t) for t in entry["tests"].values())
    assert set(entry["days"][0]) == {"date", "pnl", "var", "es", "parameters"}
    assert set(entry["days"][0]["parameters"]) == {"mu", "omega", "alpha", "beta", "nu"}


@pytest.mark.parametrize(("flags", "fits"), [((), 30), (("--refit-every", 10), 3)])
def test_garch_is_refitted_daily_unless_told_otherwise(prices, flags, fits):
    (entry,) = backtests(prices, "--model", "gjr-fhs", "--column", "AAA", "--days", 30, *flags)
    assert len({day["parameters"]["omega"] for day in entry["days"]}) == fits
    assert len({day["var"] for day in entry["days"]}) == 30


def test_undated_returns_over_a_longer_horizon_with_an_option(tmp_path):
    returns = garch_sample(500).returns
    path = write_table(tmp_path / "returns.csv", **{"return": returns})
    flags = (path, "--input", "returns", "--model", "ewma", "--horizon", 5, "--set", "decay=0.9")
    (entry,) = backtests(*flags)
    assert [day["pnl"] for day in entry["days"]] == pytest.approx(
        returns[250:].reshape(50, 5).sum(axis=1)
    )
    variance = 0.1 * 0.9 ** np.arange(250) @ returns[249::-1] ** 2
    assert entry["days"][0]["var"] == pytest.approx(2.326348 * np.sqrt(5 * variance))
    assert entry["days"][0]["date"] is None
    assert backtests(*flags, "--overlapping")[0]["tests"] == {}


def test_the_text_has_the_overview_and_a_league(prices):
    ended = tailmark("backtest", prices, "--model", "normal", "--model", "ewma", "--column", "AAA")
    assert ended.status == 0
    for text in ("Failure rate", "AAA: League table at 99%", "Dynamic quantile"):
        assert text in ended.out


def test_a_model_without_enough_history_leaves_the_other_be(prices):
    flags = ("--model", "garch-midas", "--model", "normal", "--to", "2016-06-01")
    midas, normal = backtests(prices, "--column", "AAA", *flags)
    assert (midas["observations"], normal["observations"]) == (0, 250)
    assert "needs" in midas["reason"]
    assert midas["reason"] in tailmark("backtest", prices, *flags).out


def test_reported_var_with_a_negative_sign_and_a_blank(tmp_path):
    var = np.full(250, -2300.0)
    var[50] = np.nan
    path = write_reported(tmp_path / "reported.csv", reported_series(var=var))
    (entry,) = backtests("--reported", path, "--confidence", 0.99)
    assert (entry["observations"], entry["exceptions"], entry["zone"]) == (250, 3, "green")
    assert [entry["days"][day]["var"] for day in (0, 50)] == [2300, None]
    ended = tailmark("backtest", "--reported", path, "--confidence", 0.99)
    assert "exceptions on 3 of 250 days" in ended.out
    assert "negative number" in ended.err


@pytest.mark.parametrize(
    ("flags", "complaint"),
    [
        ("", "nothing to backtest"),
        ("PRICES --model other", "no model named other"),
        ("PRICES --model gh-svar", "assessment"),
        ("PRICES --confidence 99", "such as 0.99"),
        ("PRICES --confidence nan", "such as 0.99"),
        ("PRICES --days 0", "--days"),
        ("PRICES --window 3", "--window"),
        ("PRICES --column CCC", "Choose from: AAA, BBB"),
        ("PRICES --to 2015-06-01", "needs 250 days"),
        ("PRICES --horizon 20 --days 10", "shorter than one period"),
        ("absent.csv", "no such file"),
        ("--reported PRICES --confidence 0.99", "date, pnl and var"),
        ("--reported PRICES", "--confidence 0.99"),
        ("--reported PRICES --confidence 0.99 --model ewma", "combined with --model"),
    ],
)
def test_bad_input_is_named_and_exits_with_two(prices, flags, complaint):
    ended = tailmark("backtest", *(prices if word == "PRICES" else word for word in flags.split()))
    assert (ended.status, ended.out) == (2, "")
    assert complaint in ended.err


def test_run_keeps_reported_var_apart(tmp_path):
    holdings, prices = write_fund(tmp_path)
    reported = write_reported(tmp_path / "reported.csv")
    files = ("--holdings", holdings, "--prices", prices, "--reported", reported)
    assert tailmark("run", *files, "--model", "normal", "--out", tmp_path / "out").status == 0
    found = results(tmp_path / "out")
    assert {entry["model"] for entry in found["backtests"]} == {"normal"}
    assert [(r["basis"], r["backtest"]["exceptions"]) for r in found["reported"]] == [("actual", 2)]


@pytest.mark.parametrize("days", [250, 1500])
def test_the_bank_funds_exceptions_are_the_expected_ones(shared, tmp_path, days):
    banks = shared / "data" / "banks"
    files = ("--holdings", banks / "holdings.csv", "--prices", banks / "adjusted_close.csv")
    flags = ("--model", "historical", "--model", "normal", "--confidence", 0.99)
    assert tailmark("run", *files, *flags, "--backtest-days", days, "--out", tmp_path).status == 0
    expected = json.loads((banks / "expected.json").read_text(encoding="utf-8"))["backtests"]
    assert [
        {
            **{key: entry[key] for key in ("model", "confidence", "observations", "exceptions")},
            "kupiec": round(entry["tests"]["kupiec"]["statistic"], 6),
            "last_exception": entry["breaches"][-1]["date"],
        }
        for entry in results(tmp_path)["backtests"]
    ] == [entry for entry in expected if entry["observations"] == days]
