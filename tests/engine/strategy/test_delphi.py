import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import stats

from engine.findings import InputError
from engine.strategy import panel
from engine.strategy.delphi import concordance, run_delphi
from engine.strategy.hierarchy import add_factor
from engine.strategy.trail import Steps
from tests.support.strategy import codes, flat, rated, rerated

KNOWN = ((5, 4, 3, 2, 2), (5, 5, 3, 3, 1), (4, 5, 2, 3, 1), (5, 4, 4, 2, 1))


def test_kendalls_w_has_the_known_answer():
    agreement = run_delphi(rated(*KNOWN))[0][0].concordance
    assert agreement.w == pytest.approx(0.878289, abs=5e-7)
    assert agreement.statistic == pytest.approx(14.0526, abs=5e-5)
    assert agreement.p_value == pytest.approx(0.007129, abs=5e-7)


@given(st.lists(st.lists(st.integers(1, 5), min_size=7, max_size=7), min_size=2, max_size=9))
def test_the_test_of_w_is_friedmans(rows):
    assume(any(len(set(row)) > 1 for row in rows))
    agreement, friedman = concordance(np.array(rows)), stats.friedmanchisquare(*np.array(rows).T)
    assert 0 <= agreement.w <= 1
    assert agreement.statistic == pytest.approx(friedman.statistic, abs=1e-9)
    assert agreement.p_value == pytest.approx(friedman.pvalue, abs=1e-7)


def test_statistics_worked_by_hand():
    first, _second, third, *_rest = run_delphi(rated(*KNOWN))[0][0].factors
    assert (first.mean, first.median, first.top_share) == (4.75, 5, 0.75)
    assert (first.lower_quartile, first.upper_quartile) == (4.75, 5)
    assert first.variation == pytest.approx(0.5 / 4.75)
    assert (first.decision, third.decision) == ("kept", "unimportant")


def test_a_value_on_a_threshold_is_kept():
    mean_on_it = run_delphi(rated((3, 5), (4, 5)))[0][0].factors[0]
    variation_on_it = run_delphi(rated((3, 5), (4, 5), (5, 5)))[0][0].factors[0]
    assert (mean_on_it.mean, mean_on_it.decision) == (3.5, "kept")
    assert (variation_on_it.variation, variation_on_it.decision) == (0.25, "kept")


def test_a_dispute_asks_for_a_round_that_leaves_out_the_unimportant():
    assessment = rated((5, 5, 1), (5, 2, 1), (5, 5, 2))
    (first,), findings = run_delphi(assessment)
    assert [f.decision for f in first.factors] == ["kept", "disputed", "unimportant"]
    assert not first.settled and codes(findings) == ["delphi-unsettled"]
    assessment = rerated(panel.add_round(assessment), 1, [(5, 4)] * 3)
    assert assessment.delphi.rounds[1].factors == ("a", "b")
    assert [w.factor for w in Steps(assessment).weighing[1]] == ["a", "b"]
    assert run_delphi(assessment)[0][1].settled


def test_a_dispute_that_another_round_does_not_move_ends_the_rounds():
    rows = ((5, 5), (5, 2), (5, 5))
    assert run_delphi(rerated(panel.add_round(rated(*rows)), 1, rows))[0][1].settled


def test_identical_ratings_have_no_w():
    (round,), _findings = run_delphi(rated((4, 4), (4, 4)))
    assert round.concordance is None and round.settled


@pytest.mark.parametrize("typed", ["7", "0", "3.5", "high"])
def test_a_rating_off_the_scale_is_named_and_kept(typed):
    assessment = panel.rate(rated(*KNOWN), 0, {("E02", "c"): typed})
    (round,), findings = run_delphi(assessment)
    assert f"expert E02 rated C as “{typed}”" in str(findings[0])
    assert round.experts == ("E01", "E03", "E04")
    assert len(assessment.delphi.rounds[0].ratings["E02"]) == 5
    assert "must be corrected" in str(Steps(assessment).trail.reason)


def test_an_expert_with_a_blank_does_not_count():
    (round,), findings = run_delphi(panel.rate(rated(*KNOWN), 0, {("E04", "b"): " "}))
    assert "E04" not in round.experts
    assert "expert E04 has left 1 of 5 ratings blank, starting with B" in str(findings[0])


def test_a_labelled_block_places_itself():
    assessment = panel.add_round(flat("a", "b", experts=2))
    block = [["", "e02", "E01"], ["B", "１", "2"], ["A", "3", "4"]]
    ratings = panel.paste_ratings(assessment, 0, block, (1, 1)).delphi.rounds[0].ratings
    assert ratings == {"E02": {"b": 1, "a": 3}, "E01": {"b": 2, "a": 4}}


def test_a_wide_block_adds_experts():
    assessment = panel.paste_ratings(panel.add_round(flat("a", experts=1)), 0, [["3", "4", "5"]])
    assert assessment.experts == ("E01", "E02", "E03")


@pytest.mark.parametrize(
    ("block", "code"),
    [
        ([["1"], ["2"], ["3"]], "paste-too-long"),
        ([["", "E01", "Smith"], ["A", "1", "2"]], "expert-unknown"),
        ([["A", "1"], ["Z", "2"]], "factor-unknown"),
        ([["A", "1"], ["A", "2"]], "paste-repeats"),
        ([["", "E01", "E01"], ["A", "1", "2"]], "paste-repeats"),
    ],
)
def test_a_block_that_does_not_fit_is_refused(block, code):
    with pytest.raises(InputError) as error:
        panel.paste_ratings(panel.add_round(flat("a", "b", experts=1)), 0, block)
    assert codes(error.value.findings) == [code]


def test_a_removed_experts_code_is_not_given_out_again():
    assessment = panel.add_experts(panel.remove_expert(rated(*KNOWN), "E04"), 1)
    assert assessment.experts == ("E01", "E02", "E03", "E05")
    assert run_delphi(assessment)[0][0].experts == ("E01", "E02", "E03")


def test_a_new_indicator_joins_a_round_only_before_anyone_answers():
    assert len(add_factor(panel.add_round(flat("a")), "New").delphi.rounds[0].factors) == 2
    assert "factors-unrated" in codes(run_delphi(add_factor(rated(*KNOWN), "New"))[1])
