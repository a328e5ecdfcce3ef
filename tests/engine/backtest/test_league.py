import numpy as np
import pytest
from arch.bootstrap import MCS

from engine.backtest.draws import SEED
from engine.backtest.league import confidence_set
from engine.backtest.rolling import Plan
from engine.backtest.study import study
from engine.models.sample import Sample
from tests.support.backtest import Toy, ToyFit, noise, weekdays


def league(*models, days=1000):
    result = study([noise(1100, seed=3)], models, Plan((0.95,), days))
    return result.leagues[0], result.backtests


def test_the_right_model_ranks_first_and_wrong_ones_leave_the_set():
    table, backtests = league(Toy("low", 0.5), Toy("right"), Toy("high", 2))
    first, *rest = table.standings
    assert (first.model, first.rank, first.covers, first.in_set) == ("right", 1, "pass", True)
    assert {(standing.covers, standing.in_set) for standing in rest} == {("fail", False)}
    assert all(first.joint_loss < standing.joint_loss for standing in rest)
    shortfalls = np.array([day.pnl + day.var for day in backtests[1].days])
    tick = np.where(shortfalls < 0, -0.95 * shortfalls, 0.05 * shortfalls).mean()
    assert first.tick_loss == pytest.approx(tick)


@pytest.mark.parametrize(
    ("scales", "days", "advice"),
    [
        ((1, 2), 1000, "supports m0: it passes the coverage tests and was steadily the most"),
        ((1, 1, 2), 1000, "is one of 2 models, out of 3"),
        ((0.5, 1), 1000, "m0 fails a coverage test; m1 ranks first"),
        ((2, 1), 1000, "m0 had too few exceptions"),
        ((0.5, 2), 1000, "supports none"),
        ((1, 2), 40, "too few days"),
    ],
)
def test_the_advice(scales, days, advice):
    table, _backtests = league(*(Toy(f"m{n}", s) for n, s in enumerate(scales)), days=days)
    assert advice in str(table.advice)


def test_a_calm_year_does_not_rank_an_accurate_model_below_a_poor_one():
    class Erratic(Toy):
        """Far too high on most days, and too low on a few."""

        def fit(self, window, start=None):
            return ToyFit(0.5 if window.returns[-1] > 1.3 else 4, 0)

    calm = Sample(noise(350).returns.clip(-1.7, 3), weekdays(350), name="calm")
    result = study([calm], (Toy("right"), Erratic("erratic")), Plan((0.99,), 250))
    right, erratic = result.backtests
    assert (right.exceptions, right.covers, erratic.covers) == (0, "fail", "pass")
    (table,) = result.leagues
    assert [standing.model for standing in table.standings] == ["right", "erratic"]
    assert "too little evidence to change model" in str(table.advice)


def test_models_are_compared_on_the_days_that_they_share():
    table, _backtests = league(Toy("short", least=900), Toy("long"), Toy("later", least=200))
    assert table.observations == 900
    # On the same days, the same forecasts have the same loss.
    assert table.standings[0].tick_loss == table.standings[1].tick_loss
    assert (table.standings[2].model, table.standings[2].rank) == ("short", None)
    assert "short has too few days" in str(table.advice)


def test_the_set_is_that_of_arch():
    losses = np.random.default_rng(2).exponential([1.1, 1.0, 1.4, 1.05], (300, 4))
    reference = MCS(losses, 0.1, reps=1000, seed=SEED)
    reference.compute()
    assert confidence_set(losses) == pytest.approx(reference.pvalues["Pvalue"][[0, 1, 2, 3]])


def test_losses_that_are_equal_or_a_constant_apart():
    losses = np.random.default_rng(2).exponential(size=(300, 1)) + np.array([0, 0, 1])
    assert confidence_set(losses).tolist() == [1, 1, 0]
    assert confidence_set(np.zeros((300, 2))).tolist() == [1, 1]


def test_a_hundred_thousand_days_are_compared():
    losses = np.random.default_rng(2).exponential([1.03, 1.0], (100_000, 2))
    assert confidence_set(losses).tolist() == [0, 1]
