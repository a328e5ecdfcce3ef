import csv
import datetime as dt
import math

import numpy as np
import pytest

from engine.portfolio.analysis import analyse
from engine.portfolio.replays import crises
from engine.portfolio.stress import drawdown
from tests.support.risk import (
    bank_fund,
    book_of,
    codes,
    held,
    rate,
    series,
    stocks,
    subject_of,
    walk,
    weekdays,
)


def stress_of(positions, prices, rates=(), *, settings=None, **analysis):
    chosen = {"analysis": analysis, **(settings or {})}
    outcome, findings = analyse(subject_of(positions, prices, rates, settings=chosen))
    return outcome.stress, codes(findings)


def test_the_worst_twelve_months_are_found_by_trying_every_one(shared):
    positions, prices = bank_fund(shared)
    stress, _codes = stress_of(positions, prices, settings={"horizons": (1, 10)})
    pnl = book_of(positions, prices).pnl
    worst = max(-np.percentile(pnl[i : i + 250], 1) for i in range(len(pnl) - 249))
    figures = {(f.confidence, f.horizon): f.var for f in stress.stressed.figures}
    assert figures[0.99, 1] == pytest.approx(worst, rel=1e-12)
    assert figures[0.99, 10] == pytest.approx(worst * math.sqrt(10), rel=1e-12)
    assert stress.stressed.start < dt.date(2015, 8, 24) < stress.stressed.end
    assert [day.pnl for day in stress.worst_days] == sorted(pnl)[:10]


def test_a_chosen_period_by_hand():
    returns = np.zeros(600)
    returns[[110, 120, 130, 140, 500]] = -0.04, -0.03, -0.02, -0.01, -0.5
    start = weekdays(601)[100].item()
    stressed = stress_of([held("A", 1000)], [walk("A", returns)], stress_start=start)[0].stressed
    assert (stressed.start, stressed.end) == (start, weekdays(601)[349].item())
    assert stressed.figures[0].var == pytest.approx(20 - 0.49 * 10)
    assert stressed.figures[0].es == pytest.approx((40 + 30 + 20 / 2) / 2.5)


@pytest.mark.parametrize("start", [dt.date(2008, 1, 1), dt.date(2020, 1, 1)])
def test_a_chosen_period_outside_the_history_gives_no_figure(start):
    stress, noted = stress_of([held("S0", 1)], stocks(), stress_start=start)
    assert stress.stressed is None
    assert "Choose a start between 2018-01-02 and" in str(stress.reason)
    assert noted == ["no-stressed-var"]


def test_under_a_year_of_history_gives_no_stressed_var():
    assert "there are 100" in str(stress_of([held("S0", 1)], stocks(days=100))[0].reason)


def test_a_crisis_is_bought_and_held(shared):
    positions, prices = bank_fund(shared)
    replays = {replay.name: replay for replay in stress_of(positions, prices)[0].replays}

    def close(each, day):
        return each.close[each.dates <= np.datetime64(day)][-1]

    expected = sum(
        position.quantity
        * each.close[-1]
        * (close(each, "2015-08-26") / close(each, "2015-06-12") - 1)
        for position, each in zip(positions, prices, strict=True)
    )
    assert replays["Chinese stock crash 2015"].pnl == pytest.approx(expected)
    assert {"Lehman Brothers failure 2008", "COVID-19 crash 2020"}.isdisjoint(replays)


def test_the_built_in_crises_are_falls_in_the_real_indices(shared):
    def closes(name):
        with (shared / "data" / "series" / name).open(encoding="utf-8") as file:
            return {row[0]: float(row[1]) for row in list(csv.reader(file))[1:] if row[1]}

    sp500, csi300 = closes("sp500.csv"), closes("csi300.csv")
    falls = {}
    for period, name_zh in crises():
        index = csi300 if period.name.startswith("Chinese") else sp500
        start, end = period.start.isoformat(), period.end.isoformat()
        assert name_zh
        if min(index) <= start and end <= max(index) and not period.name.startswith("Dot-com"):
            falls[period.name] = index[end] / index[start] - 1
    assert len(falls) >= 10
    assert max(falls.values()) < -0.05, falls


