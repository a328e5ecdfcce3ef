from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.findings import InputError
from engine.strategy.assessment import Factor, Judgement
from engine.strategy.fahp import ARITHMETIC
from engine.strategy.judgements import judge, judge_matrix, judged
from engine.strategy.trail import Steps
from tests.support.strategy import codes, flat

KNOWN = [["0.5", "0.75", "0.8"], ["0.25", "0.5", "0.65"], ["0.2", "0.35", "0.5"]]


def compared(*cells, ids="abc", scale="complementary", onto=None, expert="E01"):
    assessment = onto or flat(*ids, experts=2).replace(scale=scale)
    for pair, text in zip(combinations(ids, 2), cells, strict=False):
        assessment = judge(assessment, expert, pair, text)
    return assessment


def top(assessment):
    return Steps(assessment).weighing[0][0]


def test_the_complementary_matrix_has_the_known_answer():
    matrix = top(judge_matrix(flat(*"abc", experts=1), "E01", "abc", KNOWN)).pooled
    assert matrix.weights == pytest.approx((0.4250, 0.3167, 0.2583), abs=5e-5)
    assert matrix.inconsistency == pytest.approx(0.0333, abs=5e-5)
    assert matrix.consistent


def test_triangular_numbers_have_the_known_answer():
    matrix = top(compared("8, 9, 9", "(4 5 6)", "1/4，1/3，1/2", scale="triangular")).pooled
    assert matrix.weights == pytest.approx((0.7453, 0.0735, 0.1811), abs=5e-5)
    # For three rows, λ = 1 + r + 1/r with r the cube root of a12·a23/a13.
    root = (9 / 3 / 5) ** (1 / 3)
    assert matrix.inconsistency == pytest.approx((root + 1 / root - 2) / 2 / 0.58)


@pytest.mark.parametrize("scale", ARITHMETIC)
@given(grades=st.lists(st.integers(-4, 4), min_size=6, max_size=6), order=st.permutations(range(4)))
def test_weights_are_shares_that_ignore_the_order_of_the_factors(scale, grades, order):
    arithmetic = ARITHMETIC[scale]
    matrix = arithmetic.matrix(4, [arithmetic.of_grade(grade) for grade in grades])
    solved, shuffled = arithmetic.solve(matrix), arithmetic.solve(matrix[np.ix_(order, order)])
    assert sum(solved.weights) == pytest.approx(1) and min(solved.weights) > 0
    assert shuffled.weights == pytest.approx(np.array(solved.weights)[order])
    assert shuffled.inconsistency == pytest.approx(solved.inconsistency, abs=1e-12)


@given(st.lists(st.floats(0, 0.4), min_size=2, max_size=7))
def test_an_additive_matrix_is_perfectly_consistent(views):
    arithmetic = ARITHMETIC["complementary"]
    cells = [(0.5 + one - other,) for one, other in combinations(views, 2)]
    assert arithmetic.inconsistency(arithmetic.matrix(len(views), cells)) < 1e-12


@pytest.mark.parametrize("scale", ARITHMETIC)
@pytest.mark.parametrize("wrong", range(6))
def test_the_one_wrong_pair_is_blamed(scale, wrong):
    cells = ["equally important"] * 6
    cells[wrong] = "extremely more important"
    assessment = compared(*cells, ids="abcd", scale=scale)
    blame = top(assessment).matrices[0].blame
    assert (blame.first, blame.second) == list(combinations(range(4), 2))[wrong]
    (finding,) = Steps(assessment).weighing[2]
    assert "Expert E01" in str(finding) and "“equally important” would fit" in str(finding)


def test_a_phrase_fills_its_mirror_on_both_scales():
    assessment = compared("Clearly more important")
    assert judged(assessment, "E01") == {("a", "b"): (0.7,), ("b", "a"): (0.3,)}
    ratios = judged(assessment.replace(scale="triangular"), "E01")
    assert ratios == {("a", "b"): (4, 5, 6), ("b", "a"): (1 / 6, 1 / 5, 1 / 4)}


def test_numbers_that_a_change_of_scale_leaves_behind_are_declared():
    findings = Steps(compared("0.63", ids="ab").replace(scale="triangular")).weighing[2]
    assert codes(findings) == ["judgements-other-scale"] and "E01" in str(findings[0])


def test_experts_are_averaged():
    shares = compared("0.6", ids="ab", onto=compared("0.9", ids="ab"), expert="E02")
    assert top(shares).pooled.cells == ((0.75,),)
    ratios = compared("1 2 4", ids="ab", scale="triangular")
    ratios = compared("4 8 9", ids="ab", onto=ratios, expert="E02")
    assert top(ratios).pooled.cells[0] == pytest.approx((2, 4, 6))


def test_weights_multiply_down_and_an_only_child_takes_all():
    factors = [
        *(Factor(id=id, name=id, group=True) for id in "xy"),
        *(Factor(id=id, name=id, parent=group) for id, group in ("ax", "bx", "cy")),
    ]
    assessment = compared("0.9", ids="xy", onto=flat(experts=1).replace(factors=factors))
    weights = Steps(compared("0.7", ids="ab", onto=assessment)).weighing[1]
    assert [w.weight for w in weights] == pytest.approx([0.7 * 0.6, 0.7 * 0.4, 0.3])


def test_a_matrix_that_does_not_mirror_is_refused_by_name():
    rows = [KNOWN[0], ["0.35", "0.5", "0.65"], KNOWN[2]]
    with pytest.raises(InputError, match=r"E01's matrix does not mirror: A against B is 0\.75"):
        judge_matrix(flat(*"abc", experts=1), "E01", "abc", rows)


def test_a_stored_matrix_that_does_not_mirror_withholds_the_figure():
    both = [Judgement(expert="E01", first=a, second=b, share=0.7) for a, b in ("ab", "ba")]
    steps = Steps(flat("a", "b", experts=1).replace(judgements=both))
    assert codes(steps.findings) == ["matrix-not-mirrored"]
    assert "does not mirror" in str(steps.trail.reason)


@pytest.mark.parametrize("text", ["0.95", "3", "nan", "1/0", "0.6 0.7", "rather more"])
def test_a_judgement_off_the_scale_is_refused_by_name(text):
    with pytest.raises(InputError, match="Expert E01 compared A with B"):
        compared(text)


def test_a_half_filled_matrix_does_not_count():
    nodes, weights, findings = Steps(compared("0.9")).weighing
    assert nodes[0].pooled is None and weights[0].weight == pytest.approx(1 / 3)
    assert "starting with A against C" in str(findings[0])
