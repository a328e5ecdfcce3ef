"""From an empty form to a Strategic VaR in a signed report, by mouse."""

import openpyxl
import pypdf
import pytest

from engine.intake.files import open_files
from reports.content.formats import money
from reports.signing.keys import save_key
from tests.support.commands import results, tailmark
from tests.support.signing import answer_signer, key
from tests.support.strategy import fill_in, made_up, made_up_files, sheet_of
from tests.support.strategy_page import open_dialog, paste, pick, press, read_findings, step
from tests.support.window import go_to, open_window, settle, visible_text


def test_from_an_empty_form_to_a_signed_report(qtbot, monkeypatch, tmp_path):
    def answer(dialog, value):
        monkeypatch.setattr(f"desktop.widgets.dialogs.{dialog}", lambda *_args: value)

    window = open_window(qtbot)
    paths = zip(made_up_files(tmp_path), ("holdings", "prices", "rates"), strict=True)
    window.session.set_files(open_files(path, role)[0] for path, role in paths)
    window.session.update_settings(models=("historical",), confidences=(0.99,), base_currency="CNY")
    page = go_to(qtbot, window, "strategy")
    press(qtbot, page, "Start an assessment")

    delphi = step(qtbot, page, 2)
    press(qtbot, page, "Start the first round")
    paste(qtbot, page, delphi.grid, [[5] * 5] * 11 + [[4] * 5] * 11 + [[2, 1, 2, 2, 1]])
    assert "No further round is needed" in visible_text(page) and "22 of 23" in visible_text(page)

    fahp = step(qtbot, page, 3)
    answer("ask_folder", tmp_path / "sent")
    answer("inform", None)
    press(qtbot, page, "Export questionnaires")
    press(qtbot, page, "Choose a folder", open_dialog(page))
    answer(
        "ask_files", [fill_in(p, ["equally important"] * 40) for p in (tmp_path / "sent").iterdir()]
    )
    press(qtbot, page, "Import answers")
    assert "Answers taken from expert E05" in read_findings(qtbot, page)
    pick(qtbot, page, fahp.answers["resources", "environment"], "slightly more")

    step(qtbot, page, 4)
    answer("ask_file", sheet_of(made_up().assessment, tmp_path / "own.csv"))
    press(qtbot, page, "Import a sheet")
    dialog = open_dialog(page)
    assert all(each.wanted.isChecked() for each in dialog.sets.values())
    press(qtbot, page, "Import", dialog)

    step(qtbot, page, 5)
    press(qtbot, page, "Use the portfolio's prices")
    assert "On these 30 firms the strategic factor improves the forecast" in visible_text(page)

    step(qtbot, page, 6)
    press(qtbot, page, "Also list")
    press(qtbot, page, "Calculate the portfolio")
    figure = next(f for f in window.session.result.risk if f.model == "gh-svar")
    assert money(figure.var, "CNY") in visible_text(page)

    report = go_to(qtbot, window, "report")
    answer("ask_folder", tmp_path / "signed")
    answer_signer(monkeypatch, key())
    press(qtbot, report, "Sign and export")
    settle(qtbot, window)
    folder = window.session.report.folder
    printed = " ".join(
        " ".join(p.extract_text() for p in pypdf.PdfReader(folder / "report.pdf").pages).split()
    )
    for words in (
        money(figure.var, "CNY"),
        "Delphi round 1",
        "Pairwise judgements",
        "The four regressions",
    ):
        assert words in printed
    sheet = openpyxl.load_workbook(folder / "report.xlsx")["Strategic VaR"]
    assert pytest.approx(figure.var) in [value for row in sheet.values for value in row]
    assert results(folder)["strategy"]["figures"][0]["var"] == figure.var

    certificate = save_key(key(), tmp_path / "key.p12", "a long password")
    verified = tailmark("verify", folder, "--trust", certificate, "--recompute", "--json")
    assert (verified.status, verified.json["verdict"]) == (0, "valid") and verified.json[
        "recomputed"
    ]
