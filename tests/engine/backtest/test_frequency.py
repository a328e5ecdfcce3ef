import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from engine.backtest import frequency
from engine.backtest.zones import cumulative_probabilities, zone_of, zone_starts

RATES = st.sampled_from([0.001, 0.01, 0.025, 0.05, 0.1])


def as_printed(text):
    """A published figure, good to half of its last digit."""
    return pytest.approx(float(text), abs=0.5 * 10 ** -len(text.partition(".")[2]))


@pytest.mark.parametrize(
    ("days", "exceptions", "rate", "statistic", "p_value"),
    [
        (300, 19, 0.05, "1.039", "0.308"),
        (300, 21, 0.05, "2.259", "0.133"),
        (300, 6, 0.01, "2.348", "0.125"),
        (300, 11, 0.01, "12.802", "0.0003"),
        (1043, 57, 0.05, "0.46147", "0.49694"),
        (1043, 17, 0.01, "3.5118", "0.060933"),
        (250, 0, 0.01, "5.025168", "0.024982"),
        (5000, 250, 0.05, "0.000000000", "1.000000"),
    ],
)
def test_kupiec_gives_the_published_answers(days, exceptions, rate, statistic, p_value):
    outcome = frequency.kupiec(days, exceptions, rate)
    assert outcome.statistic == as_printed(statistic)
    assert outcome.p_value == as_printed(p_value)


@pytest.mark.parametrize(
    ("rate", "usual", "two_sided"), [(0.05, (1, 7), (1, 8)), (0.01, (0, 2), (0, 4))]
)
def test_the_accepted_ranges_of_the_money_fund_paper(rate, usual, two_sided):
    assert frequency.kupiec(70, 3, rate).accepted == usual
    assert frequency.kupiec_two_sided(70, 3, rate).accepted == two_sided
    passing = [x for x in range(71) if frequency.kupiec_two_sided(70, x, rate).verdict == "pass"]
    assert passing == list(range(two_sided[0], two_sided[1] + 1))


def test_ten_exceptions_in_seventy_days_are_too_many():
    assert frequency.kupiec(70, 10, 0.05).direction == "too_many"
    assert frequency.kupiec_two_sided(70, 10, 0.05).direction == "too_many"


def test_the_two_sided_region_says_why_it_rejects_a_perfect_count():
    outcome = frequency.kupiec_two_sided(1000, 10, 0.01)
    assert (outcome.verdict, outcome.direction) == ("fail", None)
    assert "almost exactly" in str(outcome.reason)


def test_no_exception_in_a_year_is_too_few_but_borderline():
    outcome = frequency.kupiec(250, 0, 0.01)
    assert (outcome.verdict, outcome.direction) == ("fail", "too_few")
    # Seven or more are the only counts with a greater ratio than that of none.
    assert outcome.exact_p_value == pytest.approx(0.99**250 + stats.binom.sf(6, 250, 0.01))
    assert "Borderline" in str(outcome.reason)


def test_the_binomial_test_by_hand():
    # Of 0 to 5 exceptions in 5 days at 10%, those no likelier than 2 are 2 to 5.
    assert frequency.binomial(5, 2, 0.1).p_value == pytest.approx(1 - 0.9**5 - 0.5 * 0.9**4)


def test_the_zones_and_probabilities_of_the_basel_table():
    zones = [zone_of(250, count, 0.01) for count in range(12)]
    assert zones == ["green"] * 5 + ["amber"] * 5 + ["red"] * 2
    table = [8.11, 28.58, 54.32, 75.81, 89.22, 95.88, 98.63, 99.60, 99.89, 99.97, 99.99]
    found = [100 * frequency.traffic_light(250, x, 0.01).statistic for x in range(11)]
    assert found == pytest.approx(table, abs=0.005)


@given(st.integers(1, 100_000), RATES)
def test_the_zones_agree_with_scipy(days, rate):
    reference = stats.binom.cdf(np.arange(days + 1), days, rate)
    assert np.abs(cumulative_probabilities(days, rate) - reference).max() < 1e-10
    edges = (max(1, int(np.argmax(reference >= edge - 1e-12))) for edge in (0.95, 0.9999))
    assert zone_starts(days, rate) == tuple(edges)


@given(st.integers(1, 2000), st.floats(0, 1), RATES)
def test_kupiec_is_a_binomial_likelihood_ratio_that_passes_inside_its_range(days, share, rate):
    count = math.floor(share**3 * days)
    outcome = frequency.kupiec(days, count, rate)
    best, null = stats.binom.logpmf(count, days, [count / days, rate])
    assert outcome.statistic == pytest.approx(2 * (best - null), abs=1e-8)
    low, high = outcome.accepted
    assert (outcome.verdict == "pass") == (low <= count <= high)
