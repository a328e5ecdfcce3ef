import datetime as dt

import pytest
from PySide6.QtCore import QDate, Qt
from PySide6.QtWidgets import QAbstractSpinBox, QComboBox, QLineEdit, QPushButton

from desktop.pages.strategy.page import StrategyPage
from desktop.session import Session
from engine.intake.files import InputFile
from engine.strategy.assessment import PeerPrices, load_assessment
from engine.strategy.firms import add_firms
from engine.strategy.panel import add_experts, add_round
from reports.content.blocks import Table, Tiles
from tests.support.strategy import fill_in, firms_of, flat, made_up_run, planted, rated
from tests.support.strategy_page import (
    open_dialog,
    paste,
    pick,
    press,
    read_findings,
    start_typing,
    step,
    type_in,
)  # fmt: skip
from tests.support.window import settle, show, visible_text

#: What is left of 1366 × 730 beside the steps and under the header.
ROOM = (1170, 620)


@pytest.fixture
def opened(qtbot):
    def open_with(assessment, **restored):
        session = Session()
        session.restore(assessment=assessment, **restored)
        page = show(qtbot, StrategyPage(session), ROOM)
        settle(qtbot, page)
        return page

    return open_with


def answer(monkeypatch, dialog, value):
    monkeypatch.setattr(f"desktop.widgets.dialogs.{dialog}", lambda *_args: value)


def test_a_factor_is_added_named_moved_and_removed(qtbot, opened):
    page = opened(None)
    press(qtbot, page, "Start an assessment")
    press(qtbot, page, "Add an indicator")
    qtbot.keyClicks(page.factors.name, "Lawsuits\r")
    pick(qtbot, page, page.factors.better, "Lower")
    pick(qtbot, page, page.factors.group, "Economy")
    added = page.session.assessment.factors[-1]
    assert (added.name, added.parent, added.more_is_better) == ("Lawsuits", "economy", False)
    press(qtbot, page, "Remove", page.factors)
    assert added not in page.session.assessment.factors
    press(qtbot, page, "Undo")
    assert added in page.session.assessment.factors


def test_a_refused_name_stays_in_its_field(qtbot, opened):
    page = opened(flat("a", "b"))
    page.factors.name.selectAll()
    qtbot.keyClicks(page.factors.name, "b\r")
    settle(qtbot, page)
    assert "already a factor called b" in visible_text(page) and page.factors.name.text() == "b"


def test_ratings_are_clicked_typed_and_pasted(qtbot, opened):
    page = opened(flat("a", "b", "c"))
    delphi = step(qtbot, page, 2)
    press(qtbot, page, "Start the first round")
    for rating in "5415":
        press(qtbot, page, rating, delphi)
    type_in(qtbot, page, delphi.grid, (1, 1), "4")
    assert "E02 has left 1 of 3 ratings blank" in visible_text(page)
    delphi.grid.go_to((2, 1))
    paste(qtbot, page, delphi.grid, [[2]])
    ratings = page.session.assessment.delphi.rounds[0].ratings
    assert ratings == {"E01": {"a": 5, "b": 4, "c": 1}, "E02": {"a": 5, "b": 4, "c": 2}}
    assert "Kendall's W is 1.000" in visible_text(page)
    assert delphi.grid.field_at((2, 7)).text == "Dropped: mean under 3.5"


def test_a_rating_off_the_scale_stays_and_is_named(qtbot, opened):
    page = opened(rated((5, 4), (5, 4)))
    delphi = step(qtbot, page, 2)
    type_in(qtbot, page, delphi.grid, (1, 0), "44")
    assert "expert E01 rated B as “44”" in visible_text(page)
    assert delphi.grid.field_at((1, 0)).text == "44" and "✕" in page.tabs.tabText(1)


def test_half_typed_text_outlives_a_refresh_and_the_closing_of_the_window(qtbot, opened):
    page = opened(flat("a").replace(latest=firms_of(X={"a": 1})))
    editor = start_typing(qtbot, step(qtbot, page, 4).grid, (0, 3), "12")
    page.session.update_settings(window=300)
    settle(qtbot, page)
    assert editor.text() == "12"
    page.close()
    assert page.session.assessment.latest.firms[0].values == {"a": 12}


