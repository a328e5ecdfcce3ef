import datetime as dt
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.findings import InputError
from engine.portfolio.valuation import build_book
from engine.settings import Settings
from tests.support.risk import (
    bank_fund,
    book_of,
    codes,
    held,
    prepared,
    rate,
    series,
    stocks,
    subject_of,
    walk,
    weekdays,
)


def refused(*arguments, **more):
    with pytest.raises(InputError) as error:
        book_of(*arguments, **more)
    return error.value.findings


@pytest.mark.parametrize("model", ["historical", "normal"])
def test_the_bank_fund_matches_the_published_figures_to_the_cent(shared, model):
    expected = json.loads((shared / "data/banks/expected.json").read_text(encoding="utf-8"))
    subject = subject_of(*bank_fund(shared), model=model)
    assert subject.book.market_value == pytest.approx(expected["market_value"], abs=0.005)
    ours = {f.confidence: [round(f.var, 2), round(f.es, 2)] for f in subject.measured.figures}
    theirs = {e["confidence"]: [e["var"], e["es"]] for e in expected["risk"] if e["model"] == model}
    assert ours == theirs


def test_a_long_a_short_and_cash_by_hand():
    positions = [held("A", quantity=10), held("B", quantity=-5), held("Bank", 200, kind="cash")]
    book = book_of(positions, [series("A", [100, 110, 99]), series("B", [50, 40, 60])])
    assert [p.market_value for p in book.positions] == [990, -300, 200]
    assert (book.market_value, book.gross) == (890, 1290)
    assert book.position_pnl == pytest.approx(np.array([[99, 60, 0], [-99, -150, 0]]))
    assert book.sample.returns == pytest.approx([159 / 12.9, -249 / 12.9])


def test_a_book_with_no_net_value_still_has_a_sample():
    book = book_of([held("S0", 1000), held("S1", -1000)], stocks())
    assert book.net_value is None
    assert book.sample.returns * 20 == pytest.approx(book.pnl)


def test_a_suspended_day_is_carried_and_the_move_lands_on_resumption():
    days = weekdays(4)
    prices = [series("A", [10, 10, 10, 10]), series("B", [100, 80], days[[0, 3]])]
    book = book_of([held("A", 1), held("B", 1000)], prices)
    assert book.pnl == pytest.approx([0, 0, -200])
    assert "prices-carried" in codes(book.findings)


def test_returns_come_from_the_adjusted_price_and_value_from_the_close():
    split = series("A", [100, 50, 55], adjusted=np.array([200.0, 200, 220]))
    book = book_of([held("A", quantity=2)], [split])
    assert book.market_value == 110
    assert book.pnl == pytest.approx([0, 11])


def test_valuing_at_an_adjusted_price_is_a_finding():
    prices = [series("A", [1, 2], close_is_adjusted=True)]
    assert "valued-at-adjusted-price" in codes(book_of([held("A", quantity=2)], prices).findings)
    stated = book_of([held("A", quantity=2, price=7)], prices)
    assert (stated.market_value, codes(stated.findings)) == (14, [])


def test_weights_need_a_nav():
    positions, prices = [held("A", weight=0.95)], [series("A", [1, 2])]
    assert book_of(positions, prices, nav=1000).market_value == 950
    assert book_of(positions, prices, settings=Settings(nav=2000), nav=1000).market_value == 1900
    assert codes(refused(positions, prices)) == ["no-nav"]


def test_a_nav_far_from_the_positions_is_a_finding():
    assert "nav-differs" in codes(book_of([held("S0", 100)], stocks(), nav=1e6).findings)


@pytest.mark.parametrize(
    "rates",
    [
        [rate("USDCNY", [7, 6.3])],
        [rate("USD", [7, 6.3])],
        [rate("CNYUSD", [1 / 7, 1 / 6.3])],
        [rate("EURUSD", [1.1, 1.2]), rate("EURCNY", [7.7, 7.56])],
    ],
    ids=["direct", "bare", "inverse", "cross"],
)
def test_a_foreign_share_compounds_its_price_and_its_currency(rates):
    book = book_of([held("A", quantity=10, currency="USD")], [series("A", [100, 120])], rates)
    assert book.market_value == pytest.approx(10 * 120 * 6.3)
    assert book.pnl == pytest.approx([7560 * (1.2 * 0.9 - 1)])


def test_pence_are_hundredths_of_a_pound():
    position = held("A", quantity=10, currency="GBX")
    book = book_of([position], [series("A", [200, 250])], [rate("GBPCNY", [9, 9])])
    assert book.market_value == pytest.approx(225)


