"""Labels, buttons and layouts with the product's look. A label never reads markup."""

import html
from collections.abc import Callable
from typing import Literal

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QBoxLayout,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from reports.content.blocks import Level
from reports.content.formats import SYMBOLS

Role = Literal["", "hero", "title", "heading", "figure", "muted", "notice"]
#: In a layout, None is empty space that stretches.
Item = QWidget | QLayout | None


def label(text: str = "", role: Role = "", wrap: bool = True) -> QLabel:
    widget = QLabel()
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setText(text)
    widget.setWordWrap(wrap)
    widget.setProperty("role", role)
    widget.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return widget


def notice(level: Level = "neutral", text: str = "") -> QLabel:
    """A tinted sentence with a symbol. `set_notice` changes it later."""
    widget = label(role="notice")
    _dress(widget, level, text)
    if not text:
        widget.hide()
    return widget


def set_notice(widget: QLabel, level: Level, text: str) -> None:
    """Change a notice; an empty text hides it."""
    _dress(widget, level, text)
    widget.style().polish(widget)
    if widget.parentWidget() is not None or not text:
        widget.setVisible(bool(text))


def _dress(widget: QLabel, level: Level, text: str) -> None:
    widget.setProperty("level", level)
    widget.setText(f"{SYMBOLS[level]}  {text}" if text else "")


def tooltip(text: str) -> str:
    """Plain text made safe for a tooltip, which would otherwise guess at markup."""
    return f'<p style="white-space:pre-wrap">{html.escape(text)}</p>' if text else ""


def button(text: str, action: Callable[[], object], primary: bool = False) -> QPushButton:
    widget = QPushButton(text.replace("&", "&&"))
    widget.setAccessibleName(text)
    widget.setProperty("role", "primary" if primary else "")
    widget.clicked.connect(lambda: action())
    return widget


def row(*items: Item) -> QHBoxLayout:
    layout = QHBoxLayout()
    _fill(layout, items)
    return layout


def column(*items: Item) -> QVBoxLayout:
    layout = QVBoxLayout()
    _fill(layout, items)
    return layout


def _fill(layout: QBoxLayout, items: tuple[Item, ...]) -> None:
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(8)
    for item in items:
        if item is None:
            layout.addStretch()
        elif isinstance(item, QLayout):
            layout.addLayout(item)
        else:
            layout.addWidget(item)


def panel(*items: Item) -> QWidget:
    """A column of items as one widget, for a tab."""
    widget = QWidget()
    layout = column(*items)
    layout.setContentsMargins(0, 10, 0, 0)
    widget.setLayout(layout)
    return widget


def card(*items: Item) -> QFrame:
    """A column of items on a white, bordered ground."""
    frame = QFrame()
    frame.setProperty("role", "card")
    layout = column(*items)
    layout.setContentsMargins(14, 10, 14, 12)
    frame.setLayout(layout)
    return frame


def scrolled(widget: QWidget) -> QScrollArea:
    """Keeps a tall form usable on a small screen."""
    area = QScrollArea()
    area.setWidgetResizable(True)
    area.setWidget(widget)
    return area


def clear(layout: QLayout) -> None:
    """Remove and delete everything in a layout."""
    while (item := layout.takeAt(0)) is not None:
        if (widget := item.widget()) is not None:
            widget.hide()
            widget.deleteLater()
        elif (inner := item.layout()) is not None:
            clear(inner)
