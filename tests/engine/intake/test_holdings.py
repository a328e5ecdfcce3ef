"""Made-up holdings in the layouts that custodians, brokers and fund houses export."""

import datetime as dt

import pytest

from engine.findings import InputError
from tests.support.intake import codes, holdings_of, workbook


def brief(holdings, *fields):
    return [tuple(getattr(p, field) for field in ("id", *fields)) for p in holdings.positions]


def refused(text, **more):
    with pytest.raises(InputError) as caught:
        holdings_of(text, **more)
    return caught.value.findings[0]


@pytest.mark.parametrize(
    "text",
    [
        "Symbole;Libellé;Quantité;Cours;Valorisation\nAAA;Société A;1 200;10,50 €;12 600,00 "
        "€\nBBB;B;(300);2,25 €;-675,00 €\n",
        "Símbolo|Nombre|Cantidad|Precio|Valor de "
        "mercado\nAAA|A|1.200|10,5|12.600\nBBB|B|300-|2,25|675-\n",
        "證券代號,證券名稱,庫存股數,現價,市值\nAAA,甲,１２００,１０．５,１２，６００\nBBB,乙,－３００,2.25,−675\n",
        "銘柄コード\t銘柄名\t保有数量\t現在値\t評価額\nAAA\tあ\t1,200\t10.5\t12,600円\nBBB\tい\t-300\t2.25\t-675円\n",
        "代码,数量(万股),最新价,市值(万元)\nAAA,0.12,10.5,1.26\nBBB,-0.03,2.25,-0.0675\n",
        "单位：万元\n代码,数量,最新价,市值\nAAA,1200股,10.5,1.26\nBBB,-300股,2.25,-0.0675\n",
        "代码,方向,数量,最新价,市值\nAAA,多,1200,10.5,1.26万\nBBB,空,300,2.25,675\n",
        "Ticker   Name           Shares   Price   Market Value\n------   ----\nAAA      Firm A "
        "Inc     1,200    10.50   12,600.00\nBBB      Firm B Ltd     -300     2.25    -675.00\n",
        "sep=;\nTicker;Shares;Price;Market Value as of "
        "31/12/2019;2019\nAAA;1'200;10.50;12'600.00;x\nBBB;-300;2.25;-675;y\n",
        '"Ticker,Shares,Price,Value"\n"AAA,1200,10.5,12600"\n"BBB,-300,2.25,-675"\n',
        "AAA,Firm A,1200,10.5,12600\nBBB,Firm B,-300,2.25,-675\n",
        "Papir;Stk;Pris;Verdi i dag\nAAA;1200;10,5;12600\nBBB;-300;2,25;-675\n",
        "Ticker,Prior,,Current,,\n,Quantity,Price,Quantity,Price,Value\nAAA,5,1,1200,10.5,12600\nBBB,7,1,-300,2.25,-675\n",
        "<html><h1>Positions</h1><table><tr><th>Ticker<th>Shares<th>Price<th>Value"
        "<tr><td>AAA<sup>1</sup><td>1,200<td>10.50<td>12,600&nbsp;"
        "<tr><td>BBB<td>-300<td>2.25<td>-675<tr><td "
        "colspan=3>Total<td>11,925</table>",
    ],
)
def test_one_portfolio_in_many_spellings(text):
    holdings, findings = holdings_of(text)
    assert [p.id for p in holdings.positions] == ["AAA", "BBB"]
    found = [
        number for row in brief(holdings, "quantity", "price", "market_value") for number in row[1:]
    ]
    assert found == pytest.approx([1200, 10.5, 12600, -300, 2.25, -675], rel=1e-12)
    assert set(codes(findings, "warning")) <= {"column-guessed"}


def test_sections_and_their_totals_are_checked_and_not_counted():
    holdings, findings = holdings_of(
        "Name,Ticker,Quantity,Price,Market value\n"
        "Equities,,,,\nTotal SE,FP,10,5,50\nFirm B,BBB,10,3,30\nTotal Equities,,,,80\n"
        "Bonds,,,,200\nBond C,C25,1,120,120\nBond D,D30,1,80,80\n"
        "Cash,,,,7\nUSD cash,,,,7\n,,,,287\nNet assets,,,,290\nSource: made up\n"
    )
    assert brief(holdings, "market_value", "kind") == [
        ("FP", 50, "security"),
        ("BBB", 30, "security"),
        ("C25", 120, "bond"),
        ("D30", 80, "bond"),
        ("USD cash", 7, "cash"),
    ]
    assert [p.groups["Section"] for p in holdings.positions[1:3]] == ["Equities", "Bonds"]
    assert holdings.nav == 290
    assert not codes(findings, "warning")