@pytest.mark.parametrize(("late", "pnl"), [(10, pytest.approx(-9)), (60, None)])
def test_a_replay_says_what_it_leaves_out(late, pnl):
    days = weekdays(400)
    prices = [series("A", np.where(np.arange(400) < 15, 10, 9)), stocks(1, 299, start=days[100])[0]]
    period = {"name": "Mine", "start": days[10].item(), "end": days[20].item()}
    stress, noted = stress_of([held("A", 100 - late), held("S0", late)], prices, periods=[period])
    replay = stress.replays[0]
    assert (replay.pnl, replay.coverage, replay.positions_left_out) == (pnl, 1 - late / 100, 1)
    assert noted == (["period-not-covered"] if pnl is None else [])


def test_a_period_that_runs_past_the_as_of_date_has_no_figure():
    period = {"name": "Later", "start": "2019-06-03", "end": "2030-01-01"}
    stress, noted = stress_of([held("S0", 1)], stocks(), periods=[period])
    assert (stress.replays[0].pnl, noted) == (None, ["period-not-covered"])


def test_the_drawdown_compounds_on_the_net_value():
    fall = drawdown(book_of([held("A", 1000)], [series("A", [100, 120, 90, 100, 60, 130, 110])]))
    days = weekdays(7).tolist()
    assert (fall.share, fall.loss) == pytest.approx((0.5, 500))
    assert (fall.peak, fall.trough, fall.recovered) == (days[1], days[4], days[5])


def test_the_drawdown_of_a_short_book_adds_up_money():
    fall = drawdown(book_of([held("A", -1000)], [walk("A", [0.1, 0.2, -0.05])]))
    assert (fall.loss, fall.share, fall.peak, fall.recovered) == (pytest.approx(300), *[None] * 3)
    assert drawdown(book_of([held("A", 1)], [series("A", [1, 2, 3])])) is None


BOOK = [
    held("S0", 1000, groups={"Sector": "Banks"}),
    held("S1", 2000, groups={"Sector": "Banks"}),
    held("S2", 100, currency="USD", groups={"Sector": "Oil"}),
    held("F", kind="future", notional=-500, underlying="INDEX"),
    held("B", 4000, kind="bond", duration=5, underlying="10Y"),
    held("Deposit", 10, kind="cash", currency="USD"),
]
MARKET = [*stocks(), series("10Y", np.linspace(2, 3, 601), kind="yield")]
ALL = {"target": "all", "size": -0.1}
BANKS = {"target": "group", "column": "Sector", "name": "Banks", "size": -0.2}


def shocked(*shocks, book=BOOK):
    scenario = {"name": "Test", "shocks": shocks}
    stress, noted = stress_of(book, MARKET, [rate("USDCNY", [7] * 601)], scenarios=[scenario])
    return stress.scenarios[0], noted


@pytest.mark.parametrize(
    ("shocks", "pnl"),
    [
        ([ALL], -100 - 200 - 70 + 50),
        ([BANKS, ALL], -200 - 400 - 70 + 50),
        ([{"target": "instrument", "name": "S0", "size": -1}, BANKS], -1000 - 400),
        ([{"target": "instrument", "name": "INDEX", "size": 0.1}], -50),
        ([{"target": "yield", "size": 0.01}], -200),
        ([{"target": "yield", "name": "10Y", "size": -0.005}], 100),
        ([{"target": "currency", "name": "USD", "size": -0.1}], -77),
        ([{"target": "currency", "name": "CNY", "size": 0.25}], -154),
        ([{"target": "currency", "name": "USD", "size": -0.1}, ALL], -250 - 700 * 0.19 - 7),
    ],
)
def test_shocks_by_hand(shocks, pnl):
    outcome, noted = shocked(*shocks)
    assert (outcome.pnl, noted) == (pytest.approx(pnl), [])


def test_a_shock_that_moves_nothing_is_no_zero():
    outcome, noted = shocked({**BANKS, "name": "Bnaks"})
    assert (outcome.pnl, noted) == (None, ["shock-unmatched"])


def test_a_yield_shock_names_the_bonds_that_it_cannot_move():
    book = [*BOOK, held("S0", 100, kind="bond", duration=2), held("S1", 100, kind="bond")]
    outcome, noted = shocked({"target": "yield", "size": 0.01}, book=book)
    assert (outcome.pnl, noted) == (pytest.approx(-202), ["shock-without-duration"])
