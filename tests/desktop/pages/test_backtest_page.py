import datetime as dt

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt

from desktop.pages.backtest.page import BacktestPage
from desktop.pages.data.import_dialog import ImportDialog
from desktop.session import Session
from desktop.widgets import dialogs
from desktop.widgets.chart_view import Plot
from engine.intake.files import open_files
from engine.settings import Settings
from tests.support.backtest import reported_series, write_reported, write_table
from tests.support.runs import sample_run, write_fund
from tests.support.window import click, settle, show, visible_text


@pytest.fixture
def page(qtbot):
    page = show(qtbot, BacktestPage(Session()))
    yield page
    page.session.tasks.shut_down()


@pytest.fixture
def calculated(qtbot, page):
    result = sample_run()[1]
    page.session.restore(settings=result.settings, result=result)
    settle(qtbot, page)
    return page


def tabs(page):
    return [page.tabs.tabText(n) for n in range(page.tabs.count()) if page.tabs.isTabVisible(n)]


def click_row(qtbot, table, row):
    centre = table.view.visualRect(table.model.index(row, 0)).center()
    qtbot.mouseClick(table.view.viewport(), Qt.MouseButton.LeftButton, pos=centre)


def load_reported(qtbot, page, monkeypatch, path):
    monkeypatch.setattr(dialogs, "ask_file", lambda *arguments: path)
    click(qtbot, page, "Load reported VaR")
    settle(qtbot, page)


def test_an_empty_page_says_what_to_do(page):
    assert "Load holdings and prices" in visible_text(page)
    assert tabs(page) == ["Settings"]


def test_it_leads_with_the_official_model_and_shows_any_other(qtbot, calculated):
    page, backtests = calculated, calculated.session.result.backtests
    assert page.tabs.currentWidget() is page.overview
    assert "at 99%. " in page.verdict.text()
    assert f"exceptions on {backtests[0].exceptions} of 120" in page.verdict.text()
    page.level.setCurrentText("95%")
    page.subject.setCurrentIndex(2)
    assert page.verdict.text().count(f"{page.subject.currentText()} at 95%") == 1
    assert page.exceptions.table.model.rowCount() == backtests[-1].exceptions
    assert page.league.table.model.table.title == "League table at 95%"


def test_the_chart_zooms_and_tells_a_days_figures(qtbot, calculated):
    (plot,) = (p for p in calculated.overview.findChildren(Plot) if p.isVisible())
    assert "VaR at 99%: -" in plot.describe(QPointF(500, 100))
    whole = np.ptp(plot.picture.x_range)
    qtbot.mousePress(plot, Qt.MouseButton.LeftButton, pos=QPoint(400, 100))
    qtbot.mouseRelease(plot, Qt.MouseButton.LeftButton, pos=QPoint(600, 100))
    settle(qtbot, calculated)
    assert np.ptp(plot.picture.x_range) < whole / 3


def test_an_explanation_stays_with_its_day_and_needs_no_calculation(qtbot, calculated):
    page, tab = calculated, calculated.exceptions
    page.level.setCurrentText("95%")
    page.tabs.setCurrentWidget(tab)
    tab.table.view.sortByColumn(0, Qt.SortOrder.AscendingOrder)
    date, *_rest = tab.table.model.cells(1)
    click_row(qtbot, tab.table, 1)
    qtbot.keyClicks(tab.editor, "<b>Rates rose")
    click_row(qtbot, tab.table, 0)
    settle(qtbot, page)
    assert page.session.result.settings.report.explanations == {date: "<b>Rates rose"}
    assert (tab.table.model.text(1, 5), tab.editor.text()) == ("<b>Rates rose", "")
    assert (tab.table.view.currentIndex().row(), page.session.stale) == (0, False)

    click_row(qtbot, tab.table, 1)
    tab.editor.selectAll()
    qtbot.keyClick(tab.editor, Qt.Key.Key_Delete)
    qtbot.waitUntil(lambda: page.session.settings.report.explanations == {})


def test_only_the_officer_changes_the_official_model(qtbot, calculated):
    page, session = calculated, calculated.session
    page.tabs.setCurrentWidget(page.league)
    order = [standing.model for standing in session.result.leagues[0].standings]
    click_row(qtbot, page.league.table, order.index("normal"))
    assert session.settings.official_model == "gjr-fhs"
    click(qtbot, page, "Make the selected model official")
    settle(qtbot, page)
    assert (session.settings.models, session.stale) == (("normal", "gjr-fhs", "historical"), True)
    assert "is now official" in visible_text(page)


def test_a_past_run_cannot_be_edited(qtbot, page):
    page.session.show_run(sample_run()[1])
    settle(qtbot, page)
    assert not page.exceptions.editor.isEnabled()
    assert not page.setup.days.isEnabled()


def test_reported_var_is_tested_without_holdings(qtbot, page, monkeypatch, tmp_path):
    series = reported_series(var=np.full(250, -2300.0))
    load_reported(qtbot, page, monkeypatch, write_reported(tmp_path / "reported.csv", series))
    assert "actual P&L at 99%. Green zone: exceptions on 2 of 250" in page.verdict.text()
    assert "negative number" in visible_text(page)
    assert "League table" not in tabs(page)

    page.tabs.setCurrentWidget(page.setup)
    page.setup.confidence.setValue(95)
    settle(qtbot, page)
    assert "against 12.5 expected" in page.verdict.text()
    assert page.tabs.currentWidget() is page.setup
    click(qtbot, page, "Remove the file")
    settle(qtbot, page)
    assert (page.session.files, tabs(page)) == ((), ["Settings"])


def test_an_unclear_file_goes_to_the_import_dialog(qtbot, page, monkeypatch, tmp_path):
    path = write_table(tmp_path / "other.csv", date=["2024-01-02", "2024-01-03"], close=[1, 2])
    load_reported(qtbot, page, monkeypatch, path)
    dialog = page.findChild(ImportDialog)
    assert "date, pnl and var" in visible_text(dialog)
    dialog.reject()
    assert page.session.files == ()


def test_a_file_that_begins_after_the_as_of_date_says_so(qtbot, page, monkeypatch, tmp_path):
    page.session.update_settings(as_of=dt.date(2010, 1, 1))
    load_reported(qtbot, page, monkeypatch, write_reported(tmp_path / "reported.csv"))
    assert "up to the as-of date" in page.verdict.text()


def test_the_settings_and_the_reported_file_reach_the_next_run(qtbot, page, monkeypatch, tmp_path):
    holdings, prices = write_fund(tmp_path)
    files = (*open_files(holdings, "holdings"), *open_files(prices, "prices"))
    page.session.restore(files, Settings(models=("normal",)))
    page.setup.days.setValue(300)
    page.setup.refit.setValue(5)
    page.session.calculate()
    settle(qtbot, page)
    assert "of 300 days" in page.verdict.text()
    assert "refitted every 5 days" in visible_text(page)

    load_reported(qtbot, page, monkeypatch, write_reported(tmp_path / "reported.csv"))
    assert "Press Calculate" in visible_text(page)
    page.session.calculate()
    settle(qtbot, page)
    assert "Reported VaR against actual P&L" in page.verdict.text()
    assert (page.subject.count(), page.tabs.currentWidget()) == (2, page.overview)
