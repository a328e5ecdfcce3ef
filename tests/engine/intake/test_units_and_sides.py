"""Made-up exports in which a missed word would change a figure's size or its sign."""

import pytest

from engine.findings import InputError
from engine.intake.choices import choices_from
from engine.intake.load import read_records, read_reported
from tests.support.intake import codes, holdings_of, prices_of, text_file

TABLE = "Code;Quantity;{}\nAAA;7;12.5\nBBB;9;40.25\n"
PLAIN = TABLE.format("Market value")


def first(text, **choices):
    holdings, findings = holdings_of(text, **choices)
    return holdings.positions[0].quantity, holdings.positions[0].market_value, findings


@pytest.mark.parametrize("place", ["{note}\n{table}", "{table}{note}\n"])
@pytest.mark.parametrize(
    ("note", "size"),
    [
        ("某基金持仓明细（单位：人民币万元）", 1e4),
        ("金额单位：人民币千元", 1e3),
        ("股票持仓（亿元）", 1e8),
        ("注：金额单位为万元", 1e4),
        ("單位：新台幣仟元", 1e3),
        ("(Dollars in thousands)", 1e3),
        ("(in thousands, except shares)", 1e3),
        ("All amounts are in millions of US dollars.", 1e6),
        ("Holdings report, USD '000", 1e3),
        ("Holdings (USD m)", 1e6),
        ("Alle Beträge in TEUR", 1e3),
        ("Inventaire (en milliers d'euros)", 1e3),
        ("Importes en miles de euros", 1e3),
    ],
)
def test_a_title_or_a_footer_scales_the_amounts(note, size, place):
    quantity, value, findings = first(place.format(note=note, table=PLAIN))
    assert (quantity, value) == (7, 12.5 * size) and "amounts-scaled" in codes(findings)


@pytest.mark.parametrize(
    "title",
    [
        "Russell 1000 Growth (USD)",
        "万家中证1000指数增强基金",
        "千合资本 元亨一号",
        "基金规模12.5亿元",
        "总资产(万元);可用资金(万元)\n53;1",
        "总市值(万元);浮动盈亏(万元)\n53;1",
        "资产净值(万元)：53",
        "* Market cap in USD millions",
        "M EUR share class",
        "Minimum investment USD 10,000",
        "Fund size USD 250 million",
        "ETF 000300 (000300)",
    ],
)
def test_other_words_and_other_figures_units_scale_nothing(title):
    assert first(f"{title}\n\n{PLAIN}")[:2] == (7, 12.5)


@pytest.mark.parametrize(
    ("title", "expected"),
    [
        ("单位：万股", (70_000, 12.5)),
        ("单位：万元、万股", (70_000, 125_000)),
        ("单位：万股、元", (70_000, 12.5)),
        ("Shares in thousands", (7000, 12.5)),
    ],
)
def test_quantities_have_a_scale_of_their_own(title, expected):
    assert first(f"{title}\n{PLAIN}")[:2] == expected


@pytest.mark.parametrize(
    ("header", "size"),
    [
        ("市值(人民币万元)", 1e4),
        ("市值(万得)", 1),
        ("평가금액(백만원)", 1e6),
        ("Controvalore (migliaia di euro)", 1e3),
        ("Market value (Rs. in Lakhs)", 1e5),
        ("Стоимость, тыс. руб.", 1e3),
    ],
)
def test_a_header_scales_its_column(header, size):
    assert first(TABLE.format(header))[1] == 12.5 * size


def test_an_unknown_unit_is_questioned_and_can_be_given():
    text = TABLE.format("Valor (R$ mil)")
    assert codes(first(text)[2], "warning") == ["unit-unknown"]
    _quantity, value, findings = first(text, unit=choices_from(["unit=1000"], "holdings", "").unit)
    assert value == 12_500 and not codes(findings, "warning")
    assert first(f"股票持仓（亿元）\n{PLAIN}", unit=1)[1] == 12.5
    with pytest.raises(InputError, match="not understood"):
        choices_from(["unit=12"], "holdings", "")


