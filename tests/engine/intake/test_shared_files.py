"""The vendors' exports in ../shared/files, through `tailmark inspect` with no options."""

import csv
import re

import pytest

from engine.intake.files import open_files
from engine.intake.headers import header_of
from engine.intake.load import read_prices
from engine.intake.preview import first_previews
from tests.support.commands import tailmark

#: From expected.tsv: the positions that are not cash, and the value of all.
HOLDINGS = {
    "ishares_us_ivv.csv": (505, 305606258188.73, "USD", "2023-04-06"),
    "ark_arkk.csv": (36, 6187522185.65, "USD", "2024-06-04"),
    "invesco_qqq.csv": (103, 117841044602.42, None, None),
    "schwab_all_accounts.csv": (3, 14980.00, "USD", "2020-11-15"),
    "csindex_csi300_weights.xls": (300, 0, None, "2026-04-30"),
    "broker_gbk_tabs.xls": (3, 1085210.00, None, None),
    "valuation_table.xlsx": (3, 1185210.00, "CNY", "2019-12-31"),
    "semicolon_cp1252.csv": (2, 255440.00, "EUR", "2019-12-31"),
}


def inspected(shared, name):
    outcome = tailmark("inspect", shared / "files" / name, "--kind", name.split("/")[0], "--json")
    assert outcome.status == 0, outcome.err
    return outcome.json


def answers(shared):
    with (shared / "files" / "expected.tsv").open(encoding="utf-8", newline="") as stream:
        rows = csv.DictReader(stream, delimiter="\t", quoting=csv.QUOTE_NONE)
        return {row["file"]: row["right answer"] for row in rows}


@pytest.mark.parametrize("name", HOLDINGS)
def test_holdings(shared, name):
    count, value, currency, as_of = HOLDINGS[name]
    found = inspected(shared, f"holdings/{name}")
    positions = found["positions"]
    assert sum(each["kind"] != "cash" for each in positions) == count
    assert sum(each["market_value"] or 0 for each in positions) == pytest.approx(value, abs=0.005)
    assert {each["currency"] for each in positions} == {currency}
    assert found["as_of"] == as_of


def test_what_is_particular_to_each_holdings_file(shared):
    found = {name: inspected(shared, f"holdings/{name}") for name in HOLDINGS}
    ivv, ark, qqq, schwab, csi, broker, ledger, german = (
        each["positions"] for each in found.values()
    )
    equities = [each["market_value"] for each in ivv if each["asset_class"] == "Equity"]
    assert (len(ivv), len(equities)) == (507, 503)
    assert sum(equities) == pytest.approx(304689815750.04, abs=0.005)
    assert [(p["notional"], p["market_value"]) for p in ivv if p["kind"] == "future"] == [
        (911312600, 0)
    ]
    assert [p["market_value"] for p in ark if p["id"] == "X9USDGSFT"] == [11064246.51]
    assert qqq[0]["id"] == "AAPL"
    assert sum(p["market_value"] for p in schwab if p["kind"] != "cash") == 12980
    assert "total-differs" in [f["code"] for f in found["schwab_all_accounts.csv"]["findings"]]
    assert csi[0]["id"] == "000001" and sum(p["weight"] for p in csi) == pytest.approx(1.00003)
    assert [(p["id"], p["quantity"]) for p in broker] == [
        ("600036", 12000),
        ("000001", 30000),
        ("002142", 5000),
    ]
    assert [p["id"] for p in ledger[1:]] == ["600036", "000001", "002142"]
    assert (ledger[0]["market_value"], found["valuation_table.xlsx"]["nav"]) == (100000, 1180210)
    assert [(p["name"], p["quantity"]) for p in german] == [("Münchener Rück", 1200), ("SAP", -500)]


