from PySide6.QtCore import QPoint, Qt

from desktop.pages.models.series_list import SeriesList
from tests.support.window import click, show


def test_series_are_ticked_by_mouse_and_by_filter(qtbot):
    series = show(qtbot, SeriesList(), (300, 300))
    series.set_entries([("a", "Bank A"), ("b", "Oil B"), ("c", "Bank C")])
    assert series.ticked() == ["a"]

    box = series.list.visualRect(series.list.model().index(1, 0)).topLeft() + QPoint(10, 8)
    for expected in (["a", "b"], ["a"]):
        with qtbot.waitSignal(series.changed):
            qtbot.mouseClick(series.list.viewport(), Qt.MouseButton.LeftButton, pos=box)
        assert series.ticked() == expected

    series.filter.setText("bank")
    click(qtbot, series, "All")
    assert series.ticked() == ["a", "c"]
    series.set_entries([("c", "Bank C"), ("d", "Oil D")])
    assert series.ticked() == ["c"]
    click(qtbot, series, "None")
    assert series.ticked() == []