def test_a_total_that_differs_is_reported_at_its_cell():
    holdings, findings = holdings_of("Code,Value\nAAA,100\nBBB,250\nTotal,400\n")
    (finding,) = [each for each in findings if each.code == "total-differs"]
    assert (len(holdings.positions), finding.row, finding.column) == (2, 4, "Value")
    assert "400.00" in str(finding) and "350.00" in str(finding)


def test_a_total_that_adds_up_the_prices_too_is_still_a_total():
    holdings, _ = holdings_of("Code,Qty,Price,Value\nA,1,10,10\nB,2,20,40\nTotal,3,30,50\n")
    assert len(holdings.positions) == 2


def test_a_fund_called_total_and_a_bank_called_cash_are_positions():
    holdings, _ = holdings_of("Name,Market value\nFirm A,100\nTotal Return Fund,250\n")
    assert len(holdings.positions) == 2
    holdings, _ = holdings_of("Ticker,Name,Shares,Price\nCASH,Meta Bank,10,36.5\nNA,National,1,7\n")
    assert brief(holdings, "kind") == [("CASH", "security"), ("NA", "security")]


@pytest.mark.parametrize(
    "text",
    [
        "Ticker,Weight\nAAA,50\nSUM,20\nNAV,25\nS0001,5\n",
        "Ticker,Name,Value\nAAA,A,5\nSUM,Summit,5\nNAV,Navistar,2\nA2001,B,1\n",
    ],
)
def test_tickers_that_are_also_words_are_positions(text):
    assert [p.kind for p in holdings_of(text)[0].positions] == ["security"] * 4


def test_a_share_in_a_cash_account_is_not_cash():
    holdings, _ = holdings_of(
        "Symbol,Quantity,Last Price,Current Value,Type\n"
        "AAA,10,$100.00,$1000.00,Cash\nBBB,5,$7.50,$37.50,Margin\nCORE**,,,$12.00,Cash\n"
    )
    assert [p.kind for p in holdings.positions] == ["security", "security", "cash"]


@pytest.mark.parametrize("blank", ["", "n/a", "#REF!"])
def test_a_position_without_an_amount_is_kept(blank):
    holdings, _ = holdings_of(f"Ticker,Name,Weight (%)\nAAA,Firm A,{blank}\nBBB,Firm B,60\n")
    assert brief(holdings, "weight") == [("AAA", None), ("BBB", 0.6)]


def test_lots_stay_apart_and_codes_keep_their_zeros():
    holdings, _ = holdings_of('代码,数量\n="000001",100\n\'000001,200\n600036.0,5\n')
    assert brief(holdings, "quantity", "row") == [
        ("000001", 100, 2),
        ("000001", 200, 3),
        ("600036", 5, 4),
    ]


def test_one_code_on_two_exchanges_is_two_instruments():
    holdings, _ = holdings_of("代码,交易所,数量\n000001,深交所,100\n000001,上交所,200\n")
    assert [p.id for p in holdings.positions] == ["000001.SZ", "000001.SH"]


@pytest.mark.parametrize(
    ("text", "weights"),
    [
        ("Code,Weight\nA,0.6\nB,0.4\n", [0.6, 0.4]),
        ("Code,Weight\nA,60\nB,40\n", [0.6, 0.4]),
        ("Code,Weight\nA,0.6%\nB,0.4%\n", [0.006, 0.004]),
        ("Code,Weight (%)\nA,0.3\nB,0.4\n", [0.003, 0.004]),
        ("代码,市值占比\nA,0.6\nB,0.35\n", [0.6, 0.35]),
        (workbook(S=[["Code", "Weight (%)"], ["A", 0.6], ["B", 0.35]]), [0.6, 0.35]),
    ],
    ids=range(6),
)
def test_weights_are_fractions(text, weights):
    assert [p.weight for p in holdings_of(text)[0].positions] == weights


@pytest.mark.parametrize(
    ("title", "nav"),
    [
        ('NAV,"1,250,000.00"\nAs of,2019-12-31', 1_250_000),
        ("估值日期：2019年12月31日  资产净值：1.25亿元", 125_000_000),
        ('Stichtag: 31.12.2019\n"Fondsvermögen: 1.250.000,50 EUR"', 1_250_000.5),
        ("Printed 2020-01-15\nHoldings as of 31 December 2019\nNAV: 10.52", None),
    ],
)
def test_titles_give_the_date_and_the_nav(title, nav):
    holdings, _ = holdings_of(f"{title}\n\nCode,Weight\nA,60%\nB,40%\n")
    assert (holdings.nav, holdings.as_of) == (nav, dt.date(2019, 12, 31))


