import numpy as np
import pytest

from tests.support.commands import tailmark
from tests.support.risk import historical_var
from tests.support.runs import made_up_prices, write_fund


@pytest.fixture
def fund(tmp_path):
    holdings, prices = write_fund(tmp_path)
    return "what-if", "--holdings", holdings, "--prices", prices, "--model", "historical"


def test_the_three_kinds_of_trade_against_numpy(fund):
    trades = "--percent", "AAA=-50", "--quantity", "BBB=5000", "--amount", "CCC=-1e5"
    ended = tailmark(*fund, *trades, "--confidence", 0.95, "--json")
    prices = made_up_prices()[1]
    returns = prices[1:] / prices[:-1] - 1
    before = prices[-1] * [40_000, 25_000, -10_000]
    after = prices[-1] * [20_000, 30_000, -10_000] - np.array([0, 0, 1e5])
    assert ended.status == 0
    assert ended.json["var_before"] == pytest.approx(historical_var(returns @ before, 0.95))
    assert ended.json["var_after"] == pytest.approx(historical_var(returns @ after, 0.95))
    assert "VaR after the trades: CNY" in tailmark(*fund, *trades).out


@pytest.mark.parametrize(
    ("trade", "cause"),
    [
        ((), "No trade was given"),
        (("--amount", "AAA"), "cannot be read"),
        (("--amount", "AAA=nan"), "cannot be read"),
        (("--percent", "ZZZ=5"), "ZZZ is neither held nor in the prices"),
    ],
)
def test_a_bad_trade_is_refused(fund, trade, cause):
    ended = tailmark(*fund, *trade)
    assert (ended.status, ended.out) == (2, "")
    assert cause in ended.err
