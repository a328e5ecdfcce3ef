"""The tests of when exceptions came, against published answers and second implementations."""

import itertools
import math

import numpy as np
import pytest
from scipy import stats

from engine.backtest import clustering, durations
from engine.backtest.dynamic_quantile import dynamic_quantile
from tests.support.backtest import flags


def matlab_history():
    """1,043 days with the transitions 932, 53, 53 and 4, and the first exception on day 58."""
    starts = 57 + 18 * np.arange(53)
    return flags(1043, *starts, *(starts[:4] + 1))


def random_hits(seed, days=500, rate=0.05):
    return np.random.default_rng(seed).random(days) < rate


def test_the_published_matlab_answers():
    hits = matlab_history()
    assert clustering.transitions(hits) == (932, 53, 53, 4)
    for outcome, statistic, p_value, last_digit in (
        (clustering.independence(hits), 0.25866, 0.61104, 1e-5),
        (clustering.conditional_coverage(hits, 0.05), 0.72013, 0.69763, 1e-5),
        (durations.first_failure(hits, 0.05), 1.7354, 0.18773, 1e-4),
    ):
        assert outcome.statistic == pytest.approx(statistic, abs=last_digit / 2)
        assert outcome.p_value == pytest.approx(p_value, abs=0.5e-5)
        assert outcome.verdict == "pass"


def markov_ratio(history):
    """Christoffersen's ratio from its definition, a day at a time."""
    pairs = list(itertools.pairwise(history))
    after = {state: [b for a, b in pairs if a == state] for state in (0, 1)}

    def loglik(days):
        return sum(math.log(days.count(day) / len(days)) for day in days)

    return 2 * (loglik(after[0]) + loglik(after[1]) - loglik(list(history[1:])))


@pytest.mark.parametrize("when", [(3, 4), (0, 1, 2), (0, 5, 10), (2, 3, 9, 10), (1, 3, 5, 7, 9)])
def test_exact_p_values_equal_a_count_of_every_history(when):
    days, rate = 11, 0.2
    histories = list(itertools.product((0, 1), repeat=days))
    counts = np.sum(histories, axis=1)
    markov = np.array([markov_ratio(history) for history in histories])
    chances = rate**counts * (1 - rate) ** (days - counts)
    best = (counts / days) ** counts * (1 - counts / days) ** (days - counts)
    both = markov + 2 * np.log(best / chances)
    hits = flags(days, *when)
    own = histories.index(tuple(hits.astype(int)))

    as_extreme = markov[counts == len(when)] >= markov[own] - 1e-9
    assert clustering.independence(hits).exact_p_value == pytest.approx(as_extreme.mean())
    coverage = clustering.conditional_coverage(hits, rate)
    assert coverage.statistic == pytest.approx(both[own])
    assert coverage.exact_p_value == pytest.approx(chances[both >= both[own] - 1e-9].sum())


def test_a_failure_from_clustering_is_neither_too_many_nor_too_few():
    outcome = clustering.conditional_coverage(flags(250, 100, 101, 102), 0.01)
    assert (outcome.verdict, outcome.direction) == ("fail", None)


def wait_ratio(wait, rate):
    return 2 * (stats.geom.logpmf(wait, 1 / wait) - stats.geom.logpmf(wait, rate))


def test_the_exact_p_value_of_the_first_failure():
    waits = np.arange(1, 3000)
    as_extreme = wait_ratio(waits, 0.05) >= wait_ratio(58, 0.05)
    exact = stats.geom.pmf(waits[as_extreme], 0.05).sum()
    assert durations.first_failure(flags(100, 57), 0.05).exact_p_value == pytest.approx(exact)


def test_time_between_failures_adds_each_wait_to_kupiec():
    outcome = durations.between_failures(flags(100, 9, 10, 59), 0.05)
    kupiec = 2 * (stats.binom.logpmf(3, 100, 0.03) - stats.binom.logpmf(3, 100, 0.05))
    statistic = kupiec + wait_ratio(np.array([10, 1, 49]), 0.05).sum()
    assert outcome.statistic == pytest.approx(statistic)
    assert outcome.chi2_p_value == pytest.approx(stats.chi2.sf(statistic, 4))


@pytest.mark.parametrize(("seed", "ends"), [(1, False), (2, False), (3, True)])
def test_the_duration_test_equals_scipys_censored_fits(seed, ends):
    hits = random_hits(seed)
    hits[[0, -1]] = ends
    when = np.flatnonzero(hits) + 1
    whole, cut = np.diff(when), [] if ends else [when[0], len(hits) - when[-1]]
    waits = stats.CensoredData(whole, right=cut)

    def loglik(law):
        fitted = law(*law.fit(waits, floc=0))
        return fitted.logpdf(whole).sum() + fitted.logsf(cut).sum()

    expected = 2 * (loglik(stats.weibull_min) - loglik(stats.expon))
    assert durations.duration(hits).statistic == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(("varies", "freedom"), [(True, 6), (False, 5)])
@pytest.mark.parametrize("rate", [0.05, 0.004])
def test_dynamic_quantile_equals_a_plain_regression(varies, freedom, rate):
    hits = random_hits(4, rate=rate)
    var = 2e6 + varies * np.random.default_rng(5).normal(0, 3e5, len(hits))
    centred = hits - rate
    lags = [centred[4 - lag : -lag] for lag in range(1, 5)]
    design = np.column_stack([np.ones(496), *lags, var[4:] / 1e6])
    fitted = design @ np.linalg.lstsq(design, centred[4:])[0]
    statistic = fitted @ fitted / (rate * (1 - rate))
    outcome = dynamic_quantile(hits, var, rate)
    assert outcome.statistic == pytest.approx(statistic, rel=1e-6)
    assert outcome.chi2_p_value == pytest.approx(stats.chi2.sf(statistic, freedom), rel=1e-5)
