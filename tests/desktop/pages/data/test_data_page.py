import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu

from desktop.pages.data.decision_dialog import DecisionDialog
from desktop.pages.data.import_dialog import ImportDialog, review
from desktop.pages.data.page import DataPage
from desktop.session import Session
from desktop.shell.steps import status_of
from desktop.widgets import dialogs
from engine.quality.settings import Decision
from tests.support.intake import confirm_import, open_dialog, text_file, walk, weekdays, wide_csv
from tests.support.window import click, settle, show, visible_text

DAYS = weekdays(300)
SPLIT = np.where(np.arange(300) < 200, 1, 0.5)
PRICES = wide_csv(DAYS, AAA=walk(300, 1) * SPLIT, BBB=walk(300, 2) * SPLIT, IDX=walk(300, 3))
ODD = "Papier;Frei\nAAA;1.200\nBBB;300\n"


@pytest.fixture
def page(qtbot):
    page = show(qtbot, DataPage(Session()))
    yield page
    page.session.tasks.shut_down()


@pytest.fixture
def drop(page, tmp_path):
    def drop(**texts):
        for name, text in texts.items():
            (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
        page.accept_files([tmp_path / f"{name}.csv" for name in texts])

    return drop


def pick(combo, text):
    combo.setCurrentIndex(combo.findText(text))
    combo.activated.emit(combo.currentIndex())


def decide(qtbot, page, button, fill=lambda dialog: None):
    click(qtbot, page, f"{button}…")
    dialog = open_dialog(qtbot, page, DecisionDialog)
    fill(dialog)
    click(qtbot, dialog, button)
    settle(qtbot, page)


def test_files_are_chosen_recognised_and_imported(qtbot, page, tmp_path, monkeypatch):
    assert "Start with Add files" in visible_text(page)
    (tmp_path / "a.csv").write_text(PRICES, encoding="utf-8")
    (tmp_path / "b.csv").write_text("Code,Name,Quantity\nIDX,<b>x =1+1 A&B,5\n", encoding="utf-8")
    monkeypatch.setattr(dialogs, "ask_files", lambda *_: sorted(tmp_path.iterdir()))
    click(qtbot, page, "Add files")
    confirm_import(qtbot, page)
    assert [(file.role, file.name) for file in page.session.files] == [
        ("prices", "a.csv"),
        ("holdings", "b.csv"),
    ]
    assert "The data is ready" in visible_text(page) and "100.0%" in visible_text(page)
    assert page.positions.table.model.text(0, 1) == "<b>x =1+1 A&B"


def test_guesses_are_corrected_and_remembered(qtbot, page, drop):
    drop(november=ODD)
    dialog = open_dialog(qtbot, page, ImportDialog)
    assert "No column of quantities" in visible_text(
        dialog
    ) and "cannot be imported" in visible_text(dialog)
    dialog.sheet.view.horizontalHeader().sectionClicked.emit(1)
    menu = dialog.sheet.findChild(QMenu)
    next(action for action in menu.actions() if action.text() == "Quantity").trigger()
    menu.close()
    settle(qtbot, page)
    # The next doubt is shown at its cell.
    assert dialog.sheet.view.currentIndex().data() == "✕ 1.200"
    pick(dialog.form.fields["decimal"], "1.234,56")
    confirm_import(qtbot, page)
    assert "Now add the prices" in visible_text(page)

    drop(december=ODD.replace("300", "7"), prices=PRICES)
    assert "earlier corrections" in visible_text(open_dialog(qtbot, page, ImportDialog))
    confirm_import(qtbot, page)
    assert [file.name for file in page.session.files] == ["december.csv", "prices.csv"]
    assert [p.quantity for p in page.session.inputs.holdings.positions] == [1200, 7]


def test_a_file_is_left_out_and_cancel_changes_nothing(qtbot, page, drop):
    drop(prices=PRICES, junk="")
    dialog = open_dialog(qtbot, page, ImportDialog)
    assert "holds no data" in visible_text(dialog)
    click(qtbot, dialog, "Leave this file out")
    confirm_import(qtbot, page)
    drop(other=PRICES)
    dialog = open_dialog(qtbot, page, ImportDialog)
    pick(dialog.form.fields["content"], "Yield in percent")
    click(qtbot, dialog, "Cancel")
    settle(qtbot, page)
    assert [file.name for file in page.session.files] == ["prices.csv"]


def test_one_correction_serves_a_folder(qtbot, page, drop):
    text = "Date,Close\n01/02/2019,1.5\n01/03/2019,1.6\n"
    drop(AAA=text, BBB=text)
    dialog = open_dialog(qtbot, page, ImportDialog)
    pick(dialog.form.fields["date_order"], "12/31/2019")
    click(qtbot, dialog, "Use for all like it")
    confirm_import(qtbot, page)
    assert [file.choices.date_order for file in page.session.files] == ["mdy", "mdy"]


def test_what_blocks_a_run_and_what_is_doubtful_are_decided_by_mouse(qtbot, page, drop):
    drop(holdings="Code,Value\nAAA,100\nBBB,100\nNEW,100\nOLD,100\n", prices=PRICES)
    confirm_import(qtbot, page)
    assert "Errors that stop the calculation: 2" in visible_text(page) and page.session.blocked

    def choose_index(dialog):
        row = dialog.series.visualRect(dialog.series.model().index(2, 0))
        qtbot.mouseClick(dialog.series.viewport(), Qt.MouseButton.LeftButton, pos=row.center())
        qtbot.keyClicks(dialog.reason, "Just listed")

    decide(qtbot, page, "Use a proxy", choose_index)
    decide(qtbot, page, "Exclude")
    click(qtbot, page, "Select all like it")
    decide(qtbot, page, "Adjust")
    day = DAYS[200].item()
    assert page.session.settings.data.decisions == (
        Decision(instrument="NEW", action="proxy", series="IDX", note="Just listed"),
        Decision(instrument="OLD", action="exclude"),
        Decision(instrument="AAA", action="adjust", code="corporate-action", date=day),
        Decision(instrument="BBB", action="adjust", code="corporate-action", date=day),
    )
    assert [finding.code for finding in page.survey.open] == ["unadjusted"]
    assert status_of("data", page.session).label == "To decide: 1"
    decide(qtbot, page, "Accept")
    assert "The data is ready" in visible_text(page) and "75.0%" in visible_text(page)
    assert status_of("data", page.session).level == "good"

    page.tabs.setCurrentWidget(page.decided)
    page.decided.table.view.selectRow(2)
    click(qtbot, page, "Undo the decision")
    settle(qtbot, page)

    def by_ratio(dialog):
        assert "dividends still count as losses" in visible_text(dialog)
        dialog.by_value.click()

    decide(qtbot, page, "Adjust", by_ratio)
    assert page.session.settings.data.decisions[-1].value == 2


def test_a_setting_on_another_page_lifts_the_block(qtbot, page):
    page.session.set_files([text_file("Code,Weight\nIDX,100%\n", "holdings"), text_file(PRICES)])
    settle(qtbot, page)
    assert page.session.blocked
    page.hide()
    page.session.update_settings(nav=1e6)
    settle(qtbot, page)
    assert not page.session.blocked


def test_a_missing_price_must_be_typed_in(qtbot, page):
    page.session.set_files([text_file("Code,Qty\nNEW,10\n", "holdings"), text_file(PRICES)])
    proxy = Decision(instrument="NEW", action="proxy", series="IDX")
    page.session.update_settings(data=page.session.settings.data.deciding([proxy]))
    settle(qtbot, page)

    def enter(dialog):
        with pytest.raises(AssertionError, match="disabled"):
            click(qtbot, dialog, "Adjust")
        dialog.value.selectAll()
        qtbot.keyClicks(dialog.value, "20.5")

    decide(qtbot, page, "Adjust", enter)
    assert page.session.settings.data.decisions[-1].value == 20.5 and not page.session.blocked


def test_a_loaded_file_is_reviewed_and_removed(qtbot, page):
    page.session.set_files(
        [text_file("Code,Qty,Free\nIDX,1,2\n", "holdings"), text_file(PRICES, name="p.csv")]
    )
    settle(qtbot, page)
    page.tabs.setCurrentWidget(page.file_list)
    page.file_list.table.view.selectRow(0)
    click(qtbot, page, "Review the file")
    sheet = open_dialog(qtbot, page, ImportDialog).sheet
    sheet.view.setCurrentIndex(sheet.view.model().index(0, 2))
    pick(sheet.role, "Quantity")
    confirm_import(qtbot, page)
    assert page.session.inputs.holdings.positions[0].quantity == 2
    page.file_list.table.view.selectRow(1)
    click(qtbot, page, "Remove")
    assert [file.role for file in page.session.files] == ["holdings"]


def test_other_pages_get_the_corrected_file_back(qtbot, page):
    taken = []
    review(page, page.session, text_file("date,pnl,X\n2019-12-31,1,2\n", "reported"), taken.append)
    sheet = open_dialog(qtbot, page, ImportDialog).sheet
    sheet.view.setCurrentIndex(sheet.view.model().index(0, 2))
    pick(sheet.role, "VaR")
    confirm_import(qtbot, page)
    assert taken[0].choices.columns == {"X": "var"} and not page.session.files


def test_a_read_only_view_offers_no_edits(qtbot, page):
    page.session.restore(
        [text_file("Code,Qty\nAAA,1\n", "holdings"), text_file(PRICES)], read_only=True
    )
    settle(qtbot, page)
    assert len(page.open.findings) == 1
    for text in ("Add files", "Accept", "Exclude"):
        with pytest.raises(AssertionError, match="disabled"):
            click(qtbot, page, text)


def test_a_template_is_saved(qtbot, page, tmp_path, monkeypatch):
    monkeypatch.setattr(dialogs, "ask_save_file", lambda *_: tmp_path / "t.xlsx")
    monkeypatch.setattr(dialogs, "inform", lambda *_: None)
    page.findChild(QMenu).actions()[0].trigger()
    settle(qtbot, page)
    assert (tmp_path / "t.xlsx").read_bytes().startswith(b"PK")