def test_derivatives_bonds_and_groups():
    holdings, _ = holdings_of(
        "Code,Desk,Quantity,Market value,Multiplier,Notional,Delta,Modified "
        "duration,Underlying,Kind\n"
        "IF2001,Hedge,-2,0,300,,,,000300,\nC1,Hedge,5,900,100,,0.45,,AAA,\nB1,Rates,,5000,,,,4.2,CN5Y,\n"
        "X,Hedge,,0,,70000,,,,\nM,Cash,100,,,,,,,money fund\nAAA,Stocks,10,,,,,,,\n"
    )
    assert [p.kind for p in holdings.positions] == [
        "future",
        "option",
        "bond",
        "future",
        "money_fund",
        "security",
    ]
    future, option, bond = holdings.positions[:3]
    assert (future.multiplier, future.underlying, future.groups) == (
        300,
        "000300",
        {"Desk": "Hedge"},
    )
    assert (option.delta, bond.duration, bond.underlying) == (0.45, 4.2, "CN5Y")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "Code,Qty,Price,Value,Currency\nA,1,10,10,USD\nB,1,20,20,HKD\n",
            [("USD", None), ("HKD", None)],
        ),
        (
            "Code,Qty,Price,Value,Currency,FX rate\nA,1,10,10,USD,1\nB,100,20,256,HKD,0.128\n",
            [("USD", None), ("HKD", "USD")],
        ),
        ("Code,Value,Currency\nA,10,USD\nB,20,HKD\nTotal,30,\n", [("USD", "XXX"), ("HKD", "XXX")]),
        ("Code,Value\nA,€10\nB,HK$20\n", [("EUR", None), ("HKD", None)]),
        (
            "Emittententicker;Marktwert;Marktwährung\nA;1.000,00;USD\nB;2.000,00;JPY\n",
            [("USD", "XXX"), ("JPY", "XXX")],
        ),
        (
            "Product,Symbool/ISIN,Aantal,Lokale waarde,Waarde in EUR\nA,A1,1,USD "
            "11.20,10.00\nB,B1,1,EUR 5.00,5.00\n",
            [("USD", "EUR"), ("EUR", None)],
        ),
        (
            "代码,币种,市值,\n,,原币,本币\nA,港币,100,89\nB,人民币,5,5\n",
            [("HKD", "CNY"), ("CNY", None)],
        ),
    ],
    ids=range(7),
)
def test_the_currency_of_each_value_is_told_from_the_instruments(text, expected):
    assert [
        row[1:] for row in brief(holdings_of(text)[0], "currency", "value_currency")
    ] == expected


def test_a_statement_of_many_tables_yields_its_open_positions_once():
    holdings, findings = holdings_of(
        'Statement,Header,Field Name,Field Value\nStatement,Data,Period,"December 31, 2019"\n'
        "Mark-to-Market,Header,Asset Category,Symbol,Prior Quantity,Current Quantity,Prior "
        "Price,Current Price,Position\n"
        "Mark-to-Market,Data,Stocks,AAA,5,10,9.00,10.00,5\n"
        "Open Positions,Header,DataDiscriminator,Asset "
        "Category,Currency,Symbol,Quantity,Mult,Close Price,Value\n"
        "Open Positions,Data,Summary,Stocks,USD,AAA,10,1,10.00,100\n"
        "Open Positions,Data,Lot,Stocks,USD,AAA,10,1,10.00,100\n"
        "Open Positions,Total,,Stocks,USD,,,,,100\n"
        "Trades,Header,DataDiscriminator,Asset Category,Currency,Symbol,Quantity,T. "
        "Price,Proceeds\n"
        "Trades,Data,Order,Stocks,USD,BBB,5,9.50,-47.5\n"
    )
    assert brief(holdings, "quantity", "market_value") == [("AAA", 10, 100)]
    assert codes(findings).count("table-skipped") == 2


def test_tables_with_different_columns_make_one_portfolio():
    holdings, _ = holdings_of(
        "Shares\nTicker,Shares,Value\nAAA,1,10\n\nBonds\nISIN,Value,Duration\nXS1,99,3.5\n"
    )
    assert brief(holdings, "kind") == [("AAA", "security"), ("XS1", "bond")]


def test_several_sheets_of_positions_need_a_choice():
    book = workbook(Nov=[["Code", "Qty"], ["A", 1]], Dec=[["Code", "Qty"], ["A", 2]], Notes=[["x"]])
    assert "--read holdings:sheet=NAME" in str(refused(book))
    assert brief(holdings_of(book, sheet="Dec")[0], "quantity") == [("A", 2)]
    assert len(holdings_of(book, sheet="*")[0].positions) == 2


def test_several_days_of_positions_need_a_choice():
    text = "Date,Code,Qty\n2019-11-29,A,1\n2019-12-31,A,2\n"
    assert "as-of=2019-12-31" in str(refused(text))
    assert brief(holdings_of(text, as_of=dt.date(2019, 11, 29))[0], "quantity") == [("A", 1)]
    assert len(holdings_of(text, columns={"Date": "ignore"})[0].positions) == 2


