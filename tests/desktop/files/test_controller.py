"""The File menu in a window without pages, on a run that was calculated beforehand."""

import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from PySide6.QtWidgets import QApplication, QDialog, QMainWindow, QMessageBox

from desktop.files.controller import WorkspaceController
from desktop.files.history_dialog import HistoryDialog
from desktop.files.next_month_dialog import NextMonthDialog
from desktop.samples import sample_job
from desktop.session import Session
from desktop.workspace import unsaved
from desktop.workspace.audit import check_workspace
from desktop.workspace.contents import Contents
from desktop.workspace.store import Snapshot, Workspace
from engine.portfolio.change import previous_of
from reports.export import build_report, save_report
from reports.signing.countersign import countersign, signable
from reports.signing.locate import locate
from reports.signing.trust import Trust
from reports.signing.verification import verify
from tests.support.runs import sample_run
from tests.support.signing import key
from tests.support.window import click, messages, settle, show, visible_text
from tests.support.workspace import (
    answer,
    choose_in_file_menu,
    full_disk,
    keep_signed,
    reworded,
    workspace_with_run,
)


class Window(QMainWindow):
    def __init__(self):
        super().__init__()
        self.session = Session(self)
        self.file_menu = self.menuBar().addMenu("File")
        self.workspace = WorkspaceController(self, self.session)
        self.setCentralWidget(self.workspace.banner)
        self.statusBar().addWidget(self.workspace.status)

    def closeEvent(self, event):
        self.workspace.may_close(ask=False)
        self.session.tasks.shut_down()


@pytest.fixture
def opened(qtbot):
    def open_window(path=None):
        window = show(qtbot, Window())
        window.workspace.start(path)
        return window

    yield open_window
    for box in QApplication.topLevelWidgets():
        if isinstance(box, QMessageBox):
            box.close()


@pytest.fixture
def result():
    return sample_run()[1]


@pytest.fixture
def path(tmp_path, result):
    path = tmp_path / "基金 R&D.tailmark"
    workspace_with_run(path, result, sample_job("market").files)
    return path


@pytest.fixture
def signed(path, result):
    with Workspace.edit(path) as workspace:
        keep_signed(workspace, result)
    return path


def commentary_in(path):
    with Workspace.view(path) as workspace:
        return workspace.load().contents.settings.report.commentary


def wait_until_saved(qtbot, window):
    qtbot.waitUntil(lambda: window.workspace.status.text() == "All changes saved", timeout=60_000)


def past_runs(window, row=0):
    choose_in_file_menu(window, "Past runs")
    (dialog,) = (each for each in window.findChildren(HistoryDialog) if each.isVisible())
    dialog.table.view.selectRow(row)
    return dialog


def test_a_workspace_opens_with_its_figures_and_saves_as_one_types(qtbot, opened, path, result):
    window = opened(path)
    assert (window.session.result, window.session.stale) == (result, False)
    assert window.windowTitle() == "基金 R&D – Tailmark"
    window.session.update_report(commentary="Typed")
    assert window.workspace.status.text() == "Saving…"
    wait_until_saved(qtbot, window)
    assert commentary_in(path) == "Typed"


def test_saving_does_not_wait_for_a_calculation(qtbot, opened, path):
    def endless(progress):
        while True:
            progress.step(0)

    window = opened(path)
    window.session.tasks.start("", endless, print)
    window.session.update_report(commentary="Meanwhile")
    wait_until_saved(qtbot, window)
    assert commentary_in(path) == "Meanwhile"


CRASH = """
import os, sys
from PySide6.QtWidgets import QApplication, QMainWindow
from desktop.files.controller import WorkspaceController
from desktop.session import Session
app, window = QApplication([]), QMainWindow()
window.file_menu, session = window.menuBar().addMenu("File"), Session()
autosave = WorkspaceController(window, session).autosave
session.update_report(commentary="Never saved")
autosave.changed.connect(lambda: autosave.keeper.behind or os._exit(9))
app.exec()
"""


def test_work_without_a_file_survives_a_crash(opened, monkeypatch, tmp_path):
    checkout = Path(__file__).parents[3]
    assert subprocess.run([sys.executable, "-c", CRASH], cwd=checkout, timeout=300).returncode == 9
    window = opened()
    assert window.session.settings.report.commentary == "Never saved"
    assert "recovered" in window.workspace.banner.text
    assert opened().session.settings.report.commentary == "", "it is recovered only once"
    answer(monkeypatch, ask_save_file=tmp_path / "Fund 2019.12")
    choose_in_file_menu(window, "Save As")
    assert commentary_in(tmp_path / "Fund 2019.12.tailmark") == "Never saved"
    assert (window.workspace.banner.text, list(unsaved.folder().iterdir())) == ("", [])


def test_leaving_unsaved_work_asks_first(opened, monkeypatch, tmp_path):
    window = opened()
    assert window.workspace.new(), "there is nothing to ask about yet"
    window.session.update_report(commentary="Typed")
    for reply in ("cancel", "save"):
        answer(monkeypatch, ask_to_save=reply, ask_save_file=None)
        assert not window.workspace.may_close(ask=True)
        assert not window.workspace.new()
    assert window.session.settings.report.commentary == "Typed"
    answer(monkeypatch, ask_to_save="discard")
    assert window.workspace.new()
    assert window.session.settings.report.commentary == ""
    assert unsaved.abandoned() == []


