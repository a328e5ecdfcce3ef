"""Made-up prices and rates in the layouts that vendors export."""

import datetime as dt

import numpy as np
import pytest

from engine.findings import InputError
from engine.intake.files import open_files
from engine.intake.load import read_all_prices, read_rates
from tests.support.intake import codes, prices_of, text_file, weekdays, wide_csv, workbook

DAYS = ["2019-12-27", "2019-12-30", "2019-12-31"]
AAA, BBB = [10.5, 10.75, 11.0], [20.25, 20.0, 19.5]


def rows(pattern, order=range(3)):
    return "".join(pattern.format(d=DAYS[i], a=AAA[i], b=BBB[i]) + "\n" for i in order)


def refused(text, **more):
    with pytest.raises(InputError) as caught:
        prices_of(text, **more)
    return caught.value.findings[0]


def returns(series):
    return series.levels[1:] / series.levels[:-1] - 1


LAYOUTS = {
    "wide, newest first": "Date,AAA,BBB\n" + rows("{d},{a},{b}", (2, 1, 0)),
    "wide, no name over the dates": ",AAA,BBB\n" + rows("{d} 00:00:00-05:00,{a},{b}"),
    "wide, with an index": ",Date,AAA,BBB\n0,2019-12-27,10.5,20.25\n"
    "1,2019-12-30,10.75,20\n2,2019-12-31,11,19.5\n",
    "wide, from R": "AAA,BBB\n" + rows("{d},{a},{b}"),
    "long": "Symbol,Date,Open,Close\n" + rows("AAA,{d},1,{a}\nBBB,{d},1,{b}"),
    "long, unknown headers": "Tag,Papier,Wert X\n" + rows("{d},AAA,{a}\n{d},BBB,{b}"),
    "long, no header": rows("AAA,{d},{a}\nBBB,{d},{b}"),
    "long, MetaStock": "<TICKER>,<PER>,<DATE>,<OPEN>,<CLOSE>\n"
    + rows("AAA,D,{d},1,{a}\nBBB,D,{d},1,{b}").replace("-", ""),
    "long, two scripts": "股票代码_Stkcd,日期_Date,前收盘价(元)_X,收盘价(元)_Clpr\n"
    + rows("AAA,{d},,{a}\nBBB,{d},,{b}"),
    "fields over tickers": "Price,Close,Close,Open,Open\nTicker,AAA,BBB,AAA,BBB\nDate,,,,\n"
    + rows("{d},{a},{b},1,1"),
    "tickers over fields": ",AAA,,BBB,\nDates,PX_OPEN,PX_LAST,PX_OPEN,PX_LAST\n"
    + rows("{d},1,{a},1,{b}"),
    "merged fields": "日期,开盘价,,收盘价,\n,AAA,BBB,AAA,BBB\n" + rows("{d},1,1,{a},{b}"),
    "joined headers": "Index,AAA.Open,AAA.Close,BBB.Open,BBB.Close\n" + rows("{d},1,{a},1,{b}"),
    "a date column each": "AAA,,,BBB,\nDate,PX_LAST,,Date,PX_LAST\n"
    "2019-12-27,10.5,,2019-12-31,19.5\n"
    "2019-12-30,10.75,,2019-12-30,20\n2019-12-31,11,,2019-12-27,20.25\n",
    "Bloomberg titles": "Start Date,12/27/2019,\nEnd Date,12/31/2019,\n\n"
    ",AAA,BBB\n,Last Price,Last Price\nDates,PX_LAST,PX_LAST\n" + rows("{d},{a},{b}"),
    "Datastream rows": "Name,Firm A,Firm B\nCode,AAA,BBB\nCURRENCY,USD,USD\n" + rows("{d},{a},{b}"),
    "dates across": "Closing prices\nCode,Name,"
    + ",".join(DAYS)
    + "\nAAA,Firm A,10.5,10.75,11\nBBB,Firm B,20.25,20,19.5\n",
    "tables below each other": "AAA\nDate,Close\n"
    + rows("{d},{a}")
    + "\nBBB\nDate,Close\n"
    + rows("{d},{b}"),
    "a header on each page": "Date,AAA,BBB\n"
    + rows("{d},{a},{b}", (0, 1))
    + "Page 2\nDate,AAA,BBB\n"
    + rows("{d},{a},{b}", (2,)),
    "totals and a footer": "Date,AAA,BBB\n"
    + rows("{d},{a},{b}")
    + "Average,10.75,19.9\n\nRows:,3\nSource: made up\n",
    "Excel serials": "X,AAA,BBB\n43826,10.5,20.25\n43829,10.75,20\n43830,11,19.5\n",
    "German": "Datum;AAA;BBB\n27.12.19;10,5;20,25\n30.12.19;10,75;20\n31.12.19;11;19,5\n",
    "Taiwan": "日期,AAA,BBB\n108/12/27,10.5,20.25\n108/12/30,10.75,20\n108/12/31,11,19.5\n",
    "a sheet each": workbook(
        AAA=[["Date", "Close"], *zip(DAYS, AAA, strict=True)],
        BBB=[["Date", "Close"], *zip(DAYS, BBB, strict=True)],
        About=[["Made up"]],
    ),
    "a sheet for each field": workbook(
        Volume=[["Date", "AAA", "BBB"], *([day, 5, 6] for day in DAYS)],
        Close=[["Date", "AAA", "BBB"], *zip(DAYS, AAA, BBB, strict=True)],
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_same_prices_in_many_layouts(layout):
    choices = {"date_order": "dmy"} if layout == "German" else {}
    series, findings = prices_of(LAYOUTS[layout], **choices)
    assert {id_: one.close.tolist() for id_, one in series.items()} == {"AAA": AAA, "BBB": BBB}
    assert all(list(map(str, one.dates)) == DAYS for one in series.values())
    assert set(codes(findings, "warning")) <= (
        {"column-missing"} if "each field" in layout else set()
    )


@pytest.mark.parametrize(
    ("name", "title", "id_"),
    [
        ("AAPL.csv", "", "AAPL"),
        ("0700.HK (1).csv", "", "0700.HK"),
        ("HistoricalData_MSFT_20191231.csv", "", "MSFT"),
        ("sh600036.csv", "", "sh600036"),
        ("BRK_B.csv", "", "BRK_B"),
        ("招商银行历史数据.csv", "", "招商银行"),
        ("export.csv", "Security,AAPL US Equity\nPeriod,D\n\n", "AAPL US Equity"),
        ("export.csv", "招商银行(600036) 日线\n", "600036"),
    ],
)
def test_a_lone_series_is_named_by_its_title_or_its_file(name, title, id_):
    assert list(prices_of(title + "Date,Close\n" + rows("{d},{a}"), name=name)[0]) == [id_]


def test_tickers_that_are_also_headers_stay_tickers():
    series, _ = prices_of("Date,LOW,OPEN,NAV,ID,A,MSFT,IBM,GE\n" + rows("{d}" + ",{a}" * 8))
    assert list(series) == ["LOW", "OPEN", "NAV", "ID", "A", "MSFT", "IBM", "GE"]


def test_bars_without_a_header_give_their_close():
    lines = (f"{day},10.2,10.9,10.1,{10.5 + n / 100},5000\n" for n, day in enumerate(weekdays(6)))
    series, findings = prices_of("".join(lines), name="AAA.csv")
    assert series["AAA"].close[0] == 10.5 and "no-header" in codes(findings, "warning")


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Adj Close", ["10", "10.5", "11.55"]),
        ("收盘价(后复权)", ["100", "105", "115.5"]),
        ("前收盘", ["19", "10", "10.5"]),
        ("adj_factor", ["1", "2", "2"]),
        ("Dividend", ["", "10.5", ""]),
        ("Split ratio", ["", "2:1", ""]),
        ("分红送配", ["", "10转10", ""]),
        ("分红送配", ["", "每份派现金10.5000元", ""]),
        ("累计净值", ["20", "21", "22.05"]),
    ],
)
def test_true_returns_come_from_what_stands_beside_the_raw_close(header, cells):
    lines = (",".join(row) + "\n" for row in zip(DAYS, ["20", "10.5", "11.55"], cells, strict=True))
    (series,) = prices_of(f"Date,Close,{header}\n" + "".join(lines))[0].values()
    assert series.close.tolist() == [20, 10.5, 11.55]
    assert returns(series) == pytest.approx([0.05, 0.1])


