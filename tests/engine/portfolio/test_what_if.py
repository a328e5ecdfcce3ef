import numpy as np
import pytest

from engine.findings import InputError
from engine.portfolio.what_if import Trade, what_if
from tests.support.risk import held, rate, series, stocks, subject_of, weekdays

YOUNG = series("NEW", np.arange(1, 31), weekdays(601)[-30:])
ENDED = series("OLD", np.arange(1, 501))
PRICES = [*stocks(), YOUNG, ENDED, series("10Y", np.ones(601), kind="yield")]
RATES = [rate("USDCNY", 7 + np.sin(np.arange(601)) / 20)]
BOOK = [held("S0", quantity=1000), held("S1", quantity=100, currency="USD")]


def var_of(positions, model):
    return subject_of(positions, PRICES, RATES, model).measured.figures[0].var


@pytest.mark.parametrize("model", ["historical", "gjr-fhs"])
@pytest.mark.parametrize(
    ("trades", "after"),
    [
        ([("S0", "fraction", -1)], BOOK[1:]),
        ([("S1", "quantity", -300)], [BOOK[0], BOOK[1].replace(quantity=-200)]),
        ([("S0", "amount", 5e4)], [*BOOK, held("S0", 5e4)]),
        ([("INDEX", "amount", -5e4)], [*BOOK, held("INDEX", -5e4)]),
        ([("S2", "quantity", 70), ("S2", "quantity", 30)], [*BOOK, held("S2", quantity=100)]),
    ],
)
def test_a_trade_gives_the_figure_of_a_run_on_the_traded_book(model, trades, after):
    wanted = [Trade(id=id, unit=unit, size=size) for id, unit, size in trades]
    outcome = what_if(subject_of(BOOK, PRICES, RATES, model), wanted)
    assert outcome.var_before == var_of(BOOK, model)
    assert outcome.var_after == pytest.approx(var_of(after, model), rel=1e-6)


def test_lots_are_traded_together_and_selling_everything_leaves_no_risk():
    subject = subject_of([held("S0", 100), held("S0", 300)], PRICES)
    outcome = what_if(subject, [Trade(id="S0", size=-400)])
    (traded,) = outcome.trades
    assert (traded.exposure_before, traded.exposure_after, outcome.var_after) == (400, 0, 0)


@pytest.mark.parametrize(
    ("id", "unit", "cause"),
    [
        ("ZZZ", "amount", "neither held nor in the prices"),
        ("S2", "fraction", "is not held"),
        ("S0", "quantity", "no quantity"),
        ("NEW", "amount", "must reach back to"),
        ("OLD", "amount", "end on 2019-11-29"),
        ("10Y", "amount", "is a yield"),
        ("Bank", "amount", "no exposure"),
        ("X", "amount", "left out of VaR"),
    ],
)
def test_a_trade_that_cannot_be_priced_is_refused(id, unit, cause):
    book = [held("S0", 100), held("Bank", 5, kind="cash"), held("X", 5)]
    with pytest.raises(InputError, match=cause):
        what_if(subject_of(book, PRICES, excluded=[2]), [Trade(id=id, unit=unit, size=1)])
