import datetime as dt

import openpyxl
import pytest

from desktop.batch.funds import Fund, Shared, job_of, read_funds
from engine.findings import InputError


@pytest.fixture
def listing(tmp_path):
    for name in ("a.csv", "p1.csv", "p2.csv", "all.csv"):
        (tmp_path / name).write_text(name, encoding="utf-8")

    def write(*lines, encoding="utf-8"):
        (tmp_path / "funds.csv").write_text("\n".join(lines), encoding=encoding)
        return read_funds(tmp_path / "funds.csv")

    return write


@pytest.fixture
def shared_flags(tmp_path):
    flags = {"--as-of": ("as_of", dt.date(2019, 11, 29))}
    return Shared({"prices": [tmp_path / "all.csv"]}, None, flags)


def test_a_cell_outranks_a_flag_and_paths_start_at_the_list(listing, shared_flags):
    own, plain = listing(
        "Fund,Holdings,Prices,As of,NAV,Base currency",
        'Own,a.csv,p1.csv; .\\p2.csv,2019/12/31,"1,250,000.50",cny',
        "Plain,a.csv,,,,",
    )
    job = job_of(own, shared_flags)[0]
    assert [file.name for file in job.files] == ["a.csv", "p1.csv", "p2.csv"]
    settings = job.settings
    assert (str(settings.as_of), settings.nav) == ("2019-12-31", 1_250_000.5)
    assert (settings.base_currency, settings.report.portfolio) == ("CNY", "Own")
    job = job_of(plain, shared_flags)[0]
    assert (job.files[1].name, str(job.settings.as_of)) == ("all.csv", "2019-11-29")


def test_a_chinese_list_under_a_title(listing):
    lines = ("月末批量计算,,", "基金,持仓,备注", "000001,a.csv,", "合计,a.csv,新产品")
    funds = listing(*lines, encoding="gb18030")
    assert [(fund.name, fund.row) for fund in funds] == [("000001", 3), ("合计", 4)]


def test_an_excel_list_with_real_dates_and_numbers(listing, shared_flags, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["fund", "holdings", "as-of", "nav"])
    book.active.append([510300, "a.csv", dt.date(2019, 12, 31), 2.5e8])
    book.save(tmp_path / "funds.xlsx")
    (fund,) = read_funds(tmp_path / "funds.xlsx")
    settings = job_of(fund, shared_flags)[0].settings
    assert (fund.name, str(settings.as_of), settings.nav) == ("510300", "2019-12-31", 2.5e8)


@pytest.mark.parametrize(
    ("lines", "said"),
    [
        (("fund,prices", "A,p1.csv"), "no header"),
        (("fund,holdings",), "names no fund"),
        (("fund,holdings,price", "A,a.csv,p1.csv"), "column price: This column is not known"),
        (("fund,name,holdings", "A,B,a.csv"), "there twice"),
        (("fund,holdings,", "A,a.csv,p1.csv"), "column 3"),
    ],
)
def test_a_list_that_could_be_misread_is_refused(listing, lines, said):
    with pytest.raises(InputError, match=said):
        listing(*lines)


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("first?,a.csv,,", "row 3, column fund: The fund in row 2 would use the same folder"),
        (",a.csv,,", "row 3, column fund: The fund has no name"),
        ("B,,,", "row 3, column holdings"),
        ("B,a.csv,01/02/2019,", "row 3, column as-of"),
        ("B,a.csv,86400,", "row 3, column as-of"),
        ('B,a.csv,,"1,250"', "row 3, column nav"),
        ("B,none.csv,,", "none.csv: There is no such file"),
    ],
)
def test_a_bad_row_is_refused_alone(listing, shared_flags, row, said):
    good, bad = listing("fund,holdings,as-of,nav", "First*,a.csv,,", row)
    assert job_of(good, shared_flags)[0].files
    with pytest.raises(InputError, match=said):
        job_of(bad, shared_flags)


@pytest.mark.parametrize(
    ("name", "folder"),
    [
        ("银行 A/B", "银行 A_B"),
        ("../up", "_up"),
        ("..", "_"),
        ("C:\\x", "C__x"),
        ("Fund Ltd.", "Fund Ltd"),
        ("con", "_con"),
        ("Summary.xlsx", "_Summary.xlsx"),
    ],
)
def test_a_funds_folder_is_legal_and_inside_the_batch(tmp_path, name, folder):
    assert Fund(tmp_path, 2, {"fund": name}).folder_name == folder


def test_a_fund_that_the_last_batch_lacks_says_so(listing, shared_flags, tmp_path):
    (fund,) = listing("fund,holdings", "New,a.csv")
    job, findings = job_of(fund, Shared(shared_flags.paths, None, {}, previous=tmp_path))
    assert (job.previous, [finding.code for finding in findings]) == (None, ["no-previous-report"])