def test_a_split_that_the_vendor_has_applied_is_not_applied_again():
    text = "Date,Close,Stock Splits\n2019-12-27,10,0\n2019-12-30,10.5,2\n2019-12-31,11.55,0\n"
    assert returns(*prices_of(text)[0].values()) == pytest.approx([0.05, 0.1])


@pytest.mark.parametrize(
    ("text", "kind", "first"),
    [
        ("净值日期,每万份收益,7日年化收益率(%)\n" + rows("{d},0.65,2.4"), "income", 0.65),
        ("日期,单位净值,万份收益\n" + rows("{d},1.0000,0.65"), "income", 0.65),
        ("日期,中债国债到期收益率:10年\n" + rows("{d},3.14"), "yield", 3.14),
        ("Date,CN10Y\n" + rows("{d},3.14%"), "yield", 3.14),
        ("Date,High Yield ETF\n" + rows("{d},87.5"), "price", 87.5),
    ],
)
def test_income_and_yields_are_not_prices(text, kind, first):
    (series,) = prices_of(text)[0].values()
    assert (series.kind, series.close[0]) == (kind, first)


def test_a_folder_joins_the_files_of_one_instrument(tmp_path):
    (tmp_path / "600036.csv").write_text("Date,Close\n" + rows("{d},{a}", (0, 1)), "utf-8")
    (tmp_path / "new.csv").write_text("Date,600036.SH\n2019-12-30,10.8\n2019-12-31,11\n", "utf-8")
    (tmp_path / "~$lock.xlsx").write_bytes(b"x")
    (series,), findings = read_all_prices(open_files(tmp_path, "prices"))
    assert series.close.tolist() == [10.5, 10.8, 11]
    assert [(f.code, f.date) for f in findings] == [("conflicting-dates", dt.date(2019, 12, 30))]


