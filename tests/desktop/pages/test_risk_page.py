import datetime as dt

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractSpinBox, QComboBox, QDialog

from desktop.pages.risk.page import RiskPage
from desktop.session import Session
from engine.intake.files import open_files
from engine.portfolio.settings import Shock
from engine.regulation.settings import HouseLimit
from engine.settings import Settings
from reports.content.blocks import Table
from reports.content.formats import money
from tests.support.runs import write_fund
from tests.support.window import click, settle, show, visible_text

QUICK = Settings(models=("historical", "normal"), backtest={"days": 20})


@pytest.fixture
def page(qtbot, tmp_path):
    holdings, prices = write_fund(tmp_path)
    lines = ["Code,Name,Quantity,Sector", "AAA,<b>x,40000,Banks", "BBB,Beta,-9000,Oil"]
    holdings.write_text("\n".join(lines), encoding="utf-8")
    session = Session()
    files = [*open_files(holdings, "holdings"), *open_files(prices, "prices")]
    session.restore(files, QUICK.replace(base_currency="CNY"))
    page = show(qtbot, RiskPage(session))
    settle(qtbot, page)
    yield page
    session.tasks.shut_down()


def calculate(qtbot, page):
    page.session.calculate()
    settle(qtbot, page)
    return page.session.result


def open_tab(qtbot, page, title):
    bar = page.tabs.tabBar()
    index = [bar.tabText(each) for each in range(bar.count())].index(title)
    qtbot.mouseClick(bar, Qt.MouseButton.LeftButton, pos=bar.tabRect(index).center())
    settle(qtbot, page)


def type_in(qtbot, field, text):
    line = field.lineEdit() if isinstance(field, QComboBox) else field
    line.selectAll()
    qtbot.keyClicks(field, text)


def dialog_of(page):
    (dialog,) = [each for each in page.findChildren(QDialog) if each.isVisible()]
    return dialog


def tables(view):
    return {block.title: block for block in view.blocks if isinstance(block, Table)}


def test_the_warnings_of_page_one_and_every_finding_are_shown(qtbot, page):
    page.session.update_settings(models=("historical", "garch-t"), window=60)
    result = calculate(qtbot, page)
    assert any(finding.severity == "warning" for finding in result.findings)
    assert "Further warnings" in visible_text(page.overview)
    open_tab(qtbot, page, "Findings")
    shown = [row[2] for row in tables(page.findings)["Findings"].rows]
    assert shown == [str(finding.message) for finding in result.findings]


def test_the_page_offers_the_settings_first_and_then_leads_with_the_figure(qtbot, page):
    assert "Press Calculate" in visible_text(page)
    assert page.tabs.currentWidget() is page.settings
    result = calculate(qtbot, page)
    assert page.tabs.currentWidget() is page.overview
    assert money(result.headline.var, "CNY") in visible_text(page.headline)
    page.session.update_settings(window=100)
    settle(qtbot, page)
    assert "out of date" in visible_text(page)
    open_tab(qtbot, page, "Change")
    assert "no previous report" in visible_text(page)


def test_typed_settings_reach_the_session_and_bad_ones_do_not(qtbot, page):
    general, session = page.settings.show_part("general"), page.session
    type_in(qtbot, general.confidences, "97.5%, 99.9")
    type_in(qtbot, general.horizons, "20; 1")
    type_in(qtbot, general.nav, "1234567.5")
    type_in(qtbot, general.days, "300")
    type_in(qtbot, general.currency, "usd")
    general.as_of.automatic.click()
    general.as_of.day.setDate(dt.date(2021, 12, 31))
    expected = QUICK.replace(
        confidences=(0.975, 0.999),
        horizons=(20, 1),
        nav=1234567.5,
        window=300,
        base_currency="USD",
        as_of=dt.date(2021, 12, 31),
    )
    assert session.settings == expected
    type_in(qtbot, general.confidences, "0.99")
    assert session.settings == expected
    assert "Not applied. Give percentages above 50" in visible_text(page)
    session.restore()
    settle(qtbot, page)
    assert (general.nav.get(), general.as_of.get(), general.currency.get()) == (None, None, None)
    assert general.confidences.currentText() == "99, 97.5, 95"


def test_choosing_models_keeps_strategic_var_and_stores_options(qtbot, page):
    page.session.update_settings(models=("historical", "normal", "gh-svar"))
    form = page.settings.show_part("models")
    settle(qtbot, page)
    form.official.setCurrentText("EWMA (RiskMetrics)")
    settle(qtbot, page)
    form.models.findItems("Delta-normal", Qt.MatchFlag.MatchExactly)[0].setCheckState(
        Qt.CheckState.Unchecked
    )
    form.models.setCurrentItem(form.models.findItems("EWMA", Qt.MatchFlag.MatchStartsWith)[0])
    form.options.editors["decay"].setValue(0.97)
    assert page.session.settings.models == ("ewma", "historical", "gh-svar")
    assert page.session.settings.model_options == {"ewma": {"decay": 0.97}}


