import datetime as dt
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from engine.market import PriceSeries
from engine.models.base import NoFigure
from engine.strategy.assessment import PeerPrices, Period
from engine.strategy.calibration import calibrate, holm
from engine.strategy.peers import Histories, proposed_periods, with_prices
from engine.strategy.results import Parameters
from engine.strategy.shift import Shift, law_of
from engine.strategy.trail import Steps
from tests.support.strategy import FIRST, SECOND, codes, firms_of, peers_of, planted

PAPER = Parameters(A=0.0028, B=0.0309, g=-0.1862, h=0.16)


@pytest.fixture(scope="module")
def peers():
    return peers_of(planted())


@pytest.fixture(scope="module")
def calibration(peers):
    return calibrate(peers, (FIRST, SECOND))[0]


def test_g_and_h_has_the_known_answer():
    var = -law_of(PAPER).quantile(np.array([0.05, 0.01, 0.001]))
    assert var == pytest.approx([0.071039, 0.135911, 0.274312], abs=5e-7)


def test_the_papers_negative_h_is_floored_so_that_var_rises_with_confidence():
    law = law_of(Parameters(A=0.0013, B=0.031, g=0.1554, h=-0.3645))
    assert law.h == 0 and np.all(np.diff(-law.quantile(np.array([0.05, 0.01, 0.001]))) > 0)


def test_b_is_multiplied_and_the_others_move_by_the_logarithm():
    moved = Shift({"A": 1.001, "B": 0.5, "g": 2, "h": 0.9}).apply(PAPER)
    expected = (0.0028 + math.log(1.001), 0.01545, -0.1862 + math.log(2), 0.16 + math.log(0.9))
    assert (moved.A, moved.B, moved.g, moved.h) == pytest.approx(expected)


@pytest.mark.parametrize("parameter", "ABgh")
def test_a_change_of_zero_or_less_is_refused(parameter):
    with pytest.raises(NoFigure, match="must be above zero"):
        Shift({parameter: 0.0}).apply(PAPER)


def test_a_planted_link_is_recovered(calibration):
    assert [line.parameter for line in calibration.regressions if line.significant] == ["h"]
    assert calibration.verdict == "improves"


def test_the_planted_slope_is_recovered_on_average():
    lines = [Steps(planted(seed=seed)).trail.calibration.regressions[3] for seed in range(12)]
    slopes = [line.slope for line in lines]
    assert all(line.significant for line in lines)
    assert abs(np.mean(slopes) + 0.12) < 3 * stats.sem(slopes) < 0.015


def test_shuffled_scores_claim_evidence_in_at_most_eight_percent(peers):
    rng, claims = np.random.default_rng(0), 0
    for _shuffle in range(500):
        scores = rng.permutation([peer.score for peer in peers])
        shuffled = [replace(peer, score=s) for peer, s in zip(peers, scores, strict=True)]
        claims += calibrate(shuffled, (FIRST, SECOND))[0].verdict != "no-evidence"
    assert claims <= 40


def test_the_regressions_and_their_correction_are_statsmodels(peers, calibration):
    from statsmodels.regression.linear_model import OLS
    from statsmodels.stats.multitest import multipletests

    design = [(peer.score, 1) for peer in peers]
    changes = [
        [
            p.second.B / p.first.B
            if name == "B"
            else math.exp(getattr(p.second, name) - getattr(p.first, name))
            for p in peers
        ]
        for name in "ABgh"
    ]
    fits = [OLS(values, design).fit() for values in changes]
    corrected = multipletests([fit.pvalues[0] for fit in fits], method="holm")[1]
    for line, fit, p_value in zip(calibration.regressions, fits, corrected, strict=True):
        found = (line.slope, line.intercept, line.r_squared, line.holm_p_value)
        assert found == pytest.approx((*fit.params, fit.rsquared, p_value))
    assert holm(np.array([0.04, 0.01, 0.03, 0.9])) == pytest.approx([0.09, 0.04, 0.09, 0.9])


