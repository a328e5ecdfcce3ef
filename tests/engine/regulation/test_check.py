"""Every figure here is worked by hand, on a history built to give round numbers."""

import math

import numpy as np
import pytest

from engine.backtest.results import Backtest, Day, ReportedBacktest
from engine.portfolio.analysis import analyse
from engine.regulation.check import check_rules
from engine.regulation.formulas import absolute_limit, multiplier, standing_under
from engine.regulation.regimes import apply_regime
from engine.settings import Settings
from tests.support.risk import codes, held, subject_of, walk, weekdays

ROOT_TEN = math.sqrt(10)
DAYS = weekdays(1001).tolist()


def history(loss, stressed):
    """Every 25th day loses `loss`, and five of the first days lose `stressed`."""
    returns = np.full(1000, 0.001)
    returns[::25] = -loss
    returns[101:106] = -stressed
    return returns


#: A million in A has a one-day VaR and ES of 20,000 at 97.5% and 99%, and a stressed VaR of 50,000.
PRICES = [walk("A", history(0.02, 0.05)), walk("INDEX", history(0.008, 0.008))]
FUND = [held("A", 1e6, groups={"Desk": "Equity"})]


def record(exceptions, var=20_000.0, days=250, confidence=0.99, model="historical", end=1001):
    pnl = [-2 * var] * exceptions + [0.0] * (days - exceptions)
    past = [Day(date=d, pnl=p, var=var) for d, p in zip(DAYS[end - days : end], pnl, strict=True)]
    return Backtest(series="portfolio", model=model, confidence=confidence, days=past)


def reported(actual, hypothetical, **more):
    counts = {"actual": actual, "hypothetical": hypothetical}
    return [
        ReportedBacktest(basis=basis, backtest=record(count, model="reported", **more))
        for basis, count in counts.items()
    ]


def checked(backtests=(), file=(), *, fund=FUND, prices=PRICES, nav=1e6, **rules):
    subject = subject_of(fund, prices, settings={"rules": rules}, nav=nav)
    result, findings = check_rules(subject, analyse(subject)[0], backtests, file)
    return result, codes(findings)


def standings(result):
    return {check.code: check.standing for check in result.checks}


def test_the_multipliers_are_the_published_ones():
    counts = (0, 4, 5, 6, 7, 8, 9, 10, 25)
    assert [multiplier("basel", n) for n in counts] == [3, 3, 3.4, 3.5, 3.65, 3.75, 3.85, 4, 4]
    assert [multiplier("frtb", n) for n in counts] == [1.5, 1.5, 1.7, 1.76, 1.83, 1.88, 1.92, 2, 2]


def test_the_ucits_limit_is_rescaled():
    assert absolute_limit(0.99, 20) == 0.2
    assert absolute_limit(0.99, 1) == pytest.approx(0.04472, abs=5e-6)
    assert absolute_limit(0.95, 5) == pytest.approx(0.07071, abs=5e-6)


def test_a_figure_at_its_limit_is_no_breach():
    found = [standing_under(value, 10, 8) for value in (7.9, 8, 10, 10.1, None)]
    assert found == ["within", "warning", "warning", "breach", "unknown"]


@pytest.mark.parametrize(
    ("regime", "leading", "window"),
    [
        ("basel", (0.99, 10), None),
        ("frtb", (0.975, 10), None),
        ("ucits", (0.99, 20), None),
        ("sec", (0.99, 20), 784),
    ],
)
def test_a_regime_sets_the_confidence_the_horizon_and_the_history(regime, leading, window):
    own = Settings(confidences=[0.9], horizons=[5], backtest={"days": 9}, rules={"regime": regime})
    applied = apply_regime(own)
    assert (applied.confidences[0], applied.horizons[0], applied.window) == (*leading, window)
    assert {0.9, 0.99} <= set(applied.confidences)
    assert applied.backtest.days == 250
    assert apply_regime(applied) == applied
    assert apply_regime(own.replace(window=100)).window >= 250