@pytest.mark.parametrize(
    "text",
    [
        "Code,Qty,Value\nLong positions\nAAA,10,50\nShort positions\nBBB,4,20\nCash,,7\n",
        "Code,Qty,Value\nLong positions\nAAA,10,50\nShort positions\nBBB,-4,-20\nCash,,7\n",
        "证券代码,数量,市值\n多头持仓\nAAA,10,50\n融券负债\nBBB,4,20\n现金,,7\n",
        "Code,Position,Qty,Value\nAAA,Long,10,50\nBBB,Short,4,20\nCash,,,7\n",
        "Code,Type,Qty,Value\nAAA,L,10,50\nBBB,S,4,20\nCash,,,7\n",
        "Code,Long quantity,Short quantity,Value\nAAA,10,,50\nBBB,,4,20\nCash,,,7\n",
        "Code,Qty,Long market value,Short market value\nAAA,10,50,\nBBB,4,,20\nCash,,7,\n",
        "コード,売買,株数,評価額\nAAA,買建,10,50\nBBB,売建,4,20\nCash,,,7\n",
        "合约,总持仓,买持仓,卖持仓,市值\nAAA,10,10,0,50\nBBB,6,1,5,20\n现金,,,,7\n",
    ],
)
def test_shorts_that_are_written_without_a_sign(text):
    found = [(p.quantity, p.market_value, p.kind) for p in holdings_of(text)[0].positions]
    assert found == [(10, 50, "security"), (-4, -20, "security"), (None, 7, "cash")]


@pytest.mark.parametrize(
    ("text", "choices"),
    [
        ("Code,Holding period,Qty\nAAA,Long,10\nBBB,Short,4\n", {}),
        ("Code,Rating,Qty\nAAA,Buy,10\nBBB,Sell,4\n", {}),
        ("Code,Qty\nStocks\nAAA,10\nShort-term investments\nBBB,4\n", {}),
        ("Code,Qty\n普通账户\nAAA,10\n融资融券账户\nBBB,4\n", {}),
        ("Code,Qty\nStocks\nAAA,10\nLong and short positions\nBBB,4\n", {}),
        ("Code,Bucket,Qty\nAAA,Long,10\nBBB,Short,4\n", {"columns": {"Bucket": "ignore"}}),
    ],
)
def test_other_things_are_short_too(text, choices):
    assert [p.quantity for p in holdings_of(text, **choices)[0].positions] == [10, 4]


@pytest.mark.parametrize(
    ("text", "field", "expected"),
    [
        ("股票代號,數量(張)\n2330,12\n0050,5\n", "quantity", [12_000, 5000]),
        ("Code,Qty,Price (p),Currency\nVOD,1,146.76,GBP\n", "currency", ["GBX"]),
        ("Code,Mena,Qty\nAAA,CHF,1\nBBB,USD,2\n", "currency", ["CHF", "USD"]),
        ("Code,Weight (Benchmark),Weight (Fund)\nAAA,50,60\nBBB,50,40\n", "weight", [0.6, 0.4]),
        ("CUSIP,Value,Put/Call\n037833100,9,\n037833100,1,Put\n", "kind", ["security", "option"]),
    ],
)
def test_columns_that_change_what_a_position_is(text, field, expected):
    assert [getattr(p, field) for p in holdings_of(text)[0].positions] == expected


def test_a_header_that_joins_a_name_and_a_field():
    text = "指标名称,甲:收盘价(前复权),乙:收盘价(前复权)\n2019-12-30,1.5,2.5\n2019-12-31,1.6,2.6\n"
    assert {id_: one.close_is_adjusted for id_, one in prices_of(text)[0].items()} == {
        "甲": True,
        "乙": True,
    }


@pytest.mark.parametrize(
    ("head", "var", "warnings"),
    [
        ("Date,VaR (10-day),VaR (1-day),P&L", 2, []),
        ("Date,VaR (10-day),Limit,P&L", 6, ["reported-horizon"]),
        ("Date,VaR 95%,Limit,P&L", 6, ["reported-confidence"]),
        ("单位：万元\n日期,在险价值,限额,实际损益", 60_000, []),
    ],
)
def test_what_a_header_says_of_the_reported_var(head, var, warnings):
    file = text_file(f"{head}\n2019-12-30,6,2,-1\n2019-12-31,6,2,1\n", "reported")
    series, findings = read_reported(file)
    assert (series.var[0], codes(findings, "warning")) == (var, warnings)


def test_indicators_lose_their_mean_row_and_never_mix_percent_with_bare_numbers():
    records = read_records(text_file("代码,甲,乙\nMAX,1.5,91.7\n000001,2.5,92%\n平均,2,91.8\n"))
    assert records.texts("代码") == ["MAX", "000001"]
    with pytest.raises(InputError, match="no percent sign"):
        records.numbers("乙")
