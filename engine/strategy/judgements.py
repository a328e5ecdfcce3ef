"""Entering and looking up the experts' pairwise judgements."""

import re
import unicodedata
from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations
from typing import get_args

import numpy as np

from engine.findings import InputError, refusal
from engine.i18n import Language, Message, msg, speaking
from engine.strategy.assessment import Assessment, Judgement
from engine.strategy.fahp import ARITHMETIC, WORDS, Value
from engine.strategy.hierarchy import Tree, find_factor, simplified

Pair = tuple[str, str]

# Wide enough for 0.33 to mirror 3, and too narrow for neighbouring steps of either scale.
_MIRROR_TOLERANCE = 0.011


def pairs_of(tree: Tree, node: str | None) -> list[Pair]:
    """The pairs above the diagonal of a group's matrix, row by row."""
    return list(combinations([child.id for child in tree.children(node)], 2))


def find_pair(assessment: Assessment, first: str, second: str) -> Pair:
    """Two members of one group, by their names."""
    one, other = (find_factor(assessment.factors, name) for name in (first, second))
    if one == other or one.parent != other.parent:
        raise refusal(
            "pair-unknown",
            msg(
                "{first} and {second} are not two members of one group.", first=first, second=second
            ),
            msg("Compare factors that stand side by side in the hierarchy."),
        )
    return one.id, other.id


def judged(assessment: Assessment, expert: str) -> dict[Pair, Value]:
    """An expert's judgements on the assessment's scale, each from both sides."""
    arithmetic = ARITHMETIC[assessment.scale]
    values: dict[Pair, Value] = {}
    for judgement in assessment.judgements:
        value = stated_value(assessment, judgement)
        if judgement.expert == expert and value and arithmetic.accepts(value):
            values[judgement.first, judgement.second] = value
            values.setdefault((judgement.second, judgement.first), arithmetic.mirror(value))
    return values


def stated_value(assessment: Assessment, judgement: Judgement) -> Value | None:
    if assessment.scale == "triangular":
        return judgement.ratio
    return None if judgement.share is None else (judgement.share,)


def judge(assessment: Assessment, expert: str, pair: Pair, text: str) -> Assessment:
    """Set one judgement from a phrase or numbers; a blank clears it. Its mirror follows."""
    others = [
        j for j in assessment.judgements if j.expert != expert or {j.first, j.second} != set(pair)
    ]
    if not text.strip():
        return assessment.replace(judgements=others)
    value = _parse(assessment, expert, pair, text)
    grade = ARITHMETIC[assessment.scale].grade_of(value)
    if grade is not None:
        (share,), ratio = (ARITHMETIC[s].of_grade(grade) for s in ("complementary", "triangular"))
        numbers = {"share": share, "ratio": ratio}
    else:
        numbers = {"ratio": value} if assessment.scale == "triangular" else {"share": value[0]}
    new = Judgement.model_validate(
        {"expert": expert, "first": pair[0], "second": pair[1], **numbers}
    )
    return assessment.replace(judgements=[*others, new])


def judge_matrix(
    assessment: Assessment, expert: str, members: Sequence[str], rows: Sequence[Sequence[str]]
) -> Assessment:
    """Take a whole matrix, or none of it. One of its halves may be blank."""
    size = len(members)
    if len(rows) != size or any(len(row) != size for row in rows):
        raise refusal(
            "matrix-wrong-size",
            msg("This group's matrix has {size} rows and {size} columns.", size=size),
            msg("Give the judgements alone, without the names of the factors."),
        )
    for row, column in combinations(range(size), 2):
        pair, above, below = (members[row], members[column]), rows[row][column], rows[column][row]
        if above.strip() and below.strip():
            values = _parse(assessment, expert, pair, above)
            opposite = _parse(assessment, expert, (pair[1], pair[0]), below)
            require_mirror(assessment, expert, pair, values, opposite)
        if above.strip():
            assessment = judge(assessment, expert, pair, above)
        elif below.strip():
            assessment = judge(assessment, expert, (pair[1], pair[0]), below)
    return assessment


def require_mirror(
    assessment: Assessment, expert: str, pair: Pair, value: Value, opposite: Value
) -> None:
    arithmetic, tree = ARITHMETIC[assessment.scale], Tree(assessment.factors)
    expected = arithmetic.mirror(value)
    if not np.allclose(opposite, expected, rtol=_MIRROR_TOLERANCE, atol=0.005):
        cause = msg(
            "Expert {expert}'s matrix does not mirror: {first} against {second} is {value}, so "
            "the opposite cell must be {expected}, but it is {opposite}.",
            expert=expert,
            first=tree.name(pair[0]),
            second=tree.name(pair[1]),
            value=arithmetic.show(value),
            expected=arithmetic.show(expected),
            opposite=arithmetic.show(opposite),
        )
        remedy = msg("Correct one of the two cells, or leave one of them blank.")
        raise refusal("matrix-not-mirrored", cause, remedy)


def off_scale(assessment: Assessment, expert: str, pair: Pair, text: str) -> InputError:
    tree = Tree(assessment.factors)
    cause = msg(
        "Expert {expert} compared {first} with {second} as “{text}”, which is not on the scale.",
        expert=expert,
        first=tree.name(pair[0]),
        second=tree.name(pair[1]),
        text=text.strip(),
    )
    return refusal("judgement-off-scale", cause, ARITHMETIC[assessment.scale].allowed)


def in_words(assessment: Assessment, value: Value) -> Message:
    """The phrase for a value, or its numbers where no phrase is exact."""
    arithmetic = ARITHMETIC[assessment.scale]
    grade = arithmetic.grade_of(value)
    return Message.verbatim(arithmetic.show(value)) if grade is None else WORDS[grade]


def _parse(assessment: Assessment, expert: str, pair: Pair, text: str) -> Value:
    arithmetic = ARITHMETIC[assessment.scale]
    for language in get_args(Language):
        with speaking(language):
            for grade, words in WORDS.items():
                if simplified(text) == simplified(str(words)):
                    return arithmetic.of_grade(grade)
    parts = re.split(r"[,;、\s]+", unicodedata.normalize("NFKC", text).strip("() \t"))
    try:
        value = tuple(float(Fraction(part)) if "/" in part else float(part) for part in parts)
    except (ValueError, ZeroDivisionError, OverflowError):
        value = ()
    if not arithmetic.accepts(value):
        raise off_scale(assessment, expert, pair, text)
    return value
