import pytest

from engine.findings import InputError
from engine.strategy.hierarchy import add_factor, change_factor, find_factor, remove_factor
from engine.strategy.preset import new_assessment, preset_factors
from engine.strategy.trail import Steps


def weights_of(assessment):
    return {weight.factor: weight.weight for weight in Steps(assessment).weighing[1]}


def test_the_presets_23_weights_sum_to_one_and_apply_as_they_are():
    stated = {factor.id: factor.weight for factor in preset_factors() if not factor.group}
    assert len(stated) == 23 and sum(stated.values()) == pytest.approx(1, abs=1e-12)
    assert (stated["total_assets"], stated["labour_productivity"]) == (0.0764, 0.0484)
    assert weights_of(new_assessment()) == pytest.approx(stated)


def test_less_is_better_for_the_two_measures_of_debt():
    reversed_ = [factor.id for factor in preset_factors() if not factor.more_is_better]
    assert reversed_ == ["debt_ratio", "equity_multiplier"]


def test_removing_a_group_hands_its_weight_to_the_rest_in_proportion():
    weights = weights_of(remove_factor(new_assessment(), "environment"))
    assert len(weights) == 19
    assert weights["total_assets"] == pytest.approx(0.0764 / (1 - 0.0956))


def test_regrouping_keeps_the_stated_weights():
    moved = change_factor(new_assessment(), "patents", parent="growth")
    assert weights_of(moved) == pytest.approx(weights_of(new_assessment()))


def test_a_factor_is_found_in_either_language():
    assert find_factor(preset_factors(), "总资产").id == "total_assets"
    assert find_factor(preset_factors(), "TOTAL  assets").id == "total_assets"


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda a: add_factor(a, "total assets"), "already a factor"),
        (lambda a: add_factor(a, " "), "needs a name"),
        (lambda a: add_factor(a, "New", "patents"), "nothing can go under it"),
        (lambda a: change_factor(a, "resources", parent="finance"), "into itself"),
        (lambda a: change_factor(a, "patents", weight="-1"), "weight of Patents"),
        (lambda a: change_factor(a, "patents", weight="heavy"), "weight of Patents"),
    ],
)
def test_an_impossible_edit_is_refused(change, words):
    with pytest.raises(InputError, match=words):
        change(new_assessment())