def test_a_value_stated_in_the_base_currency_keeps_its_currency_risk():
    position = held("A", 700, currency="USD", value_currency="CNY")
    book = book_of([position], [series("A", [1, 1])], [rate("USDCNY", [7, 7.7])])
    assert (book.market_value, book.pnl[0]) == pytest.approx((700, 70))


def test_foreign_cash_is_at_risk_on_the_days_of_its_rate():
    book = book_of([held("USD", 100, kind="cash")], [], [rate("USDCNY", [7, 7.7, 7.7])])
    assert book.market_value == pytest.approx(770)
    assert book.pnl == pytest.approx([77, 0])


@pytest.mark.parametrize("foreign", [held("S1", 1, currency="USD"), held("USD", 1, kind="cash")])
def test_a_missing_rate_is_refused_at_its_row(foreign):
    (finding,) = refused([held("S0", 1), foreign.replace(row=3)], stocks(), file="h.csv")
    assert (finding.code, finding.file, finding.row) == ("missing-rate", "h.csv", 3)


def test_a_rate_that_stops_early_is_a_finding():
    book = book_of([held("S0", 1, currency="USD")], stocks(), [rate("USDCNY", [7] * 100)])
    assert "stale-rate" in codes(book.findings)


def test_a_guessed_base_currency_is_a_finding():
    positions = [held(f"S{i}", 1, currency=c) for i, c in enumerate(["USD", "CNY", "CNY"])]
    book = book_of(positions, stocks(), [rate("USDCNY", [7] * 601)], currency=None)
    assert (book.base_currency, book.market_value) == ("CNY", 9)
    assert "base-currency-assumed" in codes(book.findings)


def test_every_line_that_cannot_be_valued_is_named_at_once():
    findings = refused([held("S0"), held("X", 5), held("S1", 1)], stocks())
    assert [(f.code, f.instrument) for f in findings] == [("no-value", "S0"), ("no-prices", "X")]


def test_an_excluded_position_keeps_its_value_and_lowers_the_coverage():
    book = book_of([held("S0", 300), held("X", 100)], stocks(), excluded=[1])
    assert (book.market_value, book.gross, book.coverage) == (400, 300, 0.75)
    assert not book.position_pnl[:, 1].any()


def test_cash_alone_is_refused():
    assert codes(refused([held("Bank", 1, kind="cash")], stocks())) == ["nothing-at-risk"]


def test_days_before_a_listing_are_missing_and_never_zero():
    late = walk("NEW", np.full(99, 0.01), weekdays(601)[-100:])
    positions, prices = [held("S0", 100), held("NEW", 100)], [*stocks(), late]
    book = book_of(positions, prices)
    assert book.position_pnl[:, 1] == pytest.approx(np.ones(99))
    (finding,) = book.findings
    assert (finding.code, finding.severity, finding.instrument) == (
        "history-shortened",
        "warning",
        "NEW",
    )
    with pytest.raises(InputError, match="NEW began late"):
        build_book(prepared(positions, prices), Settings(), 250)


def test_days_before_a_listing_are_estimated_on_request():
    late = walk("NEW", np.full(99, 0.01), weekdays(601)[-100:])
    settings = Settings(analysis={"late_listings": "estimate"})
    positions = [held("S0", 100), held("S1", 100), held("NEW", 100)]
    table = (book := book_of(positions, [*stocks(), late], settings=settings)).position_pnl
    assert table[:501, 2] == pytest.approx(table[:501, :2].mean(axis=1))
    assert codes(book.findings) == ["history-estimated"]


@given(st.integers(30, 590), st.floats(0.1, 10))
def test_nothing_after_the_as_of_date_changes_the_book(day, factor):
    def book(scale):
        scales = np.where(np.arange(601) > day, scale, 1)
        prices = [series(each.id, each.close * scales) for each in stocks(2)]
        rates = [rate("USDCNY", np.linspace(6, 7, 601) * scales)]
        positions = [held("S0", quantity=5), held("S1", quantity=-3, currency="USD")]
        return book_of(positions, prices, rates, as_of=weekdays(601)[day].item())

    plain, changed = book(1), book(factor)
    assert plain.positions == changed.positions
    assert np.array_equal(plain.position_pnl, changed.position_pnl)
    assert plain.dates[-1] == weekdays(601)[day]


def test_a_position_is_valued_at_its_last_close_on_a_weekend():
    book = book_of([held("A", quantity=1)], [series("A", range(1, 9))], as_of=dt.date(2018, 1, 7))
    assert (book.market_value, str(book.dates[-1])) == (5, "2018-01-05")