def test_every_price_file_gives_its_answer(shared):
    lone = r"1 instrument; (\d+) dated .*?first (\S+) close (\S+); last (\S+) close ([\d.]+)"
    expected = answers(shared)
    assert {name[9:] for name in expected if name.startswith("holdings/")} == set(HOLDINGS)
    for name in (name for name in expected if name.startswith("prices/")):
        series = inspected(shared, name)["series"]
        if facts := re.match(lone, expected[name]):
            (one,) = series
            found = [one[key] for key in ("count", "first_date", "first", "last_date", "last")]
            assert found == [int(facts[1]), facts[2], float(facts[3]), facts[4], float(facts[5])], (
                name
            )
            assert one["kind"] == ("income" if "yuebao" in name else "price")
        else:
            assert {one["id"][:6]: one["last"] for one in series} == {
                "000001": 16.45,
                "600036": 37.58,
                "002142": 28.15,
            }
            assert {(one["count"], one["first_date"]) for one in series} == {(30, "2019-11-20")}


def test_returns_and_findings_of_the_price_files(shared):
    def read(name):
        (series,), findings = read_prices(*open_files(shared / "files/prices" / name, "prices"))
        return series, findings

    yahoo, _ = read("yahoo_null_rows_ACA.PA.csv")
    assert (yahoo.id, yahoo.adjusted[0], yahoo.adjusted[-1]) == ("ACA.PA", 7.944303, 11.574)
    fund, _ = read("ttjj_nav_110011.csv")
    at = list(map(str, fund.dates)).index("2019-11-22")
    # The file's own 日增长率 for that ex-dividend day.
    assert fund.levels[at] / fund.levels[at - 1] - 1 == pytest.approx(-0.0249, abs=5e-5)
    assert any("Such days: 60." in str(finding) for finding in read("tdx_SH#600036.txt")[1])


def test_each_file_is_known_for_what_it_is(shared):
    expected = {path: path.parent.name for path in (shared / "files").glob("*/*")}
    expected[shared / "files/prices/fred_dexchus.csv"] = "rates"
    expected[shared / "data/series/fx.csv"] = "rates"
    expected[shared / "data/series/us_macro_monthly.csv"] = "macro"
    previews = first_previews(open_files(expected, "prices"))
    assert {each.file.name: each.file.role for each in previews} == {
        p.name: r for p, r in expected.items()
    }
    assert all(each.content is not None and each.excerpt.cells for each in previews)


def test_the_listed_headers_and_their_look_alikes(shared):
    text = (shared / "files/headers.md").read_text(encoding="utf-8")
    meanings = {
        "Instrument id": {"id", "account_code"},
        "Name": {"name"},
        "Quantity": {"quantity"},
        "Price": {"price"},
        "Market value": {"market_value", "base_value", "local_value"},
        "Weight": {"weight"},
        "Date": {"date"},
        "Close": {"close"},
    }
    for title, fields in meanings.items():
        row = re.search(rf"^\| {title} \|(.*)\|$", text, re.MULTILINE)[1].split("; or the")[0]
        for name in re.split(r"[|,]", row):
            name = re.sub(
                r" \((a fraction|in a title|Investing).*| over .*|not percent\)", "", name
            ).strip()
            found = {header_of(name, role).field for role in ("holdings", "prices")}
            assert not name or found & fields, name
    look_alikes = {
        "id": "Fund Ticker, fund, Account Number, 指数代码 Index Code, 股东代码",
        "quantity": "Prior Quantity, Position, Nominalwert, 可用股份, 可用余额, 可用数量, 冻结数量",
        "price": "Prior Price, Price Change $, pre_close, 前收盘, 单位成本, 持仓成本, 成本价",
        "market_value": "Beginning Value, Prior Market Value, Notional Value, Cost Basis"
        ", 成本, 总市值",
        "weight": "成本占净值(%)",
        "date": "Accrual Date",
    }
    for field, names in look_alikes.items():
        assert [n for n in names.split(", ") if header_of(n, "holdings").field == field] == []
