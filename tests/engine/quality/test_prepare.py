import datetime as dt

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.findings import InputError
from engine.intake.files import open_files
from engine.intake.load import read_inputs
from engine.portfolio.valuation import build_book
from engine.quality.prepare import examine, prepare
from engine.quality.settings import DataSettings, Decision
from engine.settings import Settings
from tests.support.intake import codes, inputs_of, text_file, walk, weekdays, wide_csv

DAYS = weekdays(300)
TWO = "Code,Quantity\nAAA,100\nBBB,200\n"


def deciding(*decisions, **more):
    return Settings(data=DataSettings(decisions=decisions), **more)


def answer(finding, action, **more):
    return Decision(
        instrument=finding.instrument or "",
        action=action,
        code=finding.code,
        date=finding.date,
        **more,
    )


def two(first, holdings=TWO):
    return inputs_of(holdings, wide_csv(DAYS, AAA=first, BBB=walk(300, 2)))


def waiting(inputs, chosen=None):
    return [f for f in examine(inputs, chosen or Settings()).findings if f.severity != "info"]


def changed(rows, values):
    prices = walk(300, 1)
    prices[rows] = values(prices[rows]) if callable(values) else values
    return prices


def banks(shared, *names):
    folder = shared / "data" / "banks"
    return open_files(folder / "holdings.csv", "holdings") + open_files(
        [folder / n for n in names], "prices"
    )


def test_ex_rights_jumps_are_flagged_and_all_that_are_flagged_are_such(shared):
    found = waiting(read_inputs(banks(shared, "close.csv")))
    flagged = {(f.instrument, str(f.date)) for f in found if f.code == "corporate-action"}
    assert flagged >= {("601166", "2011-05-06"), ("000001", "2013-06-20"), ("601009", "2016-06-07")}
    for series in read_inputs(banks(shared, "close.csv", "prev_close.csv")).prices:
        ex_days = series.dates[1:][np.abs(np.diff(np.log(series.adjusted / series.close))) > 0.01]
        assert {day for id_, day in flagged if id_ == series.id} <= set(map(str, ex_days))


def test_limit_down_days_are_not_flagged_whatever_the_file_is_called(shared):
    holdings, prices = banks(shared, "adjusted_close.csv")
    assert not waiting(read_inputs([holdings, prices]))
    assert not waiting(read_inputs([holdings, text_file(prices.data)]))


def test_previous_closes_give_the_published_adjusted_returns(shared):
    chained = read_inputs(banks(shared, "close.csv", "prev_close.csv")).prices
    for ours, theirs in zip(
        chained, read_inputs(banks(shared, "adjusted_close.csv")).prices, strict=True
    ):
        # The published levels have six decimals.
        assert ours.levels / ours.levels[-1] * theirs.close[-1] == pytest.approx(
            theirs.close, abs=1e-6
        )


def test_a_money_fund_with_weekend_rows_leaves_the_calendar_as_it_was(shared):
    holdings, prices = banks(shared, "adjusted_close.csv")
    days = np.arange("2010-01-01", "2020-01-05", dtype="datetime64[D]")
    fund = text_file(wide_csv(days, 每万份收益=walk(len(days), start=1)), name="MMF.csv")
    more = text_file(holdings.data + b"MMF,Money fund,Cash,1000000,CNY\n", "holdings")
    books = [
        build_book(prepare(read_inputs(files), Settings()), Settings())
        for files in ([holdings, prices], [more, prices, fund])
    ]
    assert np.array_equal(books[0].dates, books[1].dates)
    assert books[1].positions[-1].market_value == 1_000_000


