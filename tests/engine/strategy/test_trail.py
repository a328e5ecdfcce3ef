import pytest

from engine.strategy import firms, panel
from engine.strategy.hierarchy import change_factor
from engine.strategy.judgements import judge
from engine.strategy.trail import Steps
from tests.support.strategy import made_up

EDITS = {
    "direction": lambda a: change_factor(a, "patents", more_is_better=False),
    "expert": lambda a: panel.remove_expert(a, "E01"),
    "rating": lambda a: panel.rate(a, 1, {(e, "gdp"): "1" for e in a.experts}),
    "judgement": lambda a: judge(a, "E01", ("resources", "capability"), "0.1"),
    "scale": lambda a: a.replace(scale="triangular"),
    "scaling": lambda a: a.replace(scaling="min-max"),
    "latest": lambda a: firms.set_values(a, "latest", {"SIM01": {"patents": "1"}}),
    "earlier": lambda a: firms.remove_firms(a, "earlier", ["SIM01"]),
}


@pytest.mark.parametrize("edit", EDITS)
def test_steps_that_follow_an_edit_equal_steps_from_scratch(edit):
    before = Steps(made_up().assessment)
    trail, edited = before.trail, EDITS[edit](before.assessment)
    assert before.following(edited, None).trail == Steps(edited).trail != trail
