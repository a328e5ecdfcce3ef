"""The flag, the stored mappings, the templates and the plain tables."""

import datetime as dt
import io
from pathlib import Path

import numpy as np
import pytest
from openpyxl import load_workbook

from engine.findings import InputError
from engine.i18n import speaking
from engine.intake.choices import Choices, choices_from
from engine.intake.files import InputFile
from engine.intake.load import read_inputs, read_macro, read_numbers, read_records, read_reported
from engine.intake.memory import remember
from engine.intake.preview import first_previews, preview
from engine.intake.templates import template
from tests.support.intake import text_file, workbook

FORMATS = Path(__file__).parents[2] / "formats"
ODD = "Papier;Frei\nAAA;1.200\nBBB;300\n"
SETTLED = {"decimal": "comma", "columns": {"Frei": "quantity"}}


def test_a_flag_applies_to_its_role_or_its_file():
    flags = ["decimal=comma", "prices:sheet=P", "A.csv:separator=tab", "market-value=Wert (EUR)"]
    assert choices_from(flags, "holdings", "a.csv") == Choices(
        decimal="comma", separator="\t", columns={"Wert (EUR)": "market_value"}
    )
    assert choices_from(flags, "prices", "b.csv") == Choices(decimal="comma", sheet="P")


@pytest.mark.parametrize(
    "flag", ["dmy", "order=dmy", "date-order=x", "holding:sheet=A", "encoding=base64"]
)
def test_a_wrong_flag_is_refused(flag):
    with pytest.raises(InputError, match="not understood"):
        choices_from([flag], "holdings", "a.csv")


def test_the_first_stored_formats_open(home):
    file = InputFile.from_json((FORMATS / "input_file_1.json").read_bytes(), ODD.encode())
    assert preview(file).content.positions[0].quantity == 1200
    assert InputFile.from_json(file.to_json(), file.data) == file
    (home / "mappings.json").write_bytes((FORMATS / "mappings_1.json").read_bytes())
    assert first_previews([text_file(ODD)])[0].file.choices == Choices(**SETTLED)


def test_newer_formats_are_refused_untouched(home):
    with pytest.raises(InputError, match="newer"):
        InputFile.from_json('{"format": 2}', b"")
    (home / "mappings.json").write_bytes(b'{"format": 2}')
    with pytest.raises(InputError, match="newer"):
        remember([preview(text_file(ODD, "holdings", **SETTLED)).mapping()])
    assert (home / "mappings.json").read_bytes() == b'{"format": 2}'


def test_a_mapping_is_recalled_for_the_same_header_wherever_it_stands():
    remember([preview(text_file(ODD, "holdings", "nov.csv", header_row=1, **SETTLED)).mapping()])
    (december,) = first_previews([text_file("Title\n\n" + ODD.replace("300", "7"), name="dec.csv")])
    assert december.remembered and [p.quantity for p in december.content.positions] == [1200, 7]
    assert not first_previews([text_file("Code,Quantity\nA,1\n")])[0].remembered


def test_what_the_values_are_is_recalled_only_for_a_file_of_that_name():
    text = "Date,Close\n2019-12-30,3.1\n2019-12-31,3.2\n"
    remember([preview(text_file(text, name="CN10Y 2019-11.csv", content="yield")).mapping()])
    found = first_previews(
        [text_file(text, name=name) for name in ("CN10Y 2019-12.csv", "AAA.csv")]
    )
    assert [each.content[0].kind for each in found] == ["yield", "price"]


def test_next_months_file_takes_over_what_lasts():
    old = text_file(ODD, "holdings", "nov.csv", as_of=dt.date(2019, 11, 29), **SETTLED)
    assert text_file(ODD, "holdings", "dec.csv").following([old]).choices == Choices(**SETTLED)


def test_one_workbook_may_hold_both_holdings_and_prices():
    days = [["Date", "A"], ["2019-12-27", 1.5], ["2019-12-30", 1.6], ["2019-12-31", 1.7]]
    found = first_previews([text_file(workbook(One=[["Code", "Qty"], ["A", 1]], Two=days))])
    assert [(each.file.role, each.file.choices.sheet) for each in found] == [
        ("holdings", "One"),
        ("prices", "Two"),
    ]
    assert read_inputs(each.file for each in found).prices[0].id == "A"


@pytest.mark.parametrize("language", ["en", "zh"])
@pytest.mark.parametrize(
    ("kind", "row"),
    [
        ("holdings", ["000001", "Firm", 100, 1645, "CNY", "Banks", "option", 1, "X", 0.5, 2]),
        ("prices", [dt.date(2019, 12, 31), "000001", 16.45, 16.0]),
        ("rates", [dt.date(2019, 12, 31), 6.98, 0.9]),
        ("reported", [dt.date(2019, 12, 31), 100, -5, -4]),
    ],
)
def test_every_column_of_a_filled_template_is_understood(kind, row, language):
    with speaking(language):
        book, stream = load_workbook(io.BytesIO(template(kind))), io.BytesIO()
    book.active.append(row)
    book.save(stream)
    (found,) = first_previews([text_file(stream.getvalue())])
    assert found.file.role == kind and found.content and None not in found.excerpt.roles
    assert all(finding.severity == "info" for finding in found.findings)


def test_every_unreadable_file_is_named_at_once():
    with pytest.raises(InputError) as caught:
        read_inputs([text_file("", "holdings", "h.csv"), text_file("x", name="p.csv")])
    assert [finding.file for finding in caught.value.findings] == ["h.csv", "p.csv"]


def test_numbers_with_and_without_dates():
    lone = read_numbers(text_file("Returns\n\nreturn\nn/a\n0,125\n-1,5%\n"))
    assert lone.names == ("return",) and lone.dates is None
    assert np.array_equal(lone.values[:, 0], [np.nan, 0.125, -1.5], equal_nan=True)
    dated = read_numbers(text_file("date,000001,600036\n2019-12-31,2,\n2019-12-30,1,3\n"))
    assert dated.names == ("000001", "600036") and dated.values[0].tolist() == [1, 3]


def test_records_keep_codes_as_text():
    records = read_records(
        text_file(
            "Indicators\n\n代码;年份;ROE\n;;(%)\n000001;2018;12,5%\n600036;2019;--\n来源：x\n"
        )
    )
    assert (records.field("id"), records.field("year"), records.rows) == ("代码", "年份", (5, 6))
    assert records.texts("代码") == ["000001", "600036"]
    assert np.array_equal(records.numbers("ROE"), [0.125, np.nan], equal_nan=True)


def test_reported_var_and_a_monthly_series():
    text = "日期,VaR 99%(万元),实际损益,假设损益\n20191231,1.5,-7,\n20191230,1,3,4\n"
    series, _ = read_reported(text_file(text))
    assert (series.var.tolist(), series.actual.tolist()) == ([10000, 15000], [3, -7])
    with pytest.raises(InputError, match="var=HEADER"):
        read_reported(text_file("date,pnl,VaR (95%),VaR (99%)\n2019-12-31,1,2,3\n"))
    macro, _ = read_macro(
        text_file("月份,CPI,PMI\n2019年12月,4.5,50.2\n2019年11月,4.4,50.1\n"), "PMI"
    )
    assert (str(macro.dates[0]), macro.values.tolist()) == ("2019-11-01", [50.1, 50.2])
