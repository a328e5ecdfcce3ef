import numpy as np
import openpyxl
import pytest
from PySide6.QtCore import QPointF
from scipy import stats

from desktop.pages.models.page import ModelsPage
from desktop.samples import sample_job
from desktop.session import Session
from desktop.widgets import dialogs
from desktop.widgets.chart_view import Plot
from tests.support.runs import made_up_prices, sample_run, write_fund
from tests.support.window import click, settle, show, visible_text


@pytest.fixture
def page(qtbot):
    page = show(qtbot, ModelsPage(Session()), (1200, 650))
    yield page
    page.session.tasks.shut_down()


def choose(page, model):
    page.controls.model.setCurrentIndex(page.controls.model.findData(model))


def fit(qtbot, page):
    click(qtbot, page, "Fit")
    settle(qtbot, page)


def open_prices(qtbot, page, path):
    page.accept_files([path])
    settle(qtbot, page)


def look_at(qtbot, page, tab):
    """The text of the tab, and its charts."""
    view = page.outcome.views[tab]
    page.outcome.tabs.setCurrentWidget(view)
    settle(qtbot, page)
    return visible_text(view), [plot for plot in view.findChildren(Plot) if plot.isVisible()]


def test_an_empty_page_says_what_to_do(page):
    assert "Load holdings and prices" in visible_text(page)
    assert not page.outcome.export.isEnabled()


def test_the_portfolio_has_the_reports_var_and_all_its_evidence(qtbot, page):
    result = sample_run()[1]
    page.session.restore(sample_job("market").files, result.settings, result=result)
    settle(qtbot, page)
    official = result.risk[0]
    assert (official.model, official.confidence, official.horizon) == ("gjr-fhs", 0.99, 1)
    assert f"{official.var / result.gross_exposure:.2%}" in visible_text(page.outcome.headline)
    assert "percent of its gross exposure" in look_at(qtbot, page, "estimates")[0]
    for tab, titles in {
        "diagnostics": ("Diagnostics", "Autocorrelation of the squared residuals"),
        "volatility": ("Returns against VaR at 99%", "Fitted volatility"),
        "distribution": ("QQ plot", "Density"),
    }.items():
        text, _plots = look_at(qtbot, page, tab)
        assert all(title in text for title in titles)
    _text, (plot,) = look_at(qtbot, page, "midas")
    assert all(name in plot.describe(QPointF(400, 100)) for name in ("GSVaR", "GLVaR", "QVaR"))


def test_several_series_are_compared_and_exported(qtbot, page, tmp_path, monkeypatch):
    dates, prices = made_up_prices()
    prices[300:, 2] /= 2
    choose(page, "normal")
    open_prices(qtbot, page, write_fund(tmp_path, dates, prices)[1])
    expected = stats.norm.ppf(0.99) * 100 * np.diff(np.log(prices), axis=0).std(axis=0, ddof=1)
    rows = page.outcome.comparison.model.table.rows
    assert page.outcome.comparison.isVisible()
    assert [row[2] for row in rows] == pytest.approx(expected)
    assert [row[0] for row in rows if row[1]] == ["CCC"]
    page.outcome.comparison.activated.emit(2)
    settle(qtbot, page)
    assert "Delta-normal on CCC" in visible_text(page) and "no split" in visible_text(page)

    monkeypatch.setattr(dialogs, "ask_save_file", lambda *arguments: tmp_path / "out.xlsx")
    click(qtbot, page, "Export to Excel")
    settle(qtbot, page)
    sheet = openpyxl.load_workbook(tmp_path / "out.xlsx")["Comparison"]
    exported = [row[2] for row in sheet.values if row[0] in ("AAA", "BBB", "CCC")]
    assert exported == pytest.approx(expected)


def test_a_change_marks_the_figures_until_they_are_fitted_again(qtbot, page, tmp_path):
    choose(page, "ewma")
    open_prices(qtbot, page, write_fund(tmp_path)[1])
    page.controls.options.editors["decay"].setValue(0.97)
    page.controls.test_days.setValue(70)
    assert "earlier choices" in visible_text(page)
    fit(qtbot, page)
    text = visible_text(page)
    assert "earlier choices" not in text and "Out of sample: failure rate" in text
    assert f"as of {made_up_prices()[0][-71]}" in text
    assert page.outcome.detail.examination.estimates.parameters == {"decay": 0.97}
    page.controls.test_days.setValue(5000)
    fit(qtbot, page)
    assert "all or none" in visible_text(page) and page.outcome.answer is None


def test_a_model_without_a_figure_gives_its_reason(qtbot, page, tmp_path):
    choose(page, "garch-t")
    open_prices(qtbot, page, write_fund(tmp_path, *made_up_prices(100))[1])
    assert "needs 250 days of trading, and the window has 99" in visible_text(page)


def test_a_money_funds_var_is_said_to_be_that_of_its_income(qtbot, page, shared):
    choose(page, "ewma")
    open_prices(qtbot, page, shared / "data" / "series" / "yuebao.csv")
    assert "risk of the income, not of the capital" in visible_text(page)
