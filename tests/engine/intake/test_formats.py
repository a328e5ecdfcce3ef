"""One table saved in every container and encoding, and the files that must be refused."""

import datetime as dt
import io
import random

import pytest

from engine.findings import InputError
from engine.intake import limits
from engine.intake.files import open_files
from engine.intake.load import read_cells, read_records
from engine.intake.preview import first_previews, preview
from tests.support.containers import excel_xml, html, ods, packed, xls, xlsb
from tests.support.intake import holdings_of, prices_of, text_file, workbook

ROWS = [
    ["证券代码", "证券名称", "数量", "市价"],
    ["000001", "平安银行", 1200, 1.234],
    ["600036", "招商银行", -300, 37.5],
]
TEXT = "\n".join(",".join(map(str, row)) for row in ROWS) + "\n"


SAVED = {
    **{
        name: lambda name=name: TEXT.encode(name)
        for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "gb18030")
    },
    **{repr(mark): lambda mark=mark: TEXT.replace(",", mark).encode() for mark in "\t;|， ^"},
    **{
        repr(end): lambda end=end: TEXT.replace("\n", end).encode()
        for end in ("\r\n", "\r", "\r\r\n")
    },
    "xlsx": lambda: workbook(S=ROWS),
    "xlsx, away from A1": lambda: workbook(S=[[], [], *([None, None, *row] for row in ROWS)]),
    "xlsx, in one column": lambda: workbook(S=[[line] for line in TEXT.splitlines()]),
    "xls": lambda: xls(ROWS),
    "xlsb": lambda: xlsb(ROWS),
    "ods": lambda: ods(ROWS),
    "html": lambda: html(ROWS).encode("gbk"),
    "web archive": lambda: (
        b"MIME-Version: 1.0\nContent-Type: text/html\n\n" + html(ROWS).encode("gbk")
    ),
    "excel xml": lambda: excel_xml(ROWS).encode(),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_file_is_known_by_its_content(way):
    data = SAVED[way]()
    holdings, findings = holdings_of(data, name="made-up.xls")
    assert [[p.id, p.name, p.quantity, p.price] for p in holdings.positions] == ROWS[1:]
    assert all(finding.severity == "info" for finding in findings)
    assert read_records(text_file(data)).numbers("市价").tolist() == [1.234, 37.5]


def test_rows_and_columns_keep_their_places():
    data = SAVED["xlsx, away from A1"]()
    assert read_cells(text_file(data))["S"][3] == ["", "", "000001", "平安银行", "1200", "1.234"]
    assert holdings_of(data)[0].positions[0].row == 4


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("gb18030", ["招商银行", "贵州茅台"]),
        ("cp950", ["台積電", "中華電信"]),
        ("cp1252", ["Société Générale", "Münchener Rück"]),
        ("cp1252", ["Nestlé", "L’Oréal"]),
        ("cp932", ["トヨタ自動車", "ソニー"]),
        ("cp1251", ["Газпром", "Сбербанк"]),
        ("cp1250", ["Żywiec", "Bank Śląski"]),
    ],
)
def test_an_encoding_is_told_from_the_names_alone(encoding, names):
    text = f"Code,Name,Quantity\nA,{names[0]},1\nB,{names[1]},2\n"
    holdings, findings = holdings_of(text, encoding=encoding)
    assert [p.name for p in holdings.positions] == names
    assert [finding.code for finding in findings] == ["encoding-guessed"]


def test_a_workbooks_dates_and_merged_codes():
    from openpyxl import load_workbook

    rows = [
        ["Code", "Date", "Close"],
        ["A", dt.datetime(2019, 1, 2, 15), 1.5],
        [None, dt.date(2019, 1, 3), 1.25],
    ]
    book, stream = load_workbook(io.BytesIO(workbook(S=rows))), io.BytesIO()
    book["S"].merge_cells("A2:A3")
    book.save(stream)
    assert prices_of(stream.getvalue())[0]["A"].dates.tolist() == [
        dt.date(2019, 1, 2),
        dt.date(2019, 1, 3),
    ]


def test_a_formula_without_its_result_is_reported():
    _, findings = holdings_of(workbook(S=[["Code", "Qty", "Value"], ["A", 2, "=B2*5"]]))
    assert [finding.code for finding in findings] == ["formulas-uncalculated"]