def test_closing_without_a_question_keeps_the_work_and_offers_it(qtbot, opened, path):
    first = opened()
    first.session.update_report(commentary="Typed")
    first.close()
    second = opened(path)
    click(qtbot, second, "Open it")
    assert second.session.settings.report.commentary == "Typed"


def test_save_as_leaves_the_original_and_both_become_recent(qtbot, opened, path, monkeypatch):
    window, copy = opened(path), path.with_name("copy.tailmark")
    before = commentary_in(path)
    answer(monkeypatch, ask_save_file=copy)
    choose_in_file_menu(window, "Save As")
    window.session.update_report(commentary="In the copy")
    assert window.workspace.recent() == [copy, path]
    window.file_menu.aboutToShow.emit()
    window.workspace._recent_menu.actions()[1].trigger()
    assert (window.workspace.path, window.session.read_only) == (path, False)
    assert (commentary_in(path), commentary_in(copy)) == (before, "In the copy")


def test_a_second_user_reads_and_may_take_over_later(qtbot, opened, path):
    first, second = opened(path), opened(path)
    assert second.session.read_only
    assert "has had this workspace open" in second.workspace.banner.text
    assert second.session.log_head() is None
    first.session.update_report(commentary="By the first")
    first.close()
    click(qtbot, second, "Try to edit")
    assert not second.session.read_only
    assert second.session.settings.report.commentary == "By the first"


def test_a_second_user_may_save_a_copy_to_edit(qtbot, opened, path, monkeypatch):
    _first, second = opened(path), opened(path)
    answer(monkeypatch, ask_save_file=path)
    assert not second.workspace.save_as()
    answer(monkeypatch, ask_save_file=path.with_name("mine.tailmark"))
    click(qtbot, second, "Save a copy")
    assert not second.session.read_only
    assert len(second.workspace.months.history) == 1


def test_a_file_that_cannot_be_opened_leaves_the_work_in_place(opened, path, result):
    window, other = opened(path), path.with_name("other.tailmark")
    other.write_bytes(b"something else")
    assert not window.workspace.open(other)
    assert "not a Tailmark workspace" in messages()[0]
    assert (window.workspace.path, window.session.result) == (path, result)


def test_a_full_disk_gives_a_message_and_loses_nothing(qtbot, opened, path, monkeypatch):
    window, words = opened(path), "".join(str(number**7) for number in range(3000))
    free_space = full_disk(monkeypatch, path)
    window.session.update_report(commentary=words)
    qtbot.waitUntil(lambda: bool(messages()), timeout=60_000)
    assert "The disk is full" in messages()[0]
    assert "The disk is full" in window.workspace.banner.text
    answer(monkeypatch, ask_to_save="cancel")
    assert not window.workspace.may_close(ask=True)
    free_space()
    click(qtbot, window, "Try again")
    assert (commentary_in(path), window.workspace.banner.text) == (words, "")


def test_looking_at_another_run_does_not_touch_the_work(qtbot, opened, path, result):
    window = opened(path)
    window.session.update_report(commentary="Mine")
    click(qtbot, past_runs(window), "View")
    assert (window.session.result, window.session.read_only) == (result, True)
    window.session.show_run(reworded(result, commentary="From a report's evidence"))
    assert "a report as of 2018-12-31" in window.workspace.banner.text
    click(qtbot, window, "Back to my work")
    assert not window.session.read_only
    assert window.session.settings.report.commentary == commentary_in(path) == "Mine"


def test_other_work_put_in_the_window_never_overwrites_the_file(qtbot, opened, path):
    window, before = opened(path), commentary_in(path)
    window.session.restore()
    window.session.update_report(commentary="Other work")
    assert window.workspace.autosave.flush()
    assert (window.workspace.path, commentary_in(path)) == (None, before)


def test_changing_a_signed_month_makes_a_correction(qtbot, opened, signed, result):
    window = opened(signed)
    session, words = window.session, result.settings.report.commentary
    assert "is signed" in window.workspace.banner.text
    assert not past_runs(window)._delete.isEnabled()
    session.update_report(commentary="Corrected")
    assert session.result.settings.report.supersedes == result.run_id
    assert f"supersedes run {result.run_id}" in window.workspace.banner.text
    session.update_report(commentary=words)
    assert session.result.run_id == session.report.run_id == result.run_id


def test_changing_a_signed_correction_does_not_name_the_run_before_it(opened, signed, result):
    with Workspace.edit(signed) as workspace:
        correction = reworded(result, commentary="Corrected", supersedes=result.run_id)
        keep_signed(workspace, correction)
    window = opened(signed)
    window.workspace.autosave.begin(Snapshot(Contents(settings=correction.settings), correction))
    assert "is signed" in window.workspace.banner.text
    window.session.update_settings(nav=1e7)
    assert result.run_id not in window.workspace.banner.text


