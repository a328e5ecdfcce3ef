"""Every test at once: how often it rejects right and wrong models, and at the extremes."""

import json
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal, stats

from engine.backtest.battery import run_tests
from tests.support.backtest import normal_multiples, normal_record

DAYS = 2500
CHANGING_SD = np.exp(0.4 * np.sin(np.arange(DAYS) / 40))


def rejection_rates(draw, histories):
    random, failures = np.random.default_rng(2024), Counter()
    for _history in range(histories):
        outcomes = run_tests(normal_record(*draw(random), 0.95))
        failures.update({name: int(o.verdict == "fail") for name, o in outcomes.items()})
    return {name: count / histories for name, count in failures.items()}


def correct(random):
    return CHANGING_SD * random.standard_normal(DAYS), CHANGING_SD


def too_low(random):
    return CHANGING_SD * random.standard_normal(DAYS), 0.8 * CHANGING_SD


def too_high(random):
    return random.standard_normal(DAYS), 1.8


def blind_to_volatility(random):
    """A constant VaR with the right failure rate, on returns that have calm and wild spells."""
    log_sd = signal.lfilter([0.15], [1, -0.98], random.standard_normal(DAYS))
    pnl = np.exp(log_sd) * random.standard_normal(DAYS)
    return pnl, -np.quantile(pnl, 0.05) / normal_multiples(0.05)[0]


def blind_to_fat_tails(random):
    """The right VaR, but a normal tail beyond it."""
    return random.standard_t(3, DAYS), stats.t.isf(0.05, 3) / normal_multiples(0.05)[0]


def test_each_test_rejects_a_correct_model_about_one_time_in_twenty():
    rates = rejection_rates(correct, 600)
    assert len(rates) == 14
    # Three standard errors of 600 histories.
    assert rates == pytest.approx(dict.fromkeys(rates, 0.05), abs=0.027)


@pytest.mark.parametrize(
    ("wrong", "tests"),
    [
        (too_low, "traffic_light kupiec kupiec_two_sided binomial acerbi_szekely_unconditional"),
        (too_high, "kupiec binomial time_until_first_failure time_between_failures"),
        (blind_to_volatility, "independence conditional_coverage duration dynamic_quantile"),
        (blind_to_fat_tails, "acerbi_szekely_conditional mcneil_frey berkowitz"),
    ],
)
def test_each_test_rejects_the_fault_that_it_looks_for(wrong, tests):
    rates = rejection_rates(wrong, 30)
    assert {name: rates[name] for name in tests.split() if rates[name] < 0.8} == {}


def finite_outcomes(pnl, confidence=0.99):
    outcomes = run_tests(normal_record(pnl, 1.0, confidence))
    json.dumps([outcome.model_dump() for outcome in outcomes.values()], allow_nan=False)
    for outcome in outcomes.values():
        assert outcome.reason if outcome.p_value is None else 0 <= outcome.p_value <= 1
    return outcomes


@pytest.mark.parametrize("days", [250, 100_000])
@pytest.mark.parametrize(("shift", "direction"), [(9, "too_few"), (-9, "too_many")])
def test_no_exceptions_and_all_exceptions(days, shift, direction):
    kupiec = finite_outcomes(np.random.default_rng(1).normal(shift, 1, days))["kupiec"]
    assert kupiec.direction == direction
    assert kupiec.statistic == pytest.approx(-2 * days * np.log(0.99 if shift > 0 else 0.01))


def test_a_hundred_thousand_days_get_a_figure_from_every_test():
    outcomes = finite_outcomes(np.random.default_rng(1).standard_normal(100_000), 0.95)
    assert all(outcome.statistic is not None for outcome in outcomes.values())


@given(
    st.lists(st.sampled_from([0.0, 1.0, -3.0, -50.0]), min_size=1, max_size=45),
    st.sampled_from([0.51, 0.95, 0.9999]),
)
def test_a_short_history_is_finite_and_never_passes_under_thirty_days(pnl, confidence):
    verdicts = {o.verdict for o in finite_outcomes(np.array(pnl), confidence).values()}
    assert len(pnl) >= 30 or "pass" not in verdicts


def test_the_unit_changes_no_p_value():
    pnl, sd = correct(np.random.default_rng(8))
    small, large = (run_tests(normal_record(k * pnl, k * sd, 0.99)) for k in (1e-3, 1e9))
    assert [o.p_value for o in small.values()] == pytest.approx([o.p_value for o in large.values()])
