import datetime as dt
import io
import zipfile

import openpyxl
import pytest
from python_calamine import CalamineWorkbook

from reports.content.blocks import Column, Missing, Notice, Paragraph, Section, Table
from reports.content.report import report_of
from reports.excel.workbook import write_sections, write_workbook
from tests.support.runs import AWKWARD, sample_run


def values(data):
    """Every value in the workbook, as an independent reader finds it."""
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = (book.get_sheet_by_name(name).to_python() for name in book.sheet_names)
    return [cell for sheet in sheets for row in sheet for cell in row if cell != ""]


@pytest.fixture(scope="module")
def workbook():
    return write_workbook(sample_run()[1], draft=False)


def test_every_figure_of_every_table_is_there_as_a_number(workbook):
    stored = {f"{value:.12g}" for value in values(workbook) if isinstance(value, float)}
    sections = report_of(sample_run()[1], draft=False).sections
    tables = [block for section in sections for block in section.blocks if type(block) is Table]
    figures = {f"{c:.12g}" for t in tables for row in t.rows for c in row if isinstance(c, float)}
    assert f"{sample_run()[1].headline.var:.12g}" in figures
    assert figures <= stored


def test_it_has_native_charts_and_frozen_headers(workbook):
    parts = zipfile.ZipFile(io.BytesIO(workbook)).namelist()
    assert sum(name.startswith("xl/charts/chart") for name in parts) >= 3
    sheets = openpyxl.load_workbook(io.BytesIO(workbook))
    assert sheets["Positions"].freeze_panes == "B3"
    assert sheets["Positions"]["F3"].number_format == "#,##0.00"


def test_only_a_draft_says_so(workbook):
    assert not any("draft" in str(value) for value in values(workbook))
    assert "Market risk report (draft)" in values(write_workbook(sample_run()[1], draft=True))


def test_users_text_stays_text():
    names = [*AWKWARD, "bell\x07"]
    table = Table("=2+2", [Column("=3+3")], [[name] for name in names])
    data = write_sections([Section("a/b:[c]", [Paragraph("=4+4"), Notice("good", "x"), table])])
    assert {*names, "=2+2", "=3+3", "=4+4"} <= set(values(data))
    assert b"<f>" not in zipfile.ZipFile(io.BytesIO(data)).read("xl/worksheets/sheet1.xml")


def test_a_long_table_gets_its_own_sheet_with_every_row():
    columns = [Column("Day", "date"), Column("Share", "percent")]
    rows = [[dt.date(2020, 1, 1) + dt.timedelta(n), n / 1000] for n in range(300)]
    rows[5][1] = Missing("Too few days.")
    table = Table("Days", columns, rows, printed_rows=0)
    data = write_sections([Section("Days", [Paragraph("Words"), table])])
    sheet = openpyxl.load_workbook(io.BytesIO(data))["Days (2)"]
    assert (sheet.max_row, sheet.auto_filter.ref) == (302, "A2:B302")
    assert (sheet["A302"].value.date(), sheet["B302"].value) == tuple(rows[-1])
    assert sheet["B8"].value == "No figure: Too few days."