@pytest.mark.parametrize(
    ("first", "code", "row"),
    [
        (changed(slice(200, None), lambda p: p / 2), "corporate-action", 200),
        (changed(slice(200, None), lambda p: p * 10), "corporate-action", 200),
        (changed(slice(200, None), lambda p: p * 0.58), "large-move", 200),
        (changed(200, lambda p: p * 10), "spike", 200),
        (changed(200, 0), "price-not-positive", 200),
        (changed(slice(200, 215), lambda p: p[0]), "stale-prices", 200),
        (changed(slice(295, None), np.nan), "old-price", 294),
        (changed(slice(0, 200), np.nan), "short-series", None),
    ],
)
def test_each_fault_raises_its_one_finding(first, code, row):
    assert [(f.code, f.instrument, f.date) for f in waiting(two(first))] == [
        (code, "AAA", row and DAYS[row].item())
    ]


def test_clean_prices_raise_nothing_and_those_not_held_are_not_questioned():
    assert not waiting(two(walk(300, 1)))
    assert not waiting(two(changed(200, -1), "Code,Quantity\nBBB,1\n"))


def test_weekly_prices_and_foreign_calendars():
    assert "not-daily" in codes(waiting(two(np.where(np.arange(300) % 5 == 4, walk(300), np.nan))))
    home = changed([50, 51, 52, 120], np.nan)
    prices = wide_csv(DAYS, AAA=home, BBB=home, CCC=walk(300))
    assert [(f.code, f.instrument) for f in waiting(inputs_of(TWO + "CCC,1\n", prices))] == [
        ("calendar-differs", "CCC")
    ]


def test_a_split_is_adjusted_by_its_ratio_or_taken_out_or_accepted():
    true = walk(300, 1)
    inputs = two(changed(slice(200, None), lambda p: p / 2))
    (finding,) = waiting(inputs)

    def move(decision):
        prepared = prepare(inputs, deciding(decision))
        left = ["unadjusted"] if decision.action == "adjust" else []
        assert codes(prepared.findings, "warning") == left
        assert "corporate-action" in codes(prepared.findings)
        assert prepared.own_close[0] == true[-1] / 2
        return prepared.drivers[0].levels[200] / prepared.drivers[0].levels[199]

    assert move(answer(finding, "adjust", value=2)) == pytest.approx(true[200] / true[199])
    assert move(answer(finding, "adjust")) == pytest.approx(1)
    assert move(answer(finding, "accept")) == pytest.approx(true[200] / true[199] / 2)


@pytest.mark.parametrize("cell", [0, -3, "2O.5"])
def test_a_bad_price_stops_the_run_until_it_is_decided(cell):
    inputs = two([cell if row == 200 else price for row, price in enumerate(walk(300, 1))])
    with pytest.raises(InputError) as caught:
        prepare(inputs, Settings())
    (finding,) = caught.value.findings
    assert (finding.file, finding.instrument, finding.date) == (
        "history.csv",
        "AAA",
        DAYS[200].item(),
    )
    assert DAYS[200] not in prepare(inputs, deciding(answer(finding, "adjust"))).drivers[0].dates
    assert (
        prepare(inputs, deciding(answer(finding, "adjust", value=19.5))).drivers[0].close[200]
        == 19.5
    )
    assert prepare(inputs, deciding(Decision(instrument="AAA", action="exclude"))).excluded == {0}


def test_a_holding_without_prices_is_excluded_proxied_or_linked():
    inputs = two(walk(300, 1), "Code,Market value\nAAA,300\nNEW,100\n")
    with pytest.raises(InputError, match="row 3: NEW has no prices"):
        prepare(inputs, Settings())
    chosen = deciding(Decision(instrument="NEW", action="exclude"))
    assert build_book(prepare(inputs, chosen), chosen).coverage == 0.75
    for action, proxied in (("proxy", {1}), ("link", set())):
        prepared = prepare(
            inputs, deciding(Decision(instrument="NEW", action=action, series="BBB"))
        )
        assert (prepared.drivers[1].id, prepared.proxied) == ("BBB", proxied)


def test_a_proxied_quantity_needs_a_price():
    inputs, proxy = (
        two(walk(300, 1), TWO + "NEW,10\n"),
        Decision(instrument="NEW", action="proxy", series="BBB"),
    )
    finding = waiting(inputs, deciding(proxy))[0]
    chosen = deciding(proxy, answer(finding, "adjust", value=7))
    assert build_book(prepare(inputs, chosen), chosen).positions[2].market_value == 70


