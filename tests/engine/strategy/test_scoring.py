import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from engine.findings import InputError
from engine.strategy import firms
from engine.strategy.entries import parse_entry
from engine.strategy.hierarchy import change_factor
from engine.strategy.scoring import ranks
from engine.strategy.trail import Steps
from tests.support.strategy import codes, firms_of, flat


def scored(scaling="min-max", **values):
    """`a` weighs 3/4. `b` weighs 1/4, and less of it is better."""
    assessment = change_factor(
        change_factor(flat("a", "b"), "a", weight=3), "b", more_is_better=False
    )
    scores, findings = Steps(assessment.replace(scaling=scaling, latest=firms_of(**values))).latest
    return {firm.id: firm for firm in scores.firms}, findings


THREE = {"X": {"a": 0, "b": 1}, "Y": {"a": 1, "b": 3}, "Z": {"a": 4, "b": 2}}


def test_min_max_worked_by_hand():
    result, findings = scored(**THREE)
    assert [(f.id, f.rank, f.score) for f in result.values()] == [
        ("Z", 1, 0.75),
        ("X", 2, -0.5),
        ("Y", 3, -0.625),
    ]
    assert result["Y"].contributions == (-0.375, -0.25) and not findings


def test_ranks_worked_by_hand():
    assert scored("rank", **THREE)[0]["Y"].contributions == (0, -0.25)


@given(st.lists(st.integers(0, 5), min_size=1, max_size=12))
def test_ranks_are_scipys(values):
    assert ranks(np.array(values)).tolist() == stats.rankdata(values).tolist()


def test_an_indicator_that_all_share_scores_zero():
    result, _findings = scored(X={"a": 2, "b": 1}, Y={"a": 2, "b": 5})
    assert result["X"].contributions == (0, 0.25)


def test_a_missing_indicator_is_reweighted_and_shown_in_the_coverage():
    result, findings = scored(**THREE, W={"b": 1})
    assert (result["W"].score, result["W"].coverage) == (1, 0.25)
    assert codes(findings) == ["score-coverage-low"]


def test_a_firm_without_indicators_is_named_and_has_no_score():
    result, findings = scored(**THREE, W={})
    assert "W" not in result and "Firm W has none" in str(findings[0])


def test_text_in_a_cell_is_named():
    assert "Firm W has “1,5” for A" in str(scored(**THREE, W={"a": "1,5", "b": 1})[1][0])


@given(
    st.lists(st.tuples(st.integers(-99, 99), st.integers(-99, 99)), min_size=1, max_size=9),
    st.sampled_from(["rank", "min-max"]),
)
def test_scores_lie_in_range_and_ignore_units(rows, scaling):
    plain = scored(scaling, **{f"F{i}": {"a": a, "b": b} for i, (a, b) in enumerate(rows)})[0]
    other = scored(
        scaling, **{f"F{i}": {"a": 1e4 * a, "b": b + 7} for i, (a, b) in enumerate(rows)}
    )[0]
    for id, firm in plain.items():
        assert -1 <= firm.score <= 1 and sum(firm.contributions) == pytest.approx(firm.score)
        assert (other[id].score, other[id].rank) == (pytest.approx(firm.score), firm.rank)


@pytest.mark.parametrize(
    ("text", "entry"),
    [
        ("1,234.5", 1234.5),
        ("１２％", 0.12),
        ("−3", -3),
        (" ", None),
        ("1,5", "1,5"),
        ("inf", "inf"),
    ],
)
def test_a_cell_is_a_number_only_where_that_is_clear(text, entry):
    assert parse_entry(text) == entry


def test_a_pasted_block_with_headers_adds_its_firms():
    assessment = flat("a", "b").replace(latest=firms_of(**{"600000": {"a": 1}}))
    block = [["Code", "B", "Name"], ["600000.SH", "2", "Old"], ["000001", "3", "New"]]
    pasted = firms.paste_values(assessment, "latest", block, [], []).latest.firms
    assert [(f.id, f.name, f.values) for f in pasted] == [
        ("600000", "Old", {"a": 1, "b": 2}),
        ("000001", "New", {"b": 3}),
    ]


@pytest.mark.parametrize(
    "block",
    [
        [["1"], ["2"]],
        [["A"], ["1"]],
        [["", "A", "Q"], ["X", "1", "2"]],
        [["", "A"], ["X", "1"], ["X", "2"]],
    ],
)
def test_a_pasted_block_is_never_cut_short(block):
    assessment = flat("a").replace(latest=firms_of(X={}))
    with pytest.raises(InputError):
        firms.paste_values(assessment, "latest", block, ["X"], ["a"])
