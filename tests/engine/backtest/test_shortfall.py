from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, stats

from engine.backtest.berkowitz import berkowitz
from engine.backtest.losses import joint_loss, tick_loss
from engine.backtest.record import Record
from engine.backtest.shortfall import acerbi_szekely, mcneil_frey
from tests.support.backtest import normal_multiples, normal_record


def with_losses(*losses, days=100):
    pnl = np.zeros(days)
    pnl[: len(losses)] = np.negative(losses)
    return Record(0.95, pnl, np.full(days, 2.0), np.full(days, 2.5))


def test_acerbi_szekely_by_hand():
    # The loss of 2 equals the VaR, so it is no exception. The others are 1.2 and 1.6 times the ES.
    conditional, unconditional = acerbi_szekely(with_losses(3, 4, 2))
    assert conditional.statistic == pytest.approx(1 - 2.8 / 2)
    assert unconditional.statistic == pytest.approx(1 - 2.8 / 5)


def test_the_published_critical_value_of_the_unconditional_test():
    # Acerbi and Székely give −0.70 as the 5% point for 250 normal days at 97.5%.
    pnl = np.zeros(250)
    pnl[:10] = -1.7 * 6.25 / 10 * normal_multiples(0.025)[1]
    outcome = acerbi_szekely(normal_record(pnl, 1.0, 0.975))[1]
    assert outcome.statistic == pytest.approx(-0.70)
    # Three standard errors of 1,999 draws.
    assert outcome.p_value == pytest.approx(0.05, abs=0.015)


def test_mcneil_frey_is_a_t_statistic_of_scaled_excesses():
    losses = np.array([2.1, 2.4, 2.6, 3.0, 3.3, 4.0])
    volatility = np.linspace(1, 3, 100)
    outcome = mcneil_frey(replace(with_losses(*losses), volatility=volatility))
    reference = stats.ttest_1samp((losses - 2.5) / volatility[:6], 0)
    assert outcome.statistic == pytest.approx(reference.statistic)


def test_a_model_without_es_gets_no_verdict_on_it():
    record = replace(with_losses(3, 4, 5, 6, 7), es=None)
    outcomes = [*acerbi_szekely(record), mcneil_frey(record), berkowitz(record.levels)]
    assert {(o.verdict, o.statistic) for o in outcomes} == {("insufficient", None)}


def test_berkowitz_equals_a_ratio_of_normal_likelihoods():
    scores = np.random.default_rng(3).normal(0.1, 1.1, 400)
    line = stats.linregress(scores[:-1], scores[1:])
    residuals = scores[1:] - line.intercept - line.slope * scores[:-1]
    free = stats.norm.logpdf(residuals, scale=residuals.std()).sum()
    statistic = 2 * (free - stats.norm.logpdf(scores[1:]).sum())
    outcome = berkowitz(stats.norm.cdf(scores))
    assert outcome.statistic == pytest.approx(statistic)
    assert outcome.p_value == pytest.approx(stats.chi2.sf(statistic, 3))


def test_the_tick_loss_by_hand():
    assert tick_loss(np.array([1.0, -5.0]), 2.0, 0.05) == pytest.approx([0.05 * 3, 0.95 * 3])


def test_the_true_var_and_es_have_the_least_expected_loss():
    var, es = normal_multiples(0.025)

    def expected(loss, *figures):
        return integrate.quad(
            lambda x: loss(np.float64(x), *figures, 0.025) * stats.norm.pdf(x),
            -9,
            9,
            points=[-figures[0]],
        )[0]

    for off in (0.95, 1.05):
        assert expected(tick_loss, var) < expected(tick_loss, off * var)
        assert expected(joint_loss, var, es) < expected(joint_loss, off * var, es)
        assert expected(joint_loss, var, es) < expected(joint_loss, var, off * es)
