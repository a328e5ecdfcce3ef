"""One sentence above the pages on the state of the workspace, with what can be done about it."""

from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from desktop.widgets.basic import button, clear, notice, row, set_notice
from reports.content.blocks import Level

#: A button's text, and what it does.
Offer = tuple[str, Callable[[], object]]


@dataclass(frozen=True)
class Advice:
    level: Level
    text: str
    offers: tuple[Offer, ...] = ()


class Banner(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._advice: Advice | None = None
        self._notice, self._buttons = notice(), row()
        layout = row(self._notice, self._buttons)
        layout.setStretch(0, 1)
        layout.setContentsMargins(18, 8, 18, 0)
        self.setLayout(layout)
        self.hide()

    @property
    def text(self) -> str:
        return "" if self._advice is None else self._advice.text

    def set_advice(self, advice: Advice | None) -> None:
        before, self._advice = self._advice, advice
        if _words(before) == _words(advice):
            return
        clear(self._buttons)
        if advice is not None:
            set_notice(self._notice, advice.level, advice.text)
            for index, (text, _action) in enumerate(advice.offers):
                offer = button(text, lambda index=index: self._take(index))  # type: ignore[misc]
                self._buttons.addWidget(offer, alignment=Qt.AlignmentFlag.AlignVCenter)
                offer.show()
        self.setVisible(advice is not None and self.parentWidget() is not None)

    def _take(self, index: int) -> None:
        if self._advice is not None:
            self._advice.offers[index][1]()


def _words(advice: Advice | None) -> list[str]:
    return [] if advice is None else [advice.text, *(text for text, _action in advice.offers)]
