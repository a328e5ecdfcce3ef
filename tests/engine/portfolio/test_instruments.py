"""Futures, bonds, options and money funds, each worked by hand."""

import datetime as dt

import numpy as np
import pytest

from engine.findings import InputError
from tests.support.risk import (
    bank_fund,
    book_of,
    codes,
    held,
    rate,
    series,
    stocks,
    subject_of,
    weekdays,
)

INDEX = series("IDX", [4000, 3800, 4180])
YIELD = series("10Y", [3.0, 3.25, 3.15], kind="yield")


def every_day(first, last):
    return np.arange(first, np.datetime64(last) + 1, dtype="datetime64[D]")


@pytest.mark.parametrize(
    "terms",
    [
        {"quantity": -2, "multiplier": 300},
        {"quantity": -2, "multiplier": 300, "market_value": 0},
        {"notional": -2_508_000},
        {"quantity": -2, "notional": 2_508_000},
        {"quantity": -2, "market_value": -2_508_000},
        {"quantity": 2, "market_value": -2_508_000},
        {"quantity": 2, "multiplier": 300, "market_value": -2_508_000},
    ],
)
def test_a_future_has_no_value_and_all_of_its_risk(terms):
    future = held("IF2003", kind="future", underlying="IDX").replace(**terms)
    book = book_of([future], [INDEX])
    assert (book.market_value, book.gross) == (0, 2_508_000)
    assert book.pnl == pytest.approx([125_400, -250_800])


def test_a_currency_moves_a_futures_gain_and_not_its_notional():
    future = held("IDX", kind="future", notional=1000, currency="USD")
    book = book_of([future], [INDEX], [rate("USDCNY", [5, 5.5, 5.5])])
    assert book.pnl[0] == pytest.approx(5500 * -0.05 * 1.1)


@pytest.mark.parametrize(
    ("position", "code"),
    [
        (held("IDX", 0, kind="future", quantity=2), "future-without-size"),
        (held("IDX", 0, kind="future"), "future-without-size"),
        (held("C", 0, kind="option", quantity=2, underlying="IDX"), "option-without-delta"),
        (held("IDX", 0, kind="option", quantity=2), "option-without-delta"),
        (held("C", 0, kind="option", delta=0.5, underlying="IDX"), "option-without-size"),
        (held("C", 9, kind="option", delta=50, underlying="IDX"), "option-delta-range"),
        (held("B", 9, kind="bond", underlying="10Y"), "no-duration"),
    ],
)
def test_a_derivative_never_counts_as_riskless(position, code):
    with pytest.raises(InputError) as error:
        book_of([held("IDX", 1), position], [INDEX, YIELD])
    assert codes(error.value.findings) == [code]


def test_an_option_moves_by_its_delta_with_a_finding_on_curvature():
    put = held("P", 0, kind="option", quantity=-10, multiplier=100, delta=-0.4, underlying="IDX")
    book = book_of([put], [INDEX])
    assert book.positions[0].exposure == pytest.approx(0.4 * 1000 * 4180)
    assert book.pnl == pytest.approx([-83_600, 167_200])
    assert "option-curvature" in codes(book.findings)


def test_an_options_premium_is_its_value():
    call = held("C", kind="option", quantity=3, multiplier=100, price=50, delta=0.5)
    book = book_of([call.replace(underlying="IDX")], [INDEX])
    assert (book.market_value, book.gross) == (15_000, 627_000)


def test_an_option_with_a_negative_value_was_sold():
    call = held("C", -15_000, kind="option", quantity=3, multiplier=100, delta=0.5)
    book = book_of([call.replace(underlying="IDX")], [INDEX])
    assert book.positions[0].exposure == -627_000
    assert "short-by-value" in codes(book.findings)


def test_a_bond_moves_by_duration_against_a_yield():
    book = book_of([held("B", 1e6, kind="bond", duration=8, underlying="10Y")], [YIELD])
    assert book.pnl == pytest.approx([-20_000, 8_000])
    assert "bond-by-duration" in codes(book.findings)


def test_a_yield_may_be_negative():
    negative = series("Bund", [0.1, 0.0, -0.2], kind="yield")
    book = book_of([held("B", 1e6, kind="bond", duration=5, underlying="Bund")], [negative])
    assert book.pnl == pytest.approx([5_000, 10_000])


def test_a_bond_with_its_own_prices_ignores_its_duration():
    bond = held("B", kind="bond", quantity=1e6, multiplier=0.01, duration=8)
    book = book_of([bond], [series("B", [100, 99])])
    assert (book.market_value, book.pnl[0]) == pytest.approx((990_000, -9_900))


def test_a_money_funds_weekend_income_lands_on_monday():
    days = every_day("2018-01-04", "2018-01-08")
    fund = series("MF", [9, 1, 2, 3, 4], days, kind="income")
    stock = series("A", [1, 1, 1], days[[0, 1, 4]])
    book = book_of([held("A", 1), held("MF", kind="money_fund", quantity=1e6)], [stock, fund])
    assert book.market_value == 1e6 + 1
    assert book.pnl == pytest.approx([100, 900])


@pytest.mark.parametrize("kind", ["income", "price"])
@pytest.mark.parametrize("as_of", [dt.date(2019, 12, 31), dt.date(2019, 10, 7)])
def test_a_money_fund_leaves_the_stocks_calendar_as_it_was(shared, kind, as_of):
    positions, prices = bank_fund(shared)
    days = every_day("2009-01-01", "2019-12-31")
    fund = series("MF", np.ones(len(days)), days, kind=kind)
    alone = subject_of(positions, prices, as_of=as_of)
    mixed = subject_of([*positions, held("MF", 1e6)], [*prices, fund], as_of=as_of)
    assert np.array_equal(mixed.book.dates, alone.book.dates)
    assert mixed.measured.figures[0].var == pytest.approx(alone.measured.figures[0].var, abs=1500)
    assert all(finding.severity == "info" for finding in mixed.book.findings)


def test_a_money_fund_priced_on_holidays_adds_no_day():
    days = weekdays(30)
    prices = [series("A", np.arange(1, 26), np.delete(days, range(10, 15))), series("MF", [1] * 30)]
    assert len(book_of([held("A", 1), held("MF", 1, kind="money_fund")], prices).dates) == 24


def test_a_long_suspension_of_the_only_stock_does_not_merge_the_bonds_days():
    days = weekdays(100)
    stock = series("A", np.ones(40), np.delete(days, range(20, 80)))
    yields = series("10Y", np.arange(100) / 100, kind="yield")
    bond = held("B", 1e6, kind="bond", duration=1, underlying="10Y")
    assert book_of([held("A", 1), bond], [stock, yields]).pnl == pytest.approx([-100] * 99)


def test_two_markets_share_the_union_of_their_days():
    first, second = stocks(2, days=20)[:2]
    prices = [
        series(each.id, np.delete(each.close, gap), np.delete(each.dates, gap))
        for each, gap in ((first, 5), (second, 9))
    ]
    assert len(book_of([held("S0", 1), held("S1", 1)], prices).dates) == 20
