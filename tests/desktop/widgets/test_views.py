import numpy as np
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtWidgets import QApplication, QLabel

from desktop.widgets import dialogs
from desktop.widgets.blocks_view import BlocksView
from desktop.widgets.chart_view import ChartView
from desktop.widgets.table_view import TableView
from reports.content.blocks import Chart, Column, Missing, Notice, Paragraph, Table, Trace
from tests.support.runs import AWKWARD
from tests.support.window import settle, show

TABLE = Table(
    "T",
    [Column("Code"), Column("VaR", "money")],
    [["000001", 9.5], ["=1+1", Missing("Too short.")], ["B", 1234.5678], ["A", -3.0]],
    total=["Total", 1241.0678],
)


def shown(view, column=0):
    return [view.model.text(row, column) for row in range(view.model.rowCount())]


def test_a_table_sorts_by_value_with_gaps_and_the_total_last(qtbot):
    view = show(qtbot, TableView(TABLE))
    view.view.sortByColumn(1, Qt.SortOrder.DescendingOrder)
    assert shown(view) == ["B", "000001", "A", "=1+1", "Total"]
    view.model.set_filter("0000")
    assert shown(view) == ["000001"]


def test_a_table_copies_unrounded_and_keeps_codes_and_formulas_as_text(qtbot):
    show(qtbot, TableView(TABLE)).copy_all()
    lines = QApplication.clipboard().text().splitlines()
    assert lines[:2] == ["Code\tVaR", '"=""000001"""\t9.5']
    assert lines[2:4] == ['"=""=1+1"""\tNo figure: Too short.', "B\t1234.5678"]


def test_no_label_reads_markup(qtbot):
    blocks = [kind for name in AWKWARD for kind in (Paragraph(name), Notice("good", name))]
    view = show(qtbot, BlocksView(blocks))
    labels = view.findChildren(QLabel)
    assert {label.textFormat() for label in labels} == {Qt.TextFormat.PlainText}
    assert set(AWKWARD) <= {label.text() for label in labels}


def test_a_chart_zooms_describes_and_saves(qtbot, tmp_path, monkeypatch):
    days = np.arange("2020-01-01", "2020-04-10", dtype="datetime64[D]")
    view = show(qtbot, ChartView(Chart("C", [Trace("VaR", days, np.arange(100.0))])))
    settle(qtbot, view)
    plot = view.plot
    assert plot.describe(QPointF(plot.width(), 50)) == "2020-04-09\nVaR: 99.00"
    qtbot.mousePress(plot, Qt.MouseButton.LeftButton, pos=QPoint(300, 50))
    qtbot.mouseRelease(plot, Qt.MouseButton.LeftButton, pos=QPoint(600, 50))
    settle(qtbot, view)
    assert 10 < np.ptp(plot.picture.x_range) < 40
    monkeypatch.setattr(dialogs, "ask_save_file", lambda *asked: tmp_path / "chart.png")
    plot.save()
    assert (tmp_path / "chart.png").read_bytes().startswith(b"\x89PNG")