def test_leaving_one_out_matches_a_refit_without_the_firm(peers, calibration):
    scores, z = np.array([peer.score for peer in peers]), stats.norm.ppf(0.01)
    counts = dict.fromkeys(("normal", "gh", "gh-shift", "gh-svar"), 0)
    for index, peer in enumerate(peers):
        for method, degree in (("gh", None), ("gh-shift", 0), ("gh-svar", 1)):
            ratio = [
                1
                if degree is None
                else np.polyval(
                    np.polyfit(np.delete(scores, index), np.delete(line.changes, index), degree),
                    peer.score,
                )
                for line in calibration.regressions
            ]
            a, b = peer.first.A + np.log(ratio[0]), peer.first.B * ratio[1]
            g, h = peer.first.g + np.log(ratio[2]), peer.first.h + np.log(ratio[3])
            quantile = a + b * np.expm1(g * z) / g * np.exp(max(h, 0) * z * z / 2)
            counts[method] += np.sum(peer.second_returns < quantile)
        counts["normal"] += np.sum(peer.second_returns < z * peer.first_deviation)
        assert list(dict(calibration.peers[index].predicted).values()) == pytest.approx(
            [a, b, g, h]
        )
    assert {
        c.method: c.exceptions for c in calibration.comparisons if c.confidence == 0.99
    } == counts


def test_g_and_h_alone_leave_a_and_b(peers):
    for peer in calibrate(peers, (FIRST, SECOND), "shape")[0].peers:
        assert (peer.predicted.A, peer.predicted.B) == (peer.first.A, peer.first.B)
        assert peer.predicted.h != peer.first.h


def test_fewer_than_ten_peers_give_no_calibration_and_say_who_is_missing():
    assessment = planted(11)
    prices = dict(assessment.peers.prices)
    del prices["F00"]
    prices["F01"] = (None,) * 700 + prices["F01"][700:]
    steps = Steps(assessment.replace(peers=assessment.peers.replace(prices=prices)))
    assert steps.trail.calibration is None
    assert "at least 10 peers" in str(steps.trail.reason) and "are 9" in str(steps.trail.reason)
    assert "Firm F01 is left out" in str(steps.findings[0]) and "(F00)" in str(steps.findings[1])


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"earlier": firms_of()}, "indicators for its first period"),
        ({"peers": PeerPrices()}, "peers' prices"),
        ({"second_period": FIRST}, "must follow"),
        ({"earlier": firms_of(**{f"F{n:02}": {"a": 1} for n in range(12)})}, "hardly differ"),
    ],
)
def test_what_is_lacking_is_said(changes, words):
    assert words in str(Steps(planted(12).replace(**changes)).trail.reason)


def test_indicators_from_after_the_first_period_are_flagged():
    assessment = planted(12)
    assert codes(Steps(assessment.replace(earlier=assessment.latest)).findings) == [
        "calibration-looks-ahead"
    ]


def test_a_suspension_gives_one_return_and_no_zeros():
    days = [dt.date(2020, 1, day) for day in (1, 2, 3, 6)]
    histories = Histories(
        PeerPrices(dates=days, prices={"600000.SH": (10, None, None, 11)}), ["600000"]
    )
    dates, returns = histories.returns("600000", SECOND)
    assert dates.tolist() == days[-1:] and returns == pytest.approx([math.log(1.1)])


def test_prices_are_matched_to_the_firms_and_periods_are_proposed():
    days = np.array(["2007-01-04", "2010-01-04", "2012-12-31"], dtype="datetime64[D]")
    series = [
        PriceSeries(days, id="F00", close=np.ones(3), adjusted=np.array([1.0, 0.0, 3.0])),
        PriceSeries(days, id="INDEX", close=np.ones(3)),
    ]
    empty = planted(2).replace(peers=PeerPrices(), first_period=None)
    assessment, findings = with_prices(empty, series)
    assert assessment.peers.prices == {"F00": (1, 3)}
    assert codes(findings) == ["peer-price-not-positive", "prices-unused"]
    assert assessment.first_period == Period(start=dt.date(2007, 1, 1), end=dt.date(2009, 12, 31))


def test_a_short_history_is_halved():
    first, second = proposed_periods(dt.date(2020, 3, 1), dt.date(2024, 2, 29))
    assert (first.end, second.start) == (dt.date(2022, 3, 1), dt.date(2022, 3, 2))