def test_the_mirror_fills_itself_and_the_worst_pair_is_pointed_at(qtbot, opened):
    page = opened(flat("a", "b", "c", "d", experts=1))
    fahp = step(qtbot, page, 3)
    for choice in fahp.answers.values():
        pick(qtbot, page, choice, "equally")
    assert "are consistent" in visible_text(page) and fahp.grid.field_at((0, 4)).text == "0.2500"
    type_in(qtbot, page, fahp.grid, (3, 1), "0.1")
    assert fahp.grid.field_at((1, 3)).text == "0.9"
    assert fahp.answers["b", "d"].currentText() == "extremely more important"
    assert "Look again at B against D" in visible_text(page)
    assert fahp.grid.field_at((1, 4)).text == "0.2833"


def test_a_refused_judgement_stays_in_its_cell(qtbot, opened):
    page = opened(flat("a", "b", experts=1))
    fahp = step(qtbot, page, 3)
    type_in(qtbot, page, fahp.grid, (0, 1), "7")
    assert fahp.grid.field_at((0, 1)).text == "7" and "E01 compared A with B" in visible_text(page)
    paste(qtbot, page, fahp.grid, [[0.5, 0.7], [0.4, 0.5]])
    assert "does not mirror" in visible_text(page) and not page.session.assessment.judgements
    paste(qtbot, page, fahp.grid, [[0.5, 0.7], [0.3, 0.5]])
    assert fahp.answers["a", "b"].currentText() == "clearly more important"
    pick(qtbot, page, fahp.scale, "Triangular")
    assert fahp.grid.field_at((1, 0)).text == "1/6, 1/5, 1/4"


def test_questionnaires_go_out_and_come_back(qtbot, opened, monkeypatch, tmp_path):
    page = opened(add_round(flat("a", "b", experts=2)))
    step(qtbot, page, 2)
    answer(monkeypatch, "ask_folder", tmp_path)
    answer(monkeypatch, "inform", None)
    press(qtbot, page, "Export questionnaires")
    press(qtbot, page, "Choose a folder", open_dialog(page))
    first, second = sorted(tmp_path.iterdir())
    answer(monkeypatch, "ask_files", [fill_in(first, [5, 4]), fill_in(second, [5])])
    press(qtbot, page, "Import answers")
    assert "row 7, column D: Round 1: expert E02 has left 1" in read_findings(qtbot, page)
    assert page.delphi.grid.field_at((1, 0)).text == "4"


def test_firms_are_typed_and_ranked(qtbot, opened):
    page = opened(flat("a"))
    scores = step(qtbot, page, 4)
    for code in ("X", "Y", "Z"):
        qtbot.keyClicks(scores.code, code)
        press(qtbot, page, "Add the firm")
    scores.grid.go_to((0, 3))
    paste(qtbot, page, scores.grid, [[1], [2]])
    assert "Firm Z has none" in visible_text(page)
    pick(qtbot, page, scores.view, "Ranking")
    assert [row[:3] for row in scores.ranking.model.table.rows] == [(1, "Y", 1), (2, "X", -1)]


def test_a_sheet_that_is_refused_keeps_its_dialog_and_choices(qtbot, opened, tmp_path):
    page = opened(flat("a"))
    (tmp_path / "own.csv").write_text("code,when,size\nX,2020,1\nX,2023,2\nY,2023,3\n", "utf-8")
    step(qtbot, page, 4)
    page.accept_files([tmp_path / "own.csv"])
    settle(qtbot, page)
    dialog = open_dialog(page)
    pick(qtbot, page, dialog.columns["a"], "size")
    press(qtbot, page, "Import", dialog)
    assert "row 3, column code: Firm X has a second row" in visible_text(dialog)
    pick(qtbot, page, dialog.year, "when")
    press(qtbot, page, "Import", dialog)
    assert page.session.assessment.latest == firms_of(dt.date(2023, 12, 31), X={"a": 2}, Y={"a": 3})


def test_typing_during_a_slow_import_is_kept(qtbot, opened):
    page = opened(flat("a"))
    page.form.edit_slowly("", lambda a, _progress: (add_firms(a, "latest", {"X": ""}), None), id)
    page.form.edit(lambda assessment: add_experts(assessment, 1))
    settle(qtbot, page)
    assert page.session.assessment.experts and page.session.assessment.latest.firms


def test_the_calibration_follows_the_periods_and_says_what_it_lacks(qtbot, opened):
    page = opened(planted(12))
    assert any(isinstance(block, Table) for block in page.result.blocks.blocks)
    calibration = step(qtbot, page, 5)
    assert "On these 12 firms" in visible_text(page)
    calibration.days[3].setDate(QDate(2018, 3, 1))
    settle(qtbot, page)
    assert "at least 10 peers" in visible_text(page)
    press(qtbot, page, "Remove the prices")
    assert page.session.assessment.peers == PeerPrices() and "peers' prices" in visible_text(page)


