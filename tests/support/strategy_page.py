"""Using the Strategy page as an officer would."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QDialog

from desktop.widgets.table_view import TableView
from tests.support.window import click, settle

LEFT = Qt.MouseButton.LeftButton


def step(qtbot, page, number):
    """Click a step's tab, and return the step."""
    bar = page.tabs.tabBar()
    qtbot.mouseClick(bar, LEFT, pos=bar.tabRect(number - 1).center())
    settle(qtbot, page)
    return page.tabs.currentWidget()


def press(qtbot, page, text, within=None):
    click(qtbot, within or page, text)
    settle(qtbot, page)


def pick(qtbot, page, choice, text):
    index = choice.findText(text, Qt.MatchFlag.MatchStartsWith)
    assert index >= 0 and choice.isEnabled(), text
    choice.setCurrentIndex(index)
    choice.activated.emit(index)
    settle(qtbot, page)


def start_typing(qtbot, grid, place, text):
    """Click a cell and type, and return its editor."""
    index = grid.model().index(*place)
    grid.scrollTo(index)
    qtbot.mouseClick(grid.viewport(), LEFT, pos=grid.visualRect(index).center())
    qtbot.keyClick(grid, Qt.Key.Key_F2)
    editor = grid.indexWidget(index)
    qtbot.keyClicks(editor, text)
    return editor


def type_in(qtbot, page, grid, place, text):
    qtbot.keyClick(start_typing(qtbot, grid, place, text), Qt.Key.Key_Return)
    settle(qtbot, page)


def paste(qtbot, page, grid, rows):
    QApplication.clipboard().setText("".join("\t".join(map(str, row)) + "\r\n" for row in rows))
    grid.paste()
    settle(qtbot, page)


def open_dialog(page):
    (dialog,) = [d for d in page.findChildren(QDialog) if d.isVisible()]
    return dialog


def read_findings(qtbot, page):
    """The text of the open list of findings, which is then closed."""
    dialog = open_dialog(page)
    rows = dialog.findChild(TableView).model.table.rows
    press(qtbot, page, "Close", dialog)
    return "\n".join(f"{row[1]}: {row[2]}" for row in rows)