def test_without_a_regime_or_a_limit_there_is_nothing_to_report():
    assert checked() == (None, [])


def test_basel_capital_from_reported_var_takes_the_greater_count():
    result, noted = checked([record(0)], reported(3, 6, var=24_000.0), regime="basel")
    assert (result.multiplier.value, result.multiplier.indicative) == (3.5, False)
    capital = result.capital
    assert capital.var == pytest.approx(20_000 * ROOT_TEN)
    assert capital.total == pytest.approx(3.5 * (24_000 + 50_000) * ROOT_TEN)
    assert (capital.mean_is_reported, capital.indicative, noted) == (True, False, [])
    assert standings(result) == {"exceptions-99": "warning", "history": "within"}


def test_basel_capital_from_todays_portfolio_is_indicative():
    result, _noted = checked([record(10, var=14_000.0)], regime="basel")
    mean = (59 * 14_000 + 20_000) / 60
    assert result.capital.total == pytest.approx(4 * (mean + 50_000) * ROOT_TEN)
    assert result.capital.indicative and result.multiplier.indicative and result.breached


def test_the_latest_var_is_the_charge_where_it_exceeds_the_multiple_of_the_mean():
    capital = checked([], reported(0, 0, var=5_000.0), regime="basel")[0].capital
    assert capital.total == pytest.approx((20_000 + 3 * 50_000) * ROOT_TEN)


def test_reported_var_in_another_unit_never_enters_the_capital():
    capital = checked([record(0)], reported(0, 0, var=2.0), regime="basel")[0].capital
    assert capital.mean_var == pytest.approx(20_000 * ROOT_TEN)
    assert capital.indicative


@pytest.mark.parametrize("flaw", [{"end": 900}, {"confidence": 0.95}])
def test_reported_var_that_is_old_or_at_another_confidence_is_passed_over(flaw):
    result, noted = checked([record(5)], reported(0, 0, **flaw), regime="basel")
    assert (result.multiplier.value, noted) == (3.4, ["reported-not-used"])


def test_capital_on_a_history_too_short_to_hold_a_crisis_is_a_finding():
    short = [walk("A", history(0.02, 0.05)[:500])]
    assert checked([record(0)], prices=short, regime="basel")[1] == ["stress-history-short"]


def test_only_the_last_250_days_count():
    assert checked([record(12, days=260)], regime="basel")[0].multiplier.count.exceptions == 2


def test_without_a_backtest_there_is_no_capital_and_no_pass():
    result, _noted = checked(regime="basel")
    assert (result.capital, standings(result)["exceptions-99"]) == (None, "unknown")
    assert "no backtest" in str(result.reason)


@pytest.mark.parametrize(("count", "standing"), [(2, "unknown"), (5, "breach")])
def test_a_short_backtest_can_breach_but_cannot_pass(count, standing):
    result, _noted = checked([record(count, days=100)], regime="ucits")
    assert standings(result)["exceptions-99"] == standing


@pytest.mark.parametrize(
    ("counts", "expected"),
    [
        ((9, 23), ("within", "within")),
        ((12, 31), ("warning", "breach")),
        ((13, 30), ("breach", "warning")),
    ],
)
def test_the_frtb_desk_limits(counts, expected):
    backtests = [record(counts[0]), record(counts[1], confidence=0.975)]
    result, _noted = checked(backtests, regime="frtb")
    assert result.figure == pytest.approx(20_000 * ROOT_TEN)
    assert (standings(result)["exceptions-99"], standings(result)["exceptions-97.5"]) == expected
    assert result.capital is None


