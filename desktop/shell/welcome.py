"""The first screen: open the sample, load my files, or verify a report."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from desktop.widgets.basic import button, card, clear, column, label, row, tooltip
from engine.i18n import _

if TYPE_CHECKING:
    from desktop.window import MainWindow

_MOST_RECENT = 4


class Welcome(QWidget):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__()
        self._window, self._recent = window, column()
        choices = row(
            _choice(
                _("Open the sample"),
                _("See the whole month-end on a made-up fund with real market prices."),
                partial(window.open_sample, "market"),
            ),
            _choice(
                _("Load my files"),
                _(
                    "Choose your holdings and prices, in Excel or CSV as they were exported. You "
                    "can also drop them on this window."
                ),
                window.load_files,
                primary=True,
            ),
            _choice(
                _("Verify a report"),
                _("See who signed a report and whether it has changed, and recompute its figures."),
                window.verify_report,
            ),
        )
        choices.setSpacing(16)
        purpose = _(
            "Value-at-Risk, backtests and a signed month-end report. Nothing leaves this computer."
        )
        layout = column(None, label("Tailmark", "hero"), label(purpose, "muted"))
        layout.addSpacing(16)
        layout.addLayout(choices)
        layout.addSpacing(16)
        layout.addLayout(self._recent)
        layout.addStretch(2)
        layout.setStretch(0, 1)
        layout.setContentsMargins(48, 12, 48, 12)
        self.setLayout(layout)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._list(self._window.workspace.recent()[:_MOST_RECENT])

    def _list(self, paths: Sequence[Path]) -> None:
        clear(self._recent)
        if paths:
            self._recent.addWidget(label(_("Carry on with a workspace"), "heading"))
        for path in paths:
            opener = button(path.stem, partial(self._window.workspace.open, path))
            opener.setToolTip(tooltip(str(path)))
            self._recent.addLayout(row(opener, label(str(path.parent), "muted", wrap=False), None))


def _choice(title: str, text: str, action: Callable[[], object], primary: bool = False) -> QWidget:
    opener = button(title, action, primary)
    opener.setMinimumHeight(44)
    opener.setAccessibleDescription(text)
    frame = card(opener, label(text, "muted"), None)
    frame.setMinimumHeight(130)
    return frame
