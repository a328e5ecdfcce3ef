import datetime as dt

import numpy as np
import pandas as pd
import pytest

from engine.findings import InputError
from engine.market import PriceSeries
from engine.series import SeriesChoice, load_samples, sample_of
from tests.support.backtest import weekdays, write_table

NAN = np.nan
DAYS = weekdays(6)


def log_returns(*prices):
    return 100 * np.diff(np.log(prices))


def load(path, **choice):
    samples, findings = load_samples(path, SeriesChoice(**choice))
    return {sample.name: sample for sample in samples}, {f.code: f for f in findings}


def refusal_of(path, **choice):
    with pytest.raises(InputError) as refused:
        load(path, **choice)
    return str(refused.value)


@pytest.fixture
def prices(tmp_path):
    columns = {"000001": [10, 11, 12, 11, 10, 11], "LATE": [NAN, 20, NAN, 22, 21, NAN]}
    return write_table(tmp_path / "prices.csv", date=DAYS, **columns)


def test_a_gap_is_carried_and_days_before_a_listing_are_no_returns(prices):
    samples, findings = load(prices)
    assert samples["000001"].returns == pytest.approx(log_returns(10, 11, 12, 11, 10, 11))
    assert samples["LATE"].returns == pytest.approx(log_returns(20, 20, 22, 21))
    assert samples["LATE"].dates.tolist() == DAYS[2:5].tolist()
    assert findings["series-filled"].instrument == "LATE"


def test_interpolation_is_linear_in_price_and_says_that_it_looks_ahead(prices):
    samples, findings = load(prices, fill="interpolate")
    assert samples["LATE"].returns == pytest.approx(log_returns(20, 20, 21, 22, 21, 21))
    assert "looks ahead" in str(findings["series-filled"])


def test_a_range_bounds_the_prices_that_are_read(prices):
    samples, _findings = load(prices, start=DAYS[1].item(), end=DAYS[3].item())
    assert samples["000001"].returns == pytest.approx(log_returns(11, 12, 11))


def test_columns_come_in_the_order_asked_for_however_they_are_spelt(prices):
    assert list(load(prices, columns=["late", "000001.SZ", "LATE"])[0]) == ["LATE", "000001"]
    assert "Choose from: 000001, LATE" in refusal_of(prices, columns=["other"])


def test_one_instruments_file_answers_to_its_name_and_to_its_headers(tmp_path):
    columns = {"Close": [20, 10, 11], "Adj Close": [10, 10, 11]}
    path = write_table(tmp_path / "acme.csv", Date=DAYS[:3], **columns)
    assert list(load(path)[0]) == ["acme"]
    samples, _findings = load(path, columns=["close", "ACME"])
    assert samples["Close"].returns == pytest.approx(log_returns(20, 10, 11))
    assert samples["acme"].returns == pytest.approx(log_returns(10, 10, 11))
    assert "no series named open" in refusal_of(path, columns=["open"])


def test_an_unusable_series_is_left_out_aloud_unless_it_was_asked_for(prices):
    samples, findings = load(prices, start=DAYS[4].item())
    assert list(samples) == ["000001"]
    assert "left out" in str(findings["series-too-short"])
    assert "LATE has too few" in refusal_of(prices, start=DAYS[4].item(), columns=["LATE"])
    assert "too few" in refusal_of(prices, start=dt.date(2030, 1, 1))


def test_a_price_of_zero_is_refused_with_its_day(tmp_path):
    path = write_table(tmp_path / "zero.csv", date=DAYS, AAA=[10, 11, 0, 11, 10, 11])
    assert f"AAA is zero or less on {DAYS[2]}" in refusal_of(path)


def test_returns_are_taken_as_they_stand_without_dates(tmp_path):
    path = write_table(tmp_path / "r.csv", AAA=[0.5, -1.25, NAN, 2.0], BBB=[1.0, -1.0, 1.5, -2.0])
    samples, findings = load(path, input="returns")
    assert (samples["AAA"].returns.tolist(), samples["AAA"].dates) == ([0.5, -1.25, 2.0], None)
    assert findings["returns-blank"].instrument == "AAA"
    assert "--input returns" in refusal_of(path)
    assert "no dates" in refusal_of(path, input="returns", end=dt.date(2020, 1, 1))


def test_prices_or_fractions_given_as_percent_returns_are_noticed(prices, tmp_path):
    assert "returns-positive" in load(prices, input="returns")[1]
    fractions = write_table(tmp_path / "r.csv", AAA=[0.01, -0.02, 0.005])
    assert "returns-small" in load(fractions, input="returns")[1]


def test_returns_come_from_the_adjusted_price():
    series = PriceSeries(
        DAYS[:2], id="A", close=np.array([20.0, 10]), adjusted=np.array([10.0, 10])
    )
    assert sample_of(series)[0].returns.tolist() == [0]


def test_an_income_and_a_yield_say_what_their_returns_are():
    values = np.array([1.5, 1.2])
    income, (label,) = sample_of(PriceSeries(DAYS[:2], id="A", close=values, kind="income"))
    assert income.returns == pytest.approx(log_returns(1.5, 1.2))
    assert "not of the capital" in str(label)
    rate, (label,) = sample_of(PriceSeries(DAYS[:2], id="A", close=values - 1.3, kind="yield"))
    assert rate.returns == pytest.approx([-0.3])
    assert "percentage points" in str(label)


def test_a_sector_needs_a_weight_for_each_member(prices, tmp_path):
    weights = write_table(tmp_path / "caps.csv", date=DAYS, LATE=[5.0] * 6)
    assert "no value for 000001" in refusal_of(prices, sector_weights=weights)


def test_the_sector_of_the_midas_paper_equals_that_of_pandas(shared):
    banks = shared / "data" / "banks"
    close, caps = (
        pd.read_csv(banks / n, index_col="date") for n in ("close.csv", "market_cap.csv")
    )
    returns = 100 * np.log(close.interpolate(limit_direction="both")).diff().iloc[1:]
    weights = caps.ffill().bfill().iloc[1:]
    samples, _findings = load(
        banks / "close.csv", fill="interpolate", sector_weights=banks / "market_cap.csv"
    )
    assert list(samples) == [*close.columns, "sector"]
    expected = (returns * weights).sum(axis=1) / weights.sum(axis=1)
    assert samples["sector"].returns == pytest.approx(expected.to_numpy(), abs=1e-10)
