import base64
import io
from dataclasses import replace

import pytest
from PIL import Image
from pypdf import PdfReader

from engine.findings import InputError
from reports.content.blocks import Column, Missing, Section, Table
from reports.content.formats import money
from reports.content.report import report_of
from reports.pdf import text
from reports.pdf.document import lay_out, write_pdf
from tests.support.runs import AWKWARD, needs_chinese_font, sample_run


def read(data):
    reader = PdfReader(io.BytesIO(data))
    return reader, [" ".join(page.extract_text().split()) for page in reader.pages]


def with_words(**words):
    result = sample_run()[1]
    return result.with_report(result.settings.report.replace(**words))


def with_sections(*blocks):
    report = report_of(sample_run()[1], draft=False)
    return read(lay_out(replace(report, sections=(Section("Test", blocks),))))


@pytest.fixture(scope="module")
def signed_copy():
    return read(write_pdf(sample_run()[1], draft=False).data)


def test_page_one_answers_the_three_questions(signed_copy):
    first, second = signed_copy[1][:2]
    for question in ("How much is at risk?", "Is the model passing?", "What needs attention?"):
        assert question in first
    assert money(sample_run()[1].headline.var, "USD") in first
    assert "1 Rules" in second or "1 Limits" in second


def test_pages_are_numbered_and_bookmarked(signed_copy):
    reader, pages = signed_copy
    assert all(f"Page {n} of {len(pages)}" in page for n, page in enumerate(pages, 1))
    titles = [section.title for section in report_of(sample_run()[1], False).sections]
    assert [entry.title for entry in reader.outline] == titles
    for entry in reader.outline[1:]:
        assert entry.title in pages[reader.get_destination_page_number(entry)]


def test_every_font_is_embedded(signed_copy):
    fonts = [f for page in signed_copy[0].pages for f in page["/Resources"]["/Font"].values()]
    assert fonts
    assert all("/FontFile2" in font.get_object()["/FontDescriptor"] for font in fonts)


def test_the_inputs_digests_are_printed(signed_copy):
    printed = "".join(signed_copy[1]).replace(" ", "")
    assert all(source.sha256 in printed for source in sample_run()[1].sources)


def test_only_a_draft_says_so_and_on_every_page(signed_copy):
    assert not any("draft" in page.lower() for page in signed_copy[1])
    assert all("DRAFT" in page for page in read(write_pdf(sample_run()[1], draft=True).data)[1])


@needs_chinese_font
def test_a_chinese_report_with_a_logo_and_a_long_commentary():
    logo = io.BytesIO()
    Image.new("RGB", (300, 100), "navy").save(logo, "PNG")
    words = {"entity": "示例基金公司", "commentary": "本月市场波动加大。" * 900, "language": "zh"}
    result = with_words(logo=base64.b64encode(logo.getvalue()).decode(), **words)
    reader, pages = read(write_pdf(result, draft=False).data)
    assert "示例基金公司" in pages[0]
    assert "万美元" in pages[0]
    assert "".join(pages).count("波") >= 900
    assert len(reader.pages[0].images) == 2


def test_users_text_stays_text():
    page = with_sections(Table("T", [Column("Name")], [[name] for name in AWKWARD]))[1][0]
    assert all(name in page for name in AWKWARD)


def test_a_wide_table_keeps_every_figure_whole():
    columns = [Column("Name"), *(Column(f"Column {n}", "money") for n in range(20))]
    rows = [["Fund", *(123_456_000_000.0 + n for n in range(20))]]
    page = with_sections(Table("Wide", columns, rows))[1][0]
    assert all(f"123,456,000,{n:03}" in page for n in range(20))


def test_rows_left_out_and_missing_figures_are_explained():
    rows = [[Missing("Too few days.")], *([n] for n in range(99))]
    page = with_sections(Table("T", [Column("N", "integer")], rows, printed_rows=5))[1][0]
    assert "5 of 100 rows" in page
    assert "[1] Too few days." in page


def test_a_character_that_no_font_has_is_spelled_out():
    assert "".join(piece for _font, piece in text.runs("a\x07\U000f0000")) == "a[U+0007][U+F0000]"


def test_without_a_chinese_font_it_says_what_to_install(monkeypatch):
    monkeypatch.setattr(text, "chinese_font", lambda bold: None)
    monkeypatch.setattr(text, "_font_of", text._font_of.__wrapped__)
    with pytest.raises(InputError, match="fonts-wqy-microhei"):
        write_pdf(with_words(entity="招商银行"), draft=True)
