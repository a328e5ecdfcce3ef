import sys
import threading

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QHeaderView,
    QLineEdit,
    QMessageBox,
    QPlainTextEdit,
    QTabWidget,
)

from desktop.log import log_path
from desktop.preferences import remember
from desktop.samples import sample_job
from desktop.shell.application import Windows
from desktop.shell.faults import catch_faults
from desktop.shell.manual import PAGES, page_path
from desktop.shell.steps import STEPS
from desktop.widgets import dialogs
from tests.support.intake import confirm_import
from tests.support.runs import sample_run, write_fund
from tests.support.window import click, go_to, messages, open_window, settle, visible_text


@pytest.fixture
def calculated(qtbot):
    window, result = open_window(qtbot), sample_run()[1]
    window.session.restore(sample_job("market").files, result.settings, result=result)
    settle(qtbot, window)
    return window


def close_messages():
    for widget in QApplication.topLevelWidgets():
        if isinstance(widget, QMessageBox):
            widget.close()


def test_the_sample_opens_and_calculates_with_one_click(qtbot):
    window = open_window(qtbot)
    click(qtbot, window, "Open the sample")
    settle(qtbot, window)
    assert window.current == "risk"
    assert window.session.result.headline == sample_run()[1].headline


def test_every_empty_page_says_what_to_do(qtbot):
    window = open_window(qtbot)
    assert not window.header.calculate.isEnabled()
    for step in STEPS:
        assert len(visible_text(go_to(qtbot, window, step.key))) > 40, step.key


def test_dropped_files_are_loaded_and_a_calculation_can_be_cancelled(qtbot, tmp_path):
    window, dropped = open_window(qtbot), QMimeData()
    dropped.setUrls([QUrl.fromLocalFile(path) for path in reversed(write_fund(tmp_path))])
    keys = (Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier)
    window.dropEvent(QDropEvent(QPointF(400, 300), Qt.DropAction.CopyAction, dropped, *keys))
    settle(qtbot, window)
    confirm_import(qtbot, window.page("data"))
    settle(qtbot, window)
    assert len(window.session.inputs.holdings.positions) == 3
    click(qtbot, window.header, "Calculate")
    click(qtbot, window.header, "Cancel")
    settle(qtbot, window)
    assert window.session.result is None
    assert window.header.calculate.isEnabled()


def test_a_changed_setting_outdates_the_steps_and_bars_the_export(qtbot, calculated):
    page = go_to(qtbot, calculated, "report")
    qtbot.keyClicks(page.words.commentary, "Words change no figure.")
    assert calculated.steps.status("risk").label == "Done"
    calculated.session.update_settings(window=300)
    settle(qtbot, calculated)
    assert calculated.steps.status("risk").label == "Out of date"
    with pytest.raises(AssertionError, match="disabled"):
        click(qtbot, page, "Export a draft")


def test_a_draft_is_exported_into_a_folder_of_its_own(qtbot, calculated, tmp_path, monkeypatch):
    monkeypatch.setattr(dialogs, "ask_folder", lambda *asked: tmp_path)
    click(qtbot, go_to(qtbot, calculated, "report"), "Export a draft")
    settle(qtbot, calculated)
    assert (tmp_path / "2018-12-31 Sample fund draft" / "report.pdf").is_file()
    assert calculated.steps.status("report").label == "Draft only"


def test_every_tab_fits_a_small_screen_and_names_its_inputs(qtbot, calculated):
    inputs = (QLineEdit, QPlainTextEdit, QComboBox, QAbstractSpinBox, QAbstractItemView)
    unnamed, too_wide = set(), set()
    for step in STEPS:
        page = go_to(qtbot, calculated, step.key)
        tabs = page.findChild(QTabWidget)
        for index in range(tabs.count() if tabs else 1):
            if tabs:
                tabs.setCurrentIndex(index)
            settle(qtbot, calculated)
            if page.width() > page.parentWidget().width():
                too_wide.add((step.key, index))
            unnamed |= {
                (step.key, index, type(widget).__name__)
                for kind in inputs
                for widget in page.findChildren(kind)
                if widget.isVisible()
                and not widget.accessibleName()
                and not isinstance(widget, QHeaderView)
                and not isinstance(widget.parentWidget(), inputs)
            }
    assert (unnamed, too_wide) == (set(), set())


def test_help_opens_the_page_of_the_step(qtbot):
    window = open_window(qtbot)
    go_to(qtbot, window, "audit")
    window.show_help()
    heading = page_path("signing").read_text(encoding="utf-8").splitlines()[0].lstrip("# ")
    assert window.manual.text.toPlainText().startswith(heading)
    assert all(page_path(name).is_file() for name in PAGES)
    window.manual.show_page("strategy")
    assert "\\|" not in window.manual.text.toPlainText()
    window.manual.close()


def test_a_fault_gives_a_calm_message_and_a_log_and_the_work_survives(
    qtbot, calculated, monkeypatch
):
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    monkeypatch.setattr(threading, "excepthook", threading.excepthook)
    catch_faults(QApplication.instance())
    calculated.session.tasks.start("", lambda progress: 1 / 0, print)
    qtbot.waitUntil(lambda: bool(messages()))
    assert "Your work is safe" in messages()[0]
    assert "ZeroDivisionError" not in messages()[0]
    assert "ZeroDivisionError" in log_path().read_text(encoding="utf-8")
    assert calculated.session.result is not None
    close_messages()


def test_changing_the_language_keeps_the_work(qtbot, tmp_path, monkeypatch):
    monkeypatch.delenv("TAILMARK_LANGUAGE")
    remember(language="en")
    windows = Windows(QApplication.instance())
    first = windows.open(None)
    settle(qtbot, first)
    first.open_paths(list(write_fund(tmp_path)))
    confirm_import(qtbot, first.page("data"))
    settle(qtbot, first)
    first.session.update_report(commentary="Typed in English.")
    go_to(qtbot, first, "report")
    try:
        remember(language="zh")
        first.language_changed.emit()
        qtbot.waitUntil(lambda: windows.current is not first)
        settle(qtbot, windows.current)
        assert windows.current.header.calculate.text() == "计算"
        assert windows.current.session.settings.report.commentary == "Typed in English."
        assert windows.current.session.inputs is not None
        assert windows.current.current == "report"
    finally:
        windows.current.close()
        remember(language="en")
        windows.choose_language()
