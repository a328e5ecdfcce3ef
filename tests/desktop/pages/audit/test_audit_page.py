import json
from pathlib import Path

import pytest
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QPushButton

from desktop.pages.audit.page import AuditPage
from desktop.session import Session
from desktop.widgets import dialogs
from reports.export import save_report
from reports.signing import trust_store
from tests.support.signing import (
    answer_signer,
    company,
    draft,
    export,
    falsified,
    in_turn,
    issue,
    key,
    signed,
    small_run,
    team,
)
from tests.support.window import click, settle, show, visible_text
from tests.support.workspace import rewrite_entry, workspace_with_run


@pytest.fixture
def page(qtbot):
    made = show(qtbot, AuditPage(Session()), (1180, 660))
    settle(qtbot, made)
    yield made
    made.session.tasks.shut_down()


@pytest.fixture
def trusted():
    for signer in (key(), company()[0]):
        trust_store.keep(signer.certificate)


def drop(qtbot, page, *paths):
    page.accept_files(list(paths))
    settle(qtbot, page)


def press(qtbot, page, text):
    click(qtbot, page, text)
    settle(qtbot, page)


def buttons(page):
    return [each.text() for each in page.findChildren(QPushButton) if each.isVisible()]


def test_from_an_unknown_report_to_a_record(qtbot, page, tmp_path, monkeypatch):
    folder = save_report(signed(), tmp_path, extra={"a.cer": key().certificate_pem}).folder
    assert "Choose a report's PDF" in visible_text(page)
    monkeypatch.setattr(dialogs, "ask_file", lambda *_: folder / "report.pdf")
    press(qtbot, page, "Choose a report")
    assert page.verdict.text() == "▲ Untrusted"

    asked = []
    monkeypatch.setattr(dialogs, "ask_files", lambda *_: [folder / "a.cer"])
    for agrees, verdict in ((False, "▲ Untrusted"), (True, "✓ Valid")):
        monkeypatch.setattr(
            dialogs, "confirm", lambda _p, q, _a, yes=agrees: asked.append(q) or yes
        )
        press(qtbot, page, "Trust a certificate")
        assert page.verdict.text() == verdict
    assert key().fingerprint in asked[0].replace(" ", "").lower()

    press(qtbot, page, "Recompute")
    assert page.verdict.text() == "✓ Valid and recomputed"
    monkeypatch.setattr(dialogs, "ask_save_file", lambda *_: tmp_path / "record.json")
    press(qtbot, page, "Save a record")
    record = json.loads((tmp_path / "record.json").read_text("utf-8"))
    assert (record["verdict"], record["recomputed"]) == ("valid", True)

    page.tabs.setCurrentIndex(3)
    page.trust.certificates.view.selectRow(0)
    press(qtbot, page, "Stop trusting")
    assert page.verdict.text() == "▲ Untrusted" and not trust_store.chosen_trust().certificates


def test_false_figures_are_listed(qtbot, page, tmp_path, trusted):
    drop(qtbot, page, save_report(falsified(), tmp_path).folder)
    press(qtbot, page, "Recompute")
    assert page.verdict.text() == "✕ Signed, but the figures differ"
    table = next(
        block for block in page.result.blocks if getattr(block, "title", "") == "Differences"
    )
    assert table.rows[0][:2] == ("Risk", "risk[historical 0.99 1].var")


def test_the_run_opens_read_only(qtbot, page, tmp_path):
    (tmp_path / "alone.pdf").write_bytes(signed().pdf)
    drop(qtbot, page, tmp_path / "alone.pdf")
    with qtbot.waitSignal(page.session.navigate):
        press(qtbot, page, "Open the run")
    session = page.session
    assert session.read_only and session.result.headline.var == small_run()[1].headline.var
    assert len(session.inputs.prices) == 3


def test_reviewer_and_approver_sign_in_turn(qtbot, page, tmp_path, trusted, monkeypatch):
    exported = []
    page.session.exported.connect(exported.append)
    drop(qtbot, page, save_report(in_turn(1), tmp_path).folder)
    assert page.verdict.text() == "▲ Incomplete" and "Sign as approver…" not in buttons(page)
    for signer, text in ((None, "reviewer"), (team()[1], "reviewer"), (team()[2], "approver")):
        answer_signer(monkeypatch, signer)
        press(qtbot, page, f"Sign as {text}")
    assert page.verdict.text() == "✓ Valid" and not any("Sign as" in b for b in buttons(page))
    assert len(exported) == 2 and exported[1].pdf == (tmp_path / "report.pdf").read_bytes()
    assert "You have signed as Approver" in visible_text(page)
    shown = []
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda url: shown.append(url.toLocalFile()))
    press(qtbot, page, "Open the PDF")
    assert list(map(Path, shown)) == [tmp_path / "report.pdf"]
    drop(qtbot, page, save_report(signed(), tmp_path / "another").folder)
    assert "You have signed" not in visible_text(page)


def test_an_old_verdict_never_stands_beside_a_new_file(qtbot, page, tmp_path, trusted):
    drop(qtbot, page, save_report(signed(), tmp_path / "good").folder)
    assert page.verdict.text() == "✓ Valid"
    (tmp_path / "words.pdf").write_bytes(b"words")
    drop(qtbot, page, tmp_path / "words.pdf")
    assert page.audit is None and "Valid" not in visible_text(page)
    assert "not a Tailmark report" in visible_text(page)

    (tmp_path / "good" / "report.pdf").write_bytes(signed().pdf + b"x")
    drop(qtbot, page, tmp_path / "good")
    assert page.verdict.text() == "✕ Altered" and not any("Sign as" in b for b in buttons(page))


def test_the_copy_in_the_workspace_can_be_verified(qtbot, page):
    page.session.restore(result=small_run()[1], report=draft())
    settle(qtbot, page)
    press(qtbot, page, "Verify this run")
    assert page.verdict.text() == "▲ Unsigned"


def test_a_name_is_never_markup(qtbot, page, tmp_path):
    drop(qtbot, page, save_report(export(issue("<b>x</b>"), entity="<i>y"), tmp_path).folder)
    assert "<b>x</b> (Preparer)" in visible_text(page) and "<i>y" in visible_text(page)


def test_a_rewritten_log_shows(qtbot, page, tmp_path, trusted, monkeypatch):
    workspace = tmp_path / "fund.tailmark"
    head = workspace_with_run(workspace, small_run()[1])
    drop(qtbot, page, workspace, save_report(export(key(), log_head=head), tmp_path).folder)
    assert page.verdict.text() == "✓ Valid" and page.audit.log.verdict == "intact"
    assert page.tabs.isTabVisible(2) and page.log.blocks[0].rows
    rewrite_entry(workspace, 1, rechain=True)
    monkeypatch.setattr(dialogs, "ask_file", lambda *_: workspace)
    press(qtbot, page, "Check the log")
    assert page.verdict.text() == "✕ Altered" and "log does not match" in visible_text(page)
