"""The month-end as an officer does it: by mouse, from two files to a verified report."""

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from desktop.widgets import dialogs
from engine.i18n import _, set_language
from reports.content.formats import money
from tests.support.commands import results, tailmark
from tests.support.intake import confirm_import
from tests.support.runs import needs_chinese_font, write_fund
from tests.support.window import click, go_to, messages, open_window, settle, visible_text

PASSWORD = "made-up password"


@pytest.fixture(params=["en", pytest.param("zh", marks=needs_chinese_font)])
def language(request):
    set_language(request.param)
    yield request.param
    set_language("en")


def in_dialog(act):
    """Once the next modal dialog is up, hand it to `act`. A failure closes it."""

    def run():
        dialog = QApplication.activeModalWidget()
        try:
            act(dialog)
        except BaseException:
            dialog.reject()
            raise

    QTimer.singleShot(0, run)


def test_from_two_files_to_a_verified_report(qtbot, tmp_path, monkeypatch, language):
    folder = tmp_path / "月末 files"
    files = write_fund(folder, names=("招商银行", "<b>x", "=1+1"))
    monkeypatch.setattr(dialogs, "ask_files", lambda *asked: list(files))
    monkeypatch.setattr(dialogs, "ask_folder", lambda *asked: folder)
    monkeypatch.setattr(dialogs, "ask_save_file", lambda *asked: folder / "key.p12")
    window = open_window(qtbot)

    click(qtbot, window, _("Load my files"))
    confirm_import(qtbot, window.page("data"))
    settle(qtbot, window)
    assert window.steps.status("data").level == "good"
    click(qtbot, window.header, _("Calculate"))
    settle(qtbot, window)
    headline = window.session.result.headline
    assert window.current == "risk"
    assert money(headline.var, "CNY") in visible_text(window)
    assert _("Traffic light") in visible_text(go_to(qtbot, window, "backtest"))

    def create_key(dialog):
        dialog.name.setText("Preparer A")
        for field in (dialog.password, dialog.repeat):
            qtbot.keyClicks(field, PASSWORD)
        click(qtbot, dialog, _("Create and save…"))

    def sign(dialog):
        in_dialog(create_key)
        click(qtbot, dialog, _("Create a key…"))
        click(qtbot, dialog, _("Sign"))

    report = go_to(qtbot, window, "report")
    qtbot.keyClicks(report.words.portfolio, "Fund A/B")
    qtbot.keyClicks(report.words.commentary, "A quiet month.")
    settle(qtbot, window)
    in_dialog(sign)
    click(qtbot, report, _("Sign and export…"))
    settle(qtbot, window)
    written = folder / "2022-04-20 Fund A B"
    stored = results(written)
    assert stored["risk"][0]["var"] == headline.var
    assert stored["settings"]["report"]["commentary"] == "A quiet month."
    assert stored["settings"]["report"]["language"] == language
    assert window.steps.status("report").level == "good"

    click(qtbot, report, _("Verify it"))
    settle(qtbot, window)
    audit = window.page("audit")
    assert (window.current, audit.audit.verdict) == ("audit", "valid")
    click(qtbot, audit, _("Recompute"))
    settle(qtbot, window)
    assert audit.audit.recomputation is not None
    assert audit.audit.passed
    assert messages() == []
    assert tailmark("verify", written, "--trust", folder / "key.cer").status == 0
