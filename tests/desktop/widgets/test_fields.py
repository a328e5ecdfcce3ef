import datetime as dt
import re

import pytest
from PySide6.QtCore import QDate, QPoint, Qt
from PySide6.QtWidgets import QApplication, QDoubleSpinBox, QLineEdit

from desktop.widgets.basic import panel
from desktop.widgets.fields import DateBox, select_numbers_on_focus
from tests.support.window import show


@pytest.mark.parametrize("start", [QDate(2026, 12, 24), QDate(2020, 1, 31), QDate(2020, 2, 29)])
@pytest.mark.parametrize(
    "typed", ["2019-11-30", "2019-02-28", "2021-01-05", "20191231", "2019/1/5", "2024.2.29"]
)
def test_a_date_typed_over_the_old_one_is_taken_whole(qtbot, start, typed):
    box = show(qtbot, DateBox(start), (200, 30))
    box.lineEdit().selectAll()
    qtbot.keyClicks(box, typed)
    qtbot.keyClick(box, Qt.Key.Key_Return)
    assert box.chosen() == dt.date(
        *map(int, re.fullmatch(r"(....)\D?(\d\d?)\D?(.+)", typed).groups())
    )


def test_a_number_typed_after_a_click_replaces_the_old_one(qtbot):
    select_numbers_on_focus(QApplication.instance())
    first, box = QLineEdit(), QDoubleSpinBox(maximum=1e9)
    form = show(qtbot, panel(first, box), (300, 100))
    with qtbot.waitActive(form):
        form.activateWindow()
    first.setFocus()
    qtbot.mouseClick(box.lineEdit(), Qt.MouseButton.LeftButton, pos=QPoint(200, 8))
    qtbot.waitUntil(lambda: box.lineEdit().hasSelectedText())
    qtbot.keyClicks(box, "4500000")
    assert box.value() == 4_500_000