def test_a_valuation_table_with_dotted_accounts_two_currencies_and_a_future():
    rows = [
        ["某基金估值表"],
        ["估值日期：2019-12-31"],
        ["科目代码", "科目名称", "币种", "数量", "行情", "市值", None],
        [None, None, None, None, None, "原币", "本币"],
        ["1002", "银行存款", None, None, None, None, 500],
        ["1002.01", "活期存款", "CNY", None, None, 500, 500],
        ["1102", "股票投资", None, 300, None, None, 4648],
        ["1102.01.01", "上交所股票成本", None, 100, None, None, 3758],
        ["1102.01.01.600036 SH", "招商银行", "CNY", 100, 37.58, 3758, 3758],
        ["1102.01.99", "估值增值", None, None, None, None, 58],
        ["1102.81.01.00700 HK", "腾讯控股", "HKD", 200, 5, 1000, 890],
        ["1103.01.01.019547 SH", "16国债19", "CNY", 10, 95, 950, 950],
        ["1204", "应收利息", None, None, None, None, 12],
        ["3102.03.01", "套保卖方股指期货初始合约价值", None, 1, None, None, -1230000],
        ["3102.03.01.IF2001 CFX", "沪深2001", "CNY", 1, 4100, -1230000, -1230000],
        ["3102.03.02", "冲销股指期货初始合约价值", None, None, None, None, 1230000],
        ["证券投资合计", None, None, None, None, None, 5598],
        ["资产净值", None, None, None, None, None, 6110],
        ["今日单位净值：", "1.0421"],
    ]
    holdings, findings = holdings_of(workbook(S=rows))
    assert brief(holdings, "kind", "market_value", "currency") == [
        ("1002.01", "cash", 500, "CNY"),
        ("600036.SH", "security", 3758, "CNY"),
        ("00700.HK", "security", 890, "HKD"),
        ("019547.SH", "bond", 950, "CNY"),
        ("IF2001.CFX", "future", 0, "CNY"),
    ]
    assert (holdings.positions[2].value_currency, holdings.positions[2].price) == ("CNY", None)
    assert (holdings.positions[4].quantity, holdings.positions[4].notional) == (-1, -1230000)
    assert (holdings.nav, holdings.as_of) == (6110, dt.date(2019, 12, 31))
    assert not codes(findings, "warning")


@pytest.mark.parametrize(
    ("text", "code", "row"),
    [
        ("Code,Name,Sector\nA,Firm,Banks\n", "column-missing", 1),
        ("Code,可用股份,成本价\nA,100,3.5\n", "column-missing", 1),
        ("600036,1200\n000001,300\n", "column-missing", None),
        ("Code,Quantity\n", "no-rows", None),
        ("Code,Quantity\nAAA,12\nBBB,1O0\n", "not-a-number", 3),
        ("Code,Quantity\nAAA,ten\nBBB,100\n", "not-a-number", 2),
        ("Code,Quantity,Currency\nA,1,200,CNY\nB,5,CNY\n", "row-length", 2),
        ("Code,Quantity\nA,1,200\nB,5\n", "row-length", 2),
        ("Code;Quantity\nA;1.200\nB;5\n", "decimal-ambiguous", 2),
        ("Code;Value\nA;1.5\nB;2,5\n", "decimal-mixed", 3),
        ("Code,Quantity\nA,10\n,7\nB,5\n", "id-missing", 3),
        ('Code,Name,Quantity\nA,"Firm,10\nB,Other,5\nC,Third,7\n', "unclosed-quote", 2),
    ],
)
def test_what_cannot_be_read_is_refused_at_its_place(text, code, row):
    finding = refused(text)
    assert (finding.code, finding.file, finding.row) == (code, "made-up.csv", row)


def test_choices_settle_what_was_refused():
    assert holdings_of("Code;Quantity\nA;1.200\n", decimal="comma")[0].positions[0].quantity == 1200
    holdings, _ = holdings_of("600036,1200\n000001,300\n", columns={"B": "market_value"})
    assert brief(holdings, "market_value") == [("600036", 1200), ("000001", 300)]
    holdings, _ = holdings_of("Code,Qty,Free\nA,1,2\n", columns={"Free": "quantity"})
    assert holdings.positions[0].quantity == 2


def test_a_value_at_odds_with_its_own_row_is_questioned():
    _, findings = holdings_of("Code,Qty,Price,Value\nA,100,10,1000\nB,100,10,10000\n")
    assert [(f.instrument, f.row) for f in findings if f.code == "value-mismatch"] == [("B", 3)]
