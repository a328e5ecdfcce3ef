"""What every page has in common."""

from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QStackedLayout, QWidget

from desktop.session import Session
from desktop.widgets.basic import column, label
from engine.i18n import _


class Page(QWidget):
    """Put widgets in `body`, and fill them from the session in `refresh`.

    `refresh` runs soon after any change to the session while the page is on screen, and
    otherwise when it is next shown. It also runs after the page's own edits, so it should leave
    alone what is already up to date, and above all the field that the user is typing in.
    """

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.body = column()
        self.body.setContentsMargins(18, 12, 18, 10)
        content = QWidget()
        content.setLayout(self.body)
        self._empty = label(role="muted")
        self._empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._empty.setMargin(60)
        self._stack = QStackedLayout(self)
        self._stack.addWidget(content)
        self._stack.addWidget(self._empty)
        self._outdated = True
        for signal in (session.inputs_changed, session.result_changed, session.exported):
            signal.connect(self._outdate)

    def refresh(self) -> None:
        """Show the session as it is now."""

    def accept_files(self, paths: list[Path]) -> None:
        """Take files that were dropped on the window."""

    def show_empty(self, advice: str | None) -> None:
        """Show only a sentence on what to do next; None shows the body again."""
        self._empty.setText(advice or "")
        self._stack.setCurrentIndex(0 if advice is None else 1)

    def result_advice(self) -> str | None:
        """What to do to get a result; None where there is one."""
        if self.session.result is not None:
            return None
        if self.session.has_files:
            return _("Nothing has been calculated yet. Press Calculate, at the top right.")
        return _("Load holdings and prices on the Data page, then press Calculate.")

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._catch_up()

    def _outdate(self) -> None:
        self._outdated = True
        QTimer.singleShot(0, self, self._catch_up)

    def _catch_up(self) -> None:
        if self._outdated and self.isVisible():
            self._outdated = False
            self.refresh()