def test_calculating_a_signed_month_again_leaves_it_signed(qtbot, opened, signed):
    window = opened(signed)
    report, before = window.session.report, check_workspace(signed).entries
    with qtbot.waitSignal(window.session.calculated, timeout=300_000):
        window.session.calculate()
    wait_until_saved(qtbot, window)
    assert report is not None and window.session.report == report
    assert check_workspace(signed).entries == before


def test_last_months_commentary_is_pointed_out(opened, path, result):
    last = reworded(result, commentary="November was quiet.")
    with Workspace.edit(path) as workspace:
        keep_signed(workspace, last)
    window = opened(path)
    now = reworded(last, portfolio="December's")
    window.workspace.autosave.begin(
        Snapshot(Contents(settings=now.settings, previous=previous_of(last)), now)
    )
    assert "commentary is still that of the report of 2018-12-31" in window.workspace.banner.text
    window.session.update_report(commentary="December was not.")
    assert window.workspace.banner.text == ""


def test_a_past_month_is_corrected_from_past_runs(qtbot, opened, signed, result, monkeypatch):
    with Workspace.edit(signed) as workspace:
        workspace.save(Contents(sample_job("market").files[:1]), has_result=False)
    window = opened(signed)
    dialog = past_runs(window)
    answer(monkeypatch, confirm=False)
    click(qtbot, dialog, "Correct it")
    assert window.session.result is None
    answer(monkeypatch, confirm=True)
    click(qtbot, dialog, "Correct it")
    window.session.update_report(portfolio="The right name")
    assert window.session.settings.report.supersedes == result.run_id
    click(qtbot, window, "It is not a correction")
    assert window.session.settings.report.supersedes is None


def test_a_report_is_kept_countersigned_and_given_back(qtbot, opened, path, tmp_path, monkeypatch):
    window = opened(path)
    session = window.session
    session.update_report(required_roles=("preparer", "reviewer"))
    head = session.log_head()
    files = build_report(session.result, sample_run()[0], key(), head)
    session.set_report(save_report(files, tmp_path / "sent"))
    session.exported.emit(replace(files, run_id="someone else's"))
    wait_until_saved(qtbot, window)
    assert "waits for: Reviewer" in window.workspace.banner.text

    countersign(signable(verify(locate(tmp_path / "sent"), Trust())), key("Signer B"), "reviewer")
    answer(monkeypatch, ask_file=tmp_path / "sent" / "report.pdf", ask_folder=tmp_path / "again")
    dialog = past_runs(window)
    click(qtbot, dialog, "Add a countersigned report")
    assert "Signer A, Signer B" in dialog.table.model.table.rows[0]
    assert "waits for" not in window.workspace.banner.text
    click(qtbot, dialog, "Save its report")
    for name in ("report.pdf", "report.xlsx", "results.json"):
        assert (tmp_path / "again" / name).read_bytes() == (tmp_path / "sent" / name).read_bytes()
    check = check_workspace(path, head, files.run_id)
    assert check.ok
    assert [entry.kind for entry in check.entries[-3:]] == ["run", "signature", "signature"]

    save_report(files, tmp_path / "cut back")
    answer(monkeypatch, ask_file=tmp_path / "cut back" / "report.pdf")
    click(qtbot, dialog, "Add a countersigned report")
    assert any("not a later copy" in text for text in messages())


def test_an_unsigned_run_is_deleted_and_the_log_says_so(qtbot, opened, path, monkeypatch):
    window = opened(path)
    answer(monkeypatch, confirm=True)
    dialog = past_runs(window)
    click(qtbot, dialog, "Delete")
    assert "There are no runs yet" in visible_text(dialog)
    click(qtbot, dialog, "Close")
    choose_in_file_menu(window, "Workspace log")
    (log,) = (each for each in window.findChildren(QDialog) if each.isVisible())
    assert "form one chain" in visible_text(log)
    assert check_workspace(path).entries[-1].kind == "run-removed"


def test_next_month_needs_a_report_to_follow(opened):
    choose_in_file_menu(opened(), "Next month")
    assert "no report to follow on from" in messages()[0]


def test_next_month_asks_again_for_a_typed_date_and_nav(qtbot, opened, path, monkeypatch, tmp_path):
    window = opened(path)
    window.session.update_settings(nav=1e7)
    choose_in_file_menu(window, "Next month")
    dialog = window.findChild(NextMonthDialog)
    assert "has not been signed" in visible_text(dialog)
    for file in window.session.files:
        assert not dialog._start.isEnabled()
        (tmp_path / file.name).write_bytes(file.data)
        answer(monkeypatch, ask_files=[tmp_path / file.name])
        dialog.choose(file.role)
        qtbot.waitUntil(lambda: not dialog.tasks.busy, timeout=60_000)
    assert "the same as last month" in visible_text(dialog)
    qtbot.keyClicks(dialog.nav, "12000000")
    click(qtbot, dialog, "Start the month")
    settle(qtbot, window)
    settings = window.session.settings
    assert (str(settings.as_of), settings.nav) == ("2019-01-31", 12e6)
    assert (window.session.result, str(window.session.previous.as_of)) == (None, "2018-12-31")
