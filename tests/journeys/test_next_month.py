"""The bank fund in November and December 2019, with a trade between them."""

import json

import numpy as np
import openpyxl
import pandas as pd
import pypdf
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPushButton, QTabWidget

from desktop.files.next_month_dialog import NextMonthDialog
from desktop.pages.backtest.exceptions import ExceptionsTab
from engine.intake.files import open_files
from tests.support.commands import results, tailmark
from tests.support.signing import answer_signer, key
from tests.support.window import click, go_to, open_window, settle
from tests.support.workspace import answer, choose_in_file_menu

NOVEMBER, DECEMBER = "2019-11-29", "2019-12-31"
EXPLANATION = "Tariff news hit all banks"


class Fund:
    """In December the fund sold 300,000 China Merchants and bought all of its Ping An."""

    def __init__(self, banks, folder):
        self.prices = pd.read_csv(banks / "adjusted_close.csv", index_col=0).loc["2017":]
        self.december = pd.read_csv(banks / "holdings.csv", dtype={"Code": str}, index_col=0)
        self.november = self.december.drop("000001")
        self.november.loc["600036", "Quantity"] += 300_000
        self.folder = folder
        self.november.to_csv(folder / "holdings-11.csv")
        self.december.to_csv(folder / "holdings-12.csv")
        self.prices.loc[:NOVEMBER].to_csv(folder / "prices-11.csv")
        self.prices.loc["2019-12":].to_csv(folder / "prices-12.csv")

    def var(self, holdings, day):
        """One-day historical VaR at 99% over 250 days, without the engine."""
        prices = self.prices.loc[:day, holdings.index].ffill()
        pnl = prices.pct_change().iloc[-250:] @ (holdings["Quantity"] * prices.iloc[-1])
        return -np.quantile(pnl, 0.01)


def calculate(qtbot, window):
    settle(qtbot, window)
    click(qtbot, window.header, "Calculate")
    settle(qtbot, window)


def explain_the_first_exception(qtbot, window):
    page = go_to(qtbot, window, "backtest")
    tab = page.findChild(ExceptionsTab)
    next(tabs for tabs in page.findChildren(QTabWidget) if tabs.indexOf(tab) >= 0).setCurrentWidget(
        tab
    )
    settle(qtbot, window)
    qtbot.keyClicks(tab.editor, EXPLANATION)
    qtbot.keyClick(tab.editor, Qt.Key.Key_Return)


def sign(qtbot, window):
    click(qtbot, go_to(qtbot, window, "report"), "Sign and export")
    settle(qtbot, window)
    qtbot.waitUntil(lambda: "is signed" in window.workspace.banner.text, timeout=60_000)
    return window.session.report.folder


def start_december(qtbot, window, monkeypatch, folder):
    click(qtbot, window.workspace.banner, "Next month")
    dialog = window.findChild(NextMonthDialog)
    choosers = [each for each in dialog.findChildren(QPushButton) if each.text() == "Choose files…"]
    for chooser, name in zip(choosers, ("holdings-12.csv", "prices-12.csv"), strict=True):
        answer(monkeypatch, ask_files=[folder / name])
        qtbot.mouseClick(chooser, Qt.MouseButton.LeftButton)
        qtbot.waitUntil(lambda: not dialog.tasks.busy, timeout=60_000)
    click(qtbot, dialog, "Start the month")


def test_november_then_december(qtbot, shared, tmp_path, monkeypatch):
    fund, path = Fund(shared / "data" / "banks", tmp_path), tmp_path / "银行 fund.tailmark"
    answer_signer(monkeypatch, key())
    answer(monkeypatch, ask_folder=tmp_path, ask_save_file=path)

    window = open_window(qtbot)
    holdings = open_files(tmp_path / "holdings-11.csv", "holdings")
    window.session.set_files(holdings + open_files(tmp_path / "prices-11.csv", "prices"))
    window.session.update_settings(models=("historical",), confidences=(0.99,), window=250)
    calculate(qtbot, window)
    explain_the_first_exception(qtbot, window)
    november = sign(qtbot, window)
    choose_in_file_menu(window, "Save As")
    window.close()

    window = open_window(qtbot)
    window.workspace.start(path)
    start_december(qtbot, window, monkeypatch, tmp_path)
    calculate(qtbot, window)
    december = sign(qtbot, window)

    before, now = results(november), results(december)
    assert (before["as_of"], now["as_of"]) == (NOVEMBER, DECEMBER)
    assert now["change"]["previous_run"] == before["run_id"]
    then, traded = fund.var(fund.november, NOVEMBER), fund.var(fund.december, NOVEMBER)
    today, split = fund.var(fund.december, DECEMBER), now["change"]["split"]
    published = json.loads((shared / "data" / "banks" / "expected.json").read_bytes())["risk"]
    assert round(today, 2) in [each["var"] for each in published]
    by_hand = {"method": 0, "positions": traded - then, "market": today - traded}
    assert split == pytest.approx(by_hand, abs=1e-6)
    change = now["risk"][0]["var"] - before["risk"][0]["var"]
    assert sum(split.values()) == pytest.approx(change, abs=1e-8)

    pages = pypdf.PdfReader(december / "report.pdf").pages
    assert EXPLANATION in " ".join(" ".join(page.extract_text() for page in pages).split())
    book = openpyxl.load_workbook(december / "report.xlsx")
    assert any(EXPLANATION in row for sheet in book for row in sheet.iter_rows(values_only=True))

    signed = [str(run.record.as_of) for run in window.workspace.months.history if run.in_force]
    assert signed == [NOVEMBER, DECEMBER]
    (tmp_path / "signer.cer").write_bytes(key().certificate_pem)
    for report in (november, december):
        checks = ("--trust", tmp_path / "signer.cer", "--workspace", path, "--recompute")
        assert tailmark("verify", report, *checks).status == 0
