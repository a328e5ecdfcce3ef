"""Made-up holdings, prices, rates, reported VaR and indicators, saved again in each common way.

Every reader must give back the numbers and the dates that were written.
"""

import csv
import datetime as dt
import io

import pytest

from engine.intake import load
from tests.support.containers import excel_xml, html, ods, xls, xlsb
from tests.support.intake import text_file, walk, weekdays, workbook

DAYS = weekdays(15).tolist()
FIRMS = [["000001", "Münchener Bank"], ["600036", "Société A&B"], ["002142", "Plain, Inc."]]
FULL_WIDTH = str.maketrans("0123456789.-", "０１２３４５６７８９．－")
LOW, HIGH = walk(15, 1, 7).tolist(), walk(15, 2, 1150).round(2).tolist()
FIGURES = [[12000.0, 450960.25], [-5000.0, -1407.5], [300.0, 0.75]]


def by_day(*headers):
    return [["Date", *headers], *map(list, zip(DAYS, LOW, HIGH, strict=True))]


def by_firm(*headers):
    return [["Code", "Name", *headers], *(a + b for a, b in zip(FIRMS, FIGURES, strict=True))]


def of_holdings(file):
    positions = load.read_holdings(file)[0].positions
    return [(p.id, p.name, p.quantity, p.market_value) for p in positions]


def of_indicators(file):
    records = load.read_records(file)
    columns = (*map(records.texts, records.names[:2]), *map(records.numbers, records.names[2:]))
    return list(zip(*columns, strict=True))


def of_prices(file):
    low, high = load.read_prices(file)[0]
    assert (low.id, high.id) == ("000001", "SPX")
    return list(zip(low.dates.tolist(), low.close, high.close, strict=True))


def of_rates(file):
    low, high = load.read_rates(file)[0]
    assert (low.base, low.quote, high.quote) == ("USD", "CNY", "KRW")
    return list(zip(low.dates.tolist(), low.values, high.values, strict=True))


def of_reported(file):
    series = load.read_reported(file)[0]
    return list(zip(series.dates.tolist(), series.actual, series.var, strict=True))


SAMPLES = {
    "holdings": (by_firm("Quantity", "Market value"), of_holdings),
    "indicators": (by_firm("Employees", "Net profit"), of_indicators),
    "prices": (by_day("000001", "SPX"), of_prices),
    "rates": (by_day("USDCNY", "USDKRW"), of_rates),
    "reported": (by_day("P&L", "VaR"), of_reported),
}


def spelt(rows, number=lambda value: value, day=str):
    ways = {float: number, dt.date: day, str: str}
    return [[ways[type(cell)](cell) for cell in row] for row in rows]


def text(rows, separator=",", end="\n", encoding="utf-8", **spelling):
    out = io.StringIO()
    csv.writer(out, delimiter=separator, lineterminator=end).writerows(spelt(rows, **spelling))
    return out.getvalue().encode(encoding)


def escaped(rows):
    return [[c.replace("&", "&amp;") if isinstance(c, str) else c for c in r] for r in spelt(rows)]


def grouped(value, marks=",."):
    return f"{value:,}".translate(str.maketrans(",.", marks))


def bracketed(value):
    return f"({-value:,})" if value < 0 else f"{value:,}"


WAYS = {
    "xlsx": lambda rows: workbook(S=rows),
    "xlsx behind a sheet of notes": lambda rows: workbook(Notes=[["Made up"]], S=rows),
    "xls": lambda rows: xls(spelt(rows)),
    "xlsb": lambda rows: xlsb(spelt(rows)),
    "ods": lambda rows: ods(escaped(rows)),
    "html": lambda rows: html(escaped(rows)).replace("gb2312", "utf-8").encode(),
    "excel xml": lambda rows: excel_xml(escaped(rows)).encode(),
    "utf-16 with tabs": lambda rows: text(rows, "\t", "\r\n", "utf-16"),
    "cp1252 with bars": lambda rows: text(rows, "|", "\r", "cp1252"),
    "gb18030 under a title": lambda rows: text([["某基金月末数据"], [], *rows], encoding="gb18030"),
    "blank rows and a footer": lambda rows: text([*rows[:2], [], *rows[2:], [], ["Source: none"]]),
    "thousands and brackets": lambda rows: text(rows, number=bracketed),
    "decimal commas": lambda rows: text(rows, ";", number=lambda v: grouped(v, ".,")),
    "spaces in numbers": lambda rows: text(rows, ";", number=lambda v: grouped(v, "\xa0,")),
    "currency signs": lambda rows: text(rows, number=lambda v: f"¥{v:,}"),
    "ten thousands": lambda rows: text(rows, number=lambda v: f"{v / 1e4:.8f}万"),
    "full width": lambda rows: text(rows, number=lambda v: str(v).translate(FULL_WIDTH)),
    "serial dates": lambda rows: text(rows, day=lambda d: (d - dt.date(1899, 12, 30)).days),
    "chinese dates": lambda rows: text(rows, day=lambda d: f"{d.year}年{d.month}月{d.day}日"),
    **{
        form: lambda rows, form=form: text(rows, day=lambda day: day.strftime(form))
        for form in ("%Y%m%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%d %b %Y")
    },
    "newest first": lambda rows: text([rows[0], *rows[:0:-1]]),
}


@pytest.mark.parametrize("way", WAYS)
def test_every_reader_gives_back_what_was_written(way):
    for name, (rows, read) in SAMPLES.items():
        assert sorted(read(text_file(WAYS[way](rows)))) == sorted(map(tuple, rows[1:])), name
