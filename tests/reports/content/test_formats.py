import pytest

from engine.i18n import speaking
from reports.content.blocks import Amount, Missing, Status
from reports.content.formats import cell_text, in_currency, level_text, money


@pytest.mark.parametrize(
    ("value", "currency", "english", "chinese"),
    [
        (5_890_799.87, "CNY", "CNY 5,890,800", "589.08 万元"),
        (211_221_900, "CNY", "CNY 211,221,900", "2.11 亿元"),
        (-9_876.5, "USD", "USD -9,876.50", "-9,876.50 美元"),
    ],
)
def test_money_reads_as_each_reader_expects(value, currency, english, chinese):
    assert money(value, currency) == english
    with speaking("zh"):
        assert money(value, currency) == chinese


def test_cells():
    assert cell_text(-0.00001, "percent") == "0.00%"
    assert cell_text(Amount(0.0279, "percent")) == "2.79%"
    assert cell_text(Missing("Too short.")) == "No figure: Too short."
    assert cell_text(Status("bad", "Red")) == "✕ Red"
    assert level_text(1 - 0.975) == "2.5%"


def test_no_currency_leaves_no_gap():
    assert (in_currency("Positions", "CNY"), in_currency("Positions", "")) == (
        "Positions, in CNY",
        "Positions",
    )
    assert money(12.5, "") == "12.50"