def test_an_ambiguous_price_file_opens_the_import_dialog(qtbot, opened, tmp_path):
    page = opened(flat("a").replace(latest=firms_of(AAA={"a": 1})))
    (tmp_path / "p.csv").write_text(
        "date,AAA,BBB\n01/01/2020,1,2\n02/02/2020,2,3\n03/04/2021,3,4\n", "utf-8"
    )
    step(qtbot, page, 5)
    page.accept_files([tmp_path / "p.csv"])
    settle(qtbot, page)
    dialog = open_dialog(page)
    (order,) = [c for c in dialog.findChildren(QComboBox) if c.findData("dmy") >= 0]
    pick(qtbot, page, order, order.itemText(order.findData("dmy")))
    press(qtbot, page, "Import", dialog)
    assert page.session.assessment.peers.dates[-1] == dt.date(2021, 4, 3)


def test_a_cancelled_calibration_waits_to_be_asked_again(qtbot, opened):
    page = opened(planted(12))
    calibration = step(qtbot, page, 5)
    page.session.tasks.start("", lambda progress: [progress.step(0) for _ in iter(int, 1)], id)
    page.form.edit(lambda assessment: assessment.replace(moved="shape"))
    calibration.refresh()
    page.session.tasks.cancel()
    settle(qtbot, page)
    assert "was stopped" in visible_text(page)
    press(qtbot, page, "Calibrate", calibration)
    assert "On these 12 firms" in visible_text(page)


def test_an_assessment_is_saved_removed_and_brought_back(qtbot, opened, monkeypatch, tmp_path):
    page = opened(rated((5, 4), (5, 4)))
    qtbot.keyClicks(page.title, "2024")
    kept = page.session.assessment
    answer(monkeypatch, "ask_save_file", tmp_path / "a.json")
    answer(monkeypatch, "ask_file", tmp_path / "a.json")
    answer(monkeypatch, "confirm", True)
    press(qtbot, page, "Save a copy")
    assert load_assessment(tmp_path / "a.json") == kept and kept.title == "2024"
    for again in ("Bring back", "Open an assessment"):
        press(qtbot, page, "Remove the assessment")
        assert page.session.assessment is None
        press(qtbot, page, again)
        assert page.session.assessment == kept


def test_a_past_run_fits_the_screen_is_labelled_and_cannot_be_edited(qtbot, opened):
    inputs, result = made_up_run()
    page = opened(inputs.assessment, settings=result.settings, result=result, read_only=True)
    assert isinstance(page.result.blocks.blocks[0], Tiles)
    for number in range(1, 7):
        shown = step(qtbot, page, number)
        assert (page.width(), page.height()) == ROOM
        enabled = [
            b.text() for b in shown.findChildren(QPushButton) if b.isVisible() and b.isEnabled()
        ]
        assert set(enabled) <= {"Export questionnaires…", "Save a template…"}
    for kind in (QComboBox, QAbstractSpinBox, QLineEdit):
        inputs_ = [
            w for w in page.findChildren(kind) if not isinstance(w.parent(), QAbstractSpinBox)
        ]
        assert all(w.accessibleName() for w in inputs_ if not w.objectName().startswith("qt_"))
    grid = step(qtbot, page, 2).grid
    grid.go_to((0, 0))
    qtbot.keyClick(grid, Qt.Key.Key_1)
    grid.fill("")
    assert page.session.assessment is inputs.assessment


def test_a_report_without_its_inputs_still_shows_the_trail(opened):
    page = opened(None, result=made_up_run()[1], read_only=True)
    assert "Delphi round 2" in visible_text(page)


def test_the_form_follows_the_day_of_new_files_and_not_of_the_outdated_result(qtbot, opened):
    inputs, result = made_up_run()
    page = opened(inputs.assessment, result=result)
    assert page.form.steps.as_of == result.as_of
    prices = b"date,AAA,OTHER\n2022-06-29,10,5\n2022-06-30,11,6\n2022-07-01,,7\n"
    holdings = InputFile("holdings", "holdings.csv", b"code,quantity\nAAA,100\n")
    page.session.set_files([holdings, InputFile("prices", "prices.csv", prices)])
    settle(qtbot, page)
    assert page.form.steps.as_of == dt.date(2022, 6, 30)
    step(qtbot, page, 6)
    assert "after the as-of date" in visible_text(page)