def test_contributions_by_any_column(qtbot, page):
    result = calculate(qtbot, page)
    open_tab(qtbot, page, "Contributions")
    assert tables(page.contributions.view)["VaR by position, in CNY"].rows[0][:2] == ["AAA", "<b>x"]
    page.contributions.by.setCurrentText("Sector")
    page.contributions.measure.setCurrentText("ES")
    rows = tables(page.contributions.view)["ES by Sector, in CNY"].rows
    assert [row[0] for row in rows] == ["Banks", "Oil"]
    assert sum(row[2] for row in rows) == pytest.approx(result.headline.es)


def test_what_if_shows_the_var_without_a_position_and_changes_nothing(qtbot, page):
    result, tab = calculate(qtbot, page), page.what_if
    open_tab(qtbot, page, "What if")
    click(qtbot, page, "Try the trade")
    settle(qtbot, page)
    without = result.analysis.contributions.positions.lines[1].var.standalone
    assert money(without, "CNY") in visible_text(tab)
    type_in(qtbot, tab.instrument, "ZZZ")
    tab.instrument.completer().popup().hide()
    click(qtbot, page, "Try the trade")
    settle(qtbot, page)
    assert "ZZZ is neither held nor in the prices" in visible_text(tab)
    click(qtbot, page, "Undo the last")
    assert "VaR after the trades" not in visible_text(tab)
    assert page.session.result is result and not page.session.stale


def test_a_scenario_is_built_changed_and_removed_by_mouse(qtbot, page):
    calculate(qtbot, page)
    open_tab(qtbot, page, "Stress")
    click(qtbot, page, "Edit the scenarios")
    click(qtbot, page, "Add a shock")
    dialog = dialog_of(page)
    click(qtbot, dialog, "OK")
    assert "Give the scenario a name." in visible_text(dialog)
    type_in(qtbot, dialog.scenario, "Bank run")
    dialog.target.setCurrentText("A group")
    type_in(qtbot, dialog.amount, "-25")
    click(qtbot, dialog, "OK")
    (scenario,) = page.session.settings.analysis.scenarios
    assert scenario.shocks == (Shock(target="group", column="Sector", name="Banks", size=-0.25),)
    result = calculate(qtbot, page)
    open_tab(qtbot, page, "Stress")
    assert (
        tables(page.stress)["Scenarios, in CNY"].rows[0][3] == -0.25 * result.positions[0].exposure
    )
    open_tab(qtbot, page, "Settings")
    click(qtbot, page, "Change…")
    dialog = dialog_of(page)
    assert dialog.entry() == ("Bank run", scenario.shocks[0])
    dialog.target.setCurrentText("Yields")
    click(qtbot, dialog, "OK")
    assert page.session.settings.analysis.scenarios[0].shocks == (Shock(target="yield", size=0.01),)
    click(qtbot, page, "Remove")
    assert page.session.settings.analysis.scenarios == ()


def test_a_period_must_run_forward(qtbot, page):
    page.settings.show_part("stress")
    click(qtbot, page, "Add a period")
    dialog = dialog_of(page)
    type_in(qtbot, dialog.name, "Spring")
    dialog.end.put(dt.date(2020, 4, 1))
    click(qtbot, dialog, "OK")
    assert "must end after it starts" in visible_text(dialog)
    dialog.start.put(dt.date(2020, 3, 2))
    click(qtbot, dialog, "OK")
    assert calculate(qtbot, page).analysis.stress.replays[0].name == "Spring"


def test_a_regime_a_reference_and_a_limit_lead_to_a_breach(qtbot, page):
    form = page.settings.show_part("rules")
    form.regime.setCurrentText("UCITS (CESR/10-788)")
    settle(qtbot, page)
    assert "99% over 20 days" in visible_text(page)
    click(qtbot, page, "Add a series")
    dialog_of(page).series.setCurrentIndex(2)
    click(qtbot, dialog_of(page), "OK")
    click(qtbot, page, "Add a limit")
    dialog = dialog_of(page)
    click(qtbot, dialog, "OK")
    assert "Give a limit above zero." in visible_text(dialog)
    dialog.scope.setCurrentText("Sector")
    dialog.unit.setCurrentText("Share of NAV")
    type_in(qtbot, dialog.limit, "0.5")
    click(qtbot, dialog, "OK")
    rules = page.session.settings.rules
    assert rules.reference == {"CCC": 1}
    assert rules.limits == (HouseLimit(limit=0.005, unit="nav", column="Sector", group="Banks"),)
    assert form.limits.dialog(rules.limits[0]).entry() == rules.limits[0]
    calculate(qtbot, page)
    assert "✕ Breach" in visible_text(page.headline)
    assert page.overview.blocks[0].text.startswith("Breach. House limit: VaR (99%, 1-day) of Banks")


def test_a_past_run_is_read_only_and_every_input_has_a_name(qtbot, page):
    page.session.show_run(calculate(qtbot, page))
    open_tab(qtbot, page, "What if")
    assert not page.what_if.instrument.isEnabled()
    for topic in ("general", "models", "stress", "rules"):
        page.settings.show_part(topic)
    fields = [*page.settings.findChildren(QAbstractSpinBox), *page.settings.findChildren(QComboBox)]
    fields = [field for field in fields if not field.objectName().startswith("qt_")]
    assert len(fields) > 12
    assert all(field.accessibleName() and not field.isEnabled() for field in fields)