@pytest.mark.parametrize(("nav", "standing"), [(1e6, "within"), (5e5, "warning"), (4e5, "breach")])
@pytest.mark.parametrize("horizon", [20, 1])
def test_ucits_absolute_var(nav, standing, horizon):
    check = checked([record(0)], nav=nav, regime="ucits", ucits_horizon=horizon)[0].checks[0]
    assert check.value == pytest.approx(20_000 * math.sqrt(horizon) / nav)
    assert (check.limit, check.standing) == (pytest.approx(0.2 * (horizon / 20) ** 0.5), standing)


@pytest.mark.parametrize("regime", ["ucits", "sec"])
def test_relative_var_is_against_the_nav_in_the_reference(regime):
    result, _noted = checked([record(0)], regime=regime, reference={"INDEX": 1})
    assert result.reference_var == pytest.approx(8_000 * math.sqrt(20))
    assert (result.checks[0].value, result.breached) == (pytest.approx(2.5), True)
    blend, _noted = checked([record(0)], regime=regime, reference={"INDEX": 30, "A": 10})
    assert (blend.checks[0].value, blend.breached) == (pytest.approx(20 / 11), False)


def test_a_reference_without_prices_is_not_checked():
    check = checked(regime="ucits", reference={"NONE": 1})[0].checks[0]
    assert check.standing == "unknown"
    assert "no prices for NONE" in str(check.note)


@pytest.mark.parametrize(("days", "standing"), [(783, "within"), (770, "breach")])
def test_sec_needs_three_years(days, standing):
    result, _noted = checked(prices=[walk("A", history(0.02, 0.02)[:days])], regime="sec")
    assert standings(result) == {"absolute-var": "within", "history": standing}


def test_a_missing_nav_is_said_and_a_negative_one_is_not_checked():
    assert checked(nav=None, regime="ucits")[1] == ["nav-assumed"]
    short, _noted = checked(fund=[held("A", -1e6)], nav=None, regime="ucits")
    assert standings(short)["absolute-var"] == "unknown"


@pytest.mark.parametrize(
    ("limit", "value", "standing"),
    [
        ({"limit": 30_000}, 24_000, "warning"),
        ({"limit": 30_000, "warning": 0.9}, 24_000, "within"),
        ({"limit": 0.05, "unit": "nav", "horizon": 9}, 0.072, "breach"),
        ({"limit": 1e5, "measure": "es", "confidence": 0.98}, 24_000, "within"),
        ({"limit": 5e4, "measure": "stressed_var"}, 54_000, "breach"),
        ({"limit": 1.2, "unit": "nav", "measure": "gross_exposure"}, 1.5, "breach"),
        ({"limit": 1e5, "column": "Desk", "group": "Equity"}, 20_000, "within"),
        ({"limit": 1e5, "measure": "stressed_var", "group": "A"}, 50_000, "within"),
        ({"limit": 3_000, "group": "INDEX"}, 4_000, "breach"),
        ({"limit": 1e5, "column": "Desk", "group": "Rates"}, None, "unknown"),
    ],
)
def test_house_limits(limit, value, standing):
    index = walk("INDEX", history(0.008, 0.008))
    fund = [*FUND, held("INDEX", 5e5)]
    result, _noted = checked(
        fund=fund, prices=[PRICES[0], index], limits=[{"warning": 0.75, **limit}]
    )
    (check,) = result.limits
    assert (check.value, check.standing) == (pytest.approx(value), standing)
    assert (result.breached, result.checks) == (standing == "breach", ())


def test_a_limit_on_the_stress_loss_takes_the_worst_scenario():
    scenario = {"name": "Crash", "shocks": [{"target": "all", "size": -0.4}]}
    limit = {"measure": "stress_loss", "limit": 0.3, "unit": "nav"}
    chosen = {"analysis": {"scenarios": [scenario]}, "rules": {"limits": [limit]}}
    subject = subject_of(FUND, PRICES, settings=chosen, nav=1e6)
    (check,) = check_rules(subject, analyse(subject)[0], (), ())[0].limits
    assert (check.value, check.standing) == (pytest.approx(0.4), "breach")