def test_a_stated_value_at_odds_with_the_close():
    close = walk(300, 1)[-1]
    inputs = two(walk(300, 1), f"Code,Quantity,Value\nAAA,100,{close * 1000:.2f}\n")
    (finding,) = waiting(inputs)
    chosen = deciding(answer(finding, "adjust"))
    assert build_book(prepare(inputs, chosen), chosen).positions[0].market_value == pytest.approx(
        100 * close
    )
    # The decision was about that day's value.
    assert "value-mismatch" in codes(waiting(inputs, chosen.replace(as_of=DAYS[-2].item())))


def test_codes_are_matched_and_never_guessed():
    prices = wide_csv(
        DAYS, **{"000001.SZ": walk(300), "SH600036": walk(300, 1), "000002.SH": walk(300, 2)}
    )
    prepared = examine(
        inputs_of("Code,Qty\n1,1\n600036.SH,1\n600036,2\n000002,1\n", prices), Settings()
    )
    assert [each and each.id for each in prepared.drivers] == [
        "000001.SZ",
        "SH600036",
        "SH600036",
        None,
    ]
    assert codes(prepared.findings, "error") == ["id-ambiguous"]


def test_holdings_by_name_meet_prices_by_name():
    prepared = prepare(
        inputs_of("代码,名称,数量\n600036,招商银行,1\n", wide_csv(DAYS, 招商银行=walk(300))),
        Settings(),
    )
    assert prepared.drivers[0].id == "招商银行"


def test_the_holdings_show_which_columns_are_yields_and_income():
    holdings = "Code,Value,Duration,Underlying,Kind\nB1,100,4,CN5Y,\nM,100,,,money fund\n"
    prepared = prepare(
        inputs_of(holdings, wide_csv(DAYS, CN5Y=walk(300, start=3) - 3, M=walk(300, start=0.7))),
        Settings(),
    )
    assert [each.kind for each in prepared.drivers] == ["yield", "income"]
    assert prepared.own_close == (None, None)


def test_a_bonds_own_column_may_be_its_yield_but_a_bond_funds_nav_is_not():
    prices = wide_csv(DAYS, B1=walk(300, start=3), F1=walk(300, start=1.1, sd=0.001))
    prepared = prepare(inputs_of("Code,Value,Duration\nB1,100,4\nF1,100,2\n", prices), Settings())
    assert [each.kind for each in prepared.drivers] == ["yield", "price"]
    assert codes(prepared.findings, "warning") == ["series-kind"]


def test_excluding_a_share_leaves_the_options_on_it():
    inputs = two(
        walk(300, 1), "Code,Quantity,Multiplier,Delta,Underlying\nAAA,1,,,\nC1,1,100,0.5,AAA\n"
    )
    assert prepare(inputs, deciding(Decision(instrument="AAA", action="exclude"))).excluded == {0}


def test_a_close_off_the_tick_is_known_to_be_adjusted(shared):
    files = [
        text_file("Code,Qty\n600036,1\n", "holdings"),
        *open_files(shared / "files/prices/tushare_600036.csv", "prices"),
    ]
    then, now = (
        prepare(read_inputs(files), Settings(as_of=day)) for day in (dt.date(2010, 1, 6), None)
    )
    assert then.drivers[0].close_is_adjusted and not now.drivers[0].close_is_adjusted


@pytest.mark.parametrize("scale", [lambda rate: 1 / rate, lambda rate: 100 * rate])
def test_a_rate_upside_down_or_per_hundred_stops_the_run(scale):
    rates = walk(300, 5, start=7, sd=0.002)
    inputs = inputs_of(
        "Code,Quantity,Currency\nAAA,1,USD\n",
        wide_csv(DAYS, AAA=walk(300)),
        wide_csv(DAYS, USDCNY=scale(rates)),
    )
    (finding,) = waiting(inputs, Settings(base_currency="CNY"))
    assert (finding.code, finding.severity) == ("rate-implausible", "error")
    assert prepare(inputs, deciding(answer(finding, "adjust"), base_currency="CNY")).rates[
        0
    ].values == pytest.approx(rates)