def far_cell():
    from openpyxl import Workbook

    book, stream = Workbook(), io.BytesIO()
    book.active["A1"], book.active["XFD1048576"] = 1, 2
    book.save(stream)
    return stream.getvalue()


REFUSED = {
    "empty": (lambda: b"", "file-empty"),
    "blank": (lambda: b"\xef\xbb\xbf \r\n,,\r\n", "file-empty"),
    "pdf": (lambda: b"%PDF-1.7", "not-a-table"),
    "zip": (lambda: packed({"a.csv": TEXT}), "not-a-table"),
    "noise": (lambda: random.Random(1).randbytes(5000), "not-a-table"),
    "cut xlsx": (lambda: workbook(S=ROWS)[:2000], "workbook-damaged"),
    "cut xls": (lambda: xls(ROWS)[:900], "workbook-damaged"),
    "encrypted": (
        lambda: xls(ROWS)[:600] + "EncryptedPackage".encode("utf-16-le"),
        "workbook-encrypted",
    ),
    "mixed encodings": (lambda: TEXT.encode() + b"A,Nestl\xe9,1,1\n", "encoding"),
    "a cell far away": (far_cell, "too-many-cells"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_refusals_name_the_file_and_the_cause(case):
    with pytest.raises(InputError) as caught:
        holdings_of(REFUSED[case][0]())
    (finding,) = caught.value.findings
    assert (finding.code, finding.file) == (REFUSED[case][1], "made-up.csv") and finding.remedy


def test_the_limits(monkeypatch, tmp_path):
    assert limits.MOST_CELLS >= 5 * 5000 * 5000
    (tmp_path / "a.csv").write_text(TEXT, encoding="utf-8")
    for limit, read, words in (
        ("MOST_BYTES", lambda: open_files(tmp_path, "holdings"), "larger than the limit"),
        ("MOST_UNPACKED_BYTES", lambda: holdings_of(workbook(S=ROWS)), "unpacks to more"),
        ("MOST_CELLS", lambda: holdings_of(TEXT), "limit of 10 cells"),
    ):
        monkeypatch.setattr(limits, limit, 10)
        with pytest.raises(InputError, match=words):
            read()


SEEDS = (
    TEXT + "合计,,900,\n",
    "As of,12/31/2019\nTicker,Class,Weight (%),Value,Currency\nStocks\n"
    'A,Equity,60,"$1,200",USD\nUSD,Cash,40,800,EUR\nTotal,,100,2000,\n',
    "科目代码,科目名称,数量,市价,市值\n1002,银行存款,,,5\n11020101,股票,1,,7\n11020101600036,甲,1,7,7\n资产净值,,,,12\n",
    "Date;Code;Close;Adj "
    "Close;Dividend\n27.12.2019;A;1,5;1,4;\n30.12.2019;A;1,6;1,5;0,1\n30.12.2019;B;2;2;\n",
    ",A,,B,\nDate,Open,Close,Date,Close\n2019-12-27,1,2,2019-12-27,3\n2019-12-30,1,2,2019-12-30,4\n",
    "Code,2019-12-27,2019-12-30,2019-12-31\nEURUSD,1.1,1.2,1.3\nJPY,4,5,6\n",
    "date,pnl,var\n2019-12-27,-5,10\n2019-12-30,3,10\n",
)


def mangled(text, rng):
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(text) + 1)
        piece = rng.choice(
            ["", "", ",", "\n", '"', ";", "-", "0", "1e400", "Total", "Date", "\n\n", "n/a", "%"]
        )
        text = text[:at] + piece + text[at + rng.choice([0, 1, 1, 5, 25]) :]
    return text


def test_a_mangled_file_is_read_or_refused_and_never_crashes():
    rng = random.Random(1)
    for _ in range(80):
        text = mangled(rng.choice(SEEDS), rng)
        roles = ("holdings", "prices", "rates", "reported", "macro")
        for each in (
            *first_previews([text_file(text)]),
            *(preview(text_file(text, r)) for r in roles),
        ):
            assert each.content is not None or each.findings[0].severity == "error", text
