"""Driving the window in tests as a user would."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractButton, QApplication, QLabel, QMessageBox

from desktop.theme import apply_theme
from desktop.widgets.chart_view import Plot

PATIENCE = 600_000


def open_window(qtbot):
    from desktop.window import MainWindow

    return show(qtbot, MainWindow())


def show(qtbot, widget, size=(1366, 730)):
    if not QApplication.instance().styleSheet():
        apply_theme(QApplication.instance(), "light")
    qtbot.addWidget(widget)
    widget.resize(*size)
    widget.show()
    return widget


def settle(qtbot, widget):
    """Wait until the background tasks are done and every visible chart is drawn."""

    def idle():
        session = getattr(widget, "session", None)
        busy = session is not None and session.tasks.busy
        return not busy and not any(plot.drawing for plot in widget.findChildren(Plot))

    for _ in range(3):
        qtbot.wait(15)
        qtbot.waitUntil(idle, timeout=PATIENCE)


def click(qtbot, widget, text):
    """Press the one visible, enabled button whose text begins so."""
    buttons = [b for b in widget.findChildren(QAbstractButton) if b.isVisible()]
    found = [b for b in buttons if b.text() == text] or [
        b for b in buttons if b.text().startswith(text)
    ]
    assert len(found) == 1, f"{text!r} among {[b.text() for b in buttons]}"
    assert found[0].isEnabled(), f"{text!r} is disabled"
    qtbot.mouseClick(found[0], Qt.MouseButton.LeftButton)


def go_to(qtbot, window, key):
    """Click a step at the left, and return its page."""
    item = window.steps.item_of(key)
    centre = window.steps.visualItemRect(item).center()
    qtbot.mouseClick(window.steps.viewport(), Qt.MouseButton.LeftButton, pos=centre)
    settle(qtbot, window)
    return window.page(key)


def visible_text(widget):
    return "\n".join(label.text() for label in widget.findChildren(QLabel) if label.isVisible())


def messages():
    """The text of each open message box."""
    boxes = (w for w in QApplication.topLevelWidgets() if isinstance(w, QMessageBox))
    return [box.text() for box in boxes if box.isVisible()]