@pytest.mark.parametrize("code", ["0700.HK", "00700"])
def test_a_foreign_listing_without_a_currency_is_questioned(code):
    prices = wide_csv(DAYS, **{"600036": walk(300, 1).round(2), code: walk(300, 2)})
    (finding,) = waiting(inputs_of(f"Code,Quantity\n600036,1\n{code},1\n", prices))
    assert finding.code == "currency-unstated" and "HKD" in str(finding.message)
    assert not waiting(inputs_of(f"Code,Quantity\n{code},1\n", prices))


def test_accepting_a_wrong_total_does_not_accept_next_months():
    inputs = two(walk(300, 1), "Code,Value\nAAA,100\nBBB,200\nTotal,400\n")
    november = DAYS[-23].item()
    (finding,) = waiting(inputs, Settings(as_of=november))
    assert not waiting(inputs, deciding(answer(finding, "accept"), as_of=november))
    assert codes(waiting(inputs, deciding(answer(finding, "accept")))) == ["total-differs"]


@pytest.mark.parametrize(
    ("pair", "level", "doubted"),
    [
        ("USDEUR", 1.12, True),
        ("GBPUSD", 0.76, True),
        ("EURUSD", 0.97, False),
        ("AUDUSD", 1.1, False),
    ],
)
def test_a_pair_near_one_that_looks_upside_down_is_doubted(pair, level, doubted):
    holdings = f"Code,Quantity,Currency\nAAA,1,{pair[:3]}\n"
    rates = wide_csv(DAYS, **{pair: walk(300, 3, level, 0.0005)})
    inputs = inputs_of(holdings, wide_csv(DAYS, AAA=walk(300, 1)), rates)
    found = waiting(inputs, Settings(base_currency=pair[3:]))
    assert codes(found) == codes(found, "warning") == ["rate-implausible"] * doubted


def test_the_as_of_date():
    inputs = two(walk(300, 1), "As of 2019-11-29\n" + TWO)
    assert prepare(inputs, Settings()).as_of == dt.date(2019, 11, 29)
    assert codes(waiting(inputs, Settings(as_of=dt.date(2020, 1, 31)))) == [
        "holdings-date",
        "old-price",
    ]
    with pytest.raises(InputError, match="lies before the first price"):
        prepare(inputs, Settings(as_of=dt.date(2001, 1, 31)))


@settings(max_examples=25)
@given(
    st.lists(st.sampled_from(["0", "-1", "1e6", "", "oops", "3.5"]), min_size=2, max_size=2),
    st.floats(0.01, 100),
)
def test_nothing_after_the_as_of_date_changes_a_figure_or_a_warning(cells, factor):
    close = changed(slice(100, None), lambda p: p / 2)
    previous = np.concatenate(([np.nan], close[:-1]))
    previous[100] /= 2

    def prepared(later):
        text = wide_csv(DAYS, close=[*close[:280], *later], pre_close=previous)
        files = [text_file("Code,Quantity\nAAA,1\n", "holdings"), text_file(text, name="AAA.csv")]
        return prepare(read_inputs(files), Settings(as_of=DAYS[279].item()))

    before, after = prepared(close[280:]), prepared([*cells, *close[282:] * factor])
    assert np.array_equal(before.drivers[0].levels, after.drivers[0].levels)
    assert before.own_close == after.own_close
    assert codes(before.findings, "warning") == codes(after.findings, "warning")


def test_the_later_of_two_decisions_stands_and_an_idle_one_is_noted():
    first, second = (
        Decision(instrument="X", action="exclude"),
        Decision(instrument="X", action="proxy", series="BBB"),
    )
    assert DataSettings(decisions=(first,)).deciding([second]).decisions == (second,)
    assert "decision-unused" in codes(prepare(two(walk(300, 1)), deciding(first)).findings)
