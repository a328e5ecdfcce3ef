import subprocess
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

from engine.findings import InputError
from reports.export import SignedBy, check_destination, read_report, save_report, signers_of
from reports.signing.package import Package
from reports.signing.roles import ROLES
from tests.support.runs import needs_chinese_font
from tests.support.signing import (
    add_signature,
    change_a_cell,
    check,
    draft,
    in_turn,
    issue,
    rezipped,
    signed,
    team,
    tool,
)


def contents(folder):
    return {
        p.relative_to(folder).as_posix(): p.read_bytes() for p in folder.rglob("*") if p.is_file()
    }


def named(files, prefix=""):
    names = ("report.pdf", "report.xlsx", "results.json")
    return {
        prefix + n: d for n, d in zip(names, (files.pdf, files.xlsx, files.results), strict=True)
    }


def test_a_draft_is_unsigned_even_after_an_edit():
    assert (draft().is_signed, signers_of(draft()), check(draft()).verdict) == (
        False,
        (),
        "unsigned",
    )
    assert check(replace(draft(), xlsx=rezipped(draft().xlsx, change_a_cell))).verdict == "unsigned"


def test_the_signers_come_in_their_order():
    expected = [SignedBy(r, s.name, s.fingerprint) for r, s in zip(ROLES, team(), strict=True)]
    assert in_turn().is_signed and list(signers_of(in_turn())) == expected


def test_signatures_leave_the_workbooks_digest_as_it_was():
    digests = {Package(in_turn(count).xlsx).digest() for count in (1, 2, 3)}
    assert digests == {check(in_turn()).evidence.manifest.workbook}


def test_both_files_name_the_run_and_only_the_check_sheet_has_formulas(tmp_path):
    save_report(in_turn(), tmp_path)
    book = openpyxl.load_workbook(tmp_path / "report.xlsx")
    assert book.custom_doc_props["Tailmark run"].value == check(in_turn()).evidence.manifest.run_id
    cells = (cell for sheet in book for row in sheet.iter_rows() for cell in row)
    assert {cell.parent.title for cell in cells if cell.data_type == "f"} == {"Check"}


@needs_chinese_font
def test_a_chinese_name_is_drawn_in_its_box(tmp_path):
    save_report(add_signature(signed(), issue("风险管理部复核岗"), "reviewer"), tmp_path)
    command = [tool("pdftotext"), "-l", "1", tmp_path / "report.pdf", "-"]
    assert (
        "风险管理部复核岗" in subprocess.run(command, capture_output=True, encoding="utf-8").stdout
    )


def test_a_draft_is_replaced_and_a_signed_report_never_is(tmp_path):
    save_report(draft(), tmp_path)
    assert save_report(signed(), tmp_path).folder == tmp_path
    with pytest.raises(InputError, match="never overwritten"):
        save_report(draft(), tmp_path)
    assert contents(tmp_path) == named(signed())

    save_report(in_turn(), tmp_path, overwrite=True)
    save_report(in_turn(), tmp_path, overwrite=True)
    save_report(draft(), tmp_path, overwrite=True)
    kept = named(signed(), "replaced-1/") | named(in_turn(), "replaced-2/")
    assert contents(tmp_path) == named(draft()) | kept


@pytest.mark.parametrize("name", ["report.pdf", "report.xlsx", "results.json"])
def test_a_file_that_someone_edited_or_put_there_is_not_lost(tmp_path, name):
    save_report(draft(), tmp_path / "edited")
    (tmp_path / "foreign").mkdir()
    for folder in (tmp_path / "edited", tmp_path / "foreign"):
        (folder / name).write_bytes(b"mine")
        with pytest.raises(InputError):
            check_destination(folder)
        save_report(signed(), folder, overwrite=True)
        assert (folder / "replaced-1" / name).read_bytes() == b"mine"


def test_a_workbook_that_excel_holds_open_leaves_everything_as_it_was(tmp_path, monkeypatch):
    save_report(signed(), tmp_path)
    move = Path.replace

    def locked(self, target):
        if tmp_path / "report.xlsx" in (self, target):
            raise PermissionError(13, "Permission denied")
        return move(self, target)

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(InputError, match="Close it in Excel"):
        save_report(in_turn(), tmp_path, overwrite=True)
    assert contents(tmp_path) == named(signed()) and not (tmp_path / "replaced-1").exists()


def test_a_file_in_the_folders_place_is_refused_early(tmp_path):
    (tmp_path / "out").write_bytes(b"")
    for folder in (tmp_path / "out", tmp_path / "out" / "december"):
        with pytest.raises(InputError, match="This is a file"):
            check_destination(folder)


def test_only_a_whole_report_is_read_back(tmp_path):
    saved = save_report(in_turn(), tmp_path)
    assert read_report(tmp_path) == read_report(tmp_path / "report.xlsx") == saved
    (tmp_path / "report.xlsx").write_bytes(in_turn(2).xlsx)
    with pytest.raises(InputError, match="same signatures"):
        read_report(tmp_path)
    (tmp_path / "report.xlsx").unlink()
    with pytest.raises(InputError, match="one of them is missing"):
        read_report(tmp_path)