def test_adjusted_prices_of_two_months_are_joined_without_a_jump():
    old = text_file("Date,Adj Close\n2019-12-26,20\n2019-12-27,21\n2019-12-30,22\n", name="AAA.csv")
    new = text_file(
        "Date,Adj Close\n2019-12-27,10.5\n2019-12-30,11\n2019-12-31,12\n", name="AAA.csv"
    )
    assert read_all_prices([old, new])[0][0].close.tolist() == [10, 10.5, 11, 12]


def test_faults_in_single_cells_are_findings_at_those_cells():
    series, findings = prices_of(
        "Date,AAA,BBB\n2019-12-26,1O.5,0\n2019-12-27,10,5\n2019-12-27,11,5\n2019-12-30,#N/A,6\n"
    )
    assert series["AAA"].close.tolist() == [11] and series["BBB"].close.tolist() == [0, 5, 6]
    places = {f.code: (f.instrument, f.row, f.column) for f in findings if f.severity == "warning"}
    assert places == {
        "unreadable-price": ("AAA", 2, "AAA"),
        "conflicting-dates": ("AAA", 4, "AAA"),
        "price-not-positive": ("BBB", None, None),
    }


@pytest.mark.parametrize(
    ("text", "code", "row"),
    [
        ("Date,Close\n01/02/2019,1.5\n01/03/2019,1.6\n", "date-ambiguous", 2),
        ("Date,Close\n13/02/2019,1.5\n02/14/2019,1.6\n", "date-mixed", 3),
        ("Date,Close\n2019-02-27,1.5\n2019-02-30,1.6\n2019-03-01,1.7\n", "not-a-date", 3),
        ("Date,Close\n2019-02-30,1.5\n2019-03-01,1.6\n2019-03-04,1.7\n", "not-a-date", 2),
        ("Date,Close\n2019-02-26,1.5\n2019-02-27,1.6\n2019-13-01,1.7\n", "not-a-date", 4),
        ("Date,Close\n2019-02-26,1.5\n,1.6\n2019-03-01,1.7\n", "date-missing", 3),
        ("Date;Close\n2019-02-26;1.234\n2019-02-27;1.256\n", "decimal-ambiguous", 2),
        ("Date,Close\n2019-02-26,1,234.5\n2019-02-27,998.5\n", "row-length", 2),
        ("Date,Open,High,Low\n" + rows("{d},1,2,3"), "column-missing", 1),
        ("Date,Return\n" + rows("{d},0.5"), "returns-not-prices", None),
        ("Code,Close\nAAA,1.5\nBBB,2.5\n", "no-dates", None),
        (
            "Time,Close\n" + "".join(f"2019-12-31 10:{n}0,{n}.5\n" for n in range(6)) * 2,
            "dates-repeat",
            3,
        ),
    ],
)
def test_what_cannot_be_read_is_refused_at_its_place(text, code, row):
    finding = refused(text)
    assert (finding.code, finding.row) == (code, row)


def test_an_ambiguity_names_the_flag_that_settles_it(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("Date,Close\n01/02/2019,1.5\n01/03/2019,1.6\n", "utf-8")
    assert "--read prices:date-order=mdy" in str(refused(path.read_bytes()))
    (series,), _ = read_all_prices(open_files(path, "prices", ["prices:date-order=mdy"]))
    assert list(map(str, series.dates)) == ["2019-01-02", "2019-01-03"]


def test_days_and_months_that_excel_swapped_are_swapped_back():
    days = [day.item() for day in weekdays(40)]
    cells = [dt.date(d.year, d.day, d.month) if d.day <= 12 else f"{d:%d/%m/%Y}" for d in days]
    series, findings = prices_of(workbook(S=[["Date", "AAA"], *([cell, 1.5] for cell in cells)]))
    assert series["AAA"].dates.tolist() == days and "dates-swapped" in codes(findings, "warning")


def test_a_column_can_be_taken_as_a_series_of_its_own():
    series, _ = prices_of("Date,Open,Close\n" + rows("{d},{a},{b}"), columns={"Open": "series"})
    assert series["Open"].close.tolist() == AAA
    series, _ = prices_of("Date,X,Y\n" + rows("{d},{a},{b}"), name="Z.csv", columns={"Y": "close"})
    assert {id_: one.close.tolist() for id_, one in series.items()} == {"Z": BBB}


def test_a_table_of_many_blocks_keeps_every_cell_in_its_place():
    values = np.arange(9000 * 2).reshape(2, -1) + 0.25
    values[0, 4090:4100] = np.nan
    series, _ = prices_of(wide_csv(weekdays(9000), AAA=values[0], BBB=values[1]))
    assert np.array_equal(series["AAA"].close, values[0][~np.isnan(values[0])])
    assert np.array_equal(series["BBB"].close, values[1])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        *(
            ("Date," + name + "\n" + rows("{d},6.98"), ("USD", "CNY", 6.98))
            for name in (
                "USDCNY",
                "usd/cny",
                "USDCNY=X",
                "CNY=X",
                "USDCNY Curncy",
                "CNY per USD",
                "美元兑人民币",
                "中间价:美元/人民币",
            )
        ),
        ("Date,100JPY/CNY\n" + rows("{d},6.4"), ("JPY", "CNY", 0.064)),
        ("Date,From,To,Rate\n" + rows("{d},USD,CNY,6.98"), ("USD", "CNY", 6.98)),
        ("日期,币种,汇率\n" + rows("{d},美元,6.98"), ("USD", None, 6.98)),
    ],
)
def test_a_rate_is_known_by_its_name(text, expected):
    (rate,), _ = read_rates(text_file(text, "rates"))
    assert (rate.base, rate.quote, rate.values[0]) == expected


def test_rates_for_one_unnamed_currency_need_its_name():
    text = "Date,USD,JPY,GBP\n" + rows("{d},1.12,121.9,0.85")
    with pytest.raises(InputError, match="rate-base"):
        read_rates(text_file(text, "rates"))
    rates, _ = read_rates(text_file(text, "rates", rate_base="EUR"))
    assert [rate.base + rate.quote for rate in rates] == ["EURUSD", "EURJPY", "EURGBP"]
