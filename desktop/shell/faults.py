"""A fault of our own: a calm message and a line in the log, while the window carries on."""

import sys
import threading
from types import TracebackType

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QApplication, QMessageBox

from desktop.log import fault_advice, log_fault
from desktop.widgets import dialogs
from engine.findings import InputError
from engine.i18n import _


class _Catcher(QObject):
    caught = Signal(object)

    def __init__(self, app: QApplication) -> None:
        super().__init__(app)
        self.caught.connect(self._show, Qt.ConnectionType.QueuedConnection)

    def hook(self, kind: type, error: BaseException, trace: TracebackType | None) -> None:
        if not isinstance(error, InputError):
            log_fault(error)
        self.caught.emit(error)

    def _show(self, error: BaseException) -> None:
        shown = [w for w in QApplication.topLevelWidgets() if w.isVisible()]
        parent = QApplication.activeWindow() or next(iter(shown), None)
        if isinstance(error, InputError):
            dialogs.show_error(parent, error)
        # A fault in painting would otherwise raise one message after another.
        elif not any(isinstance(widget, QMessageBox) for widget in shown):
            text = _("Your work is safe, and you can carry on.")
            dialogs.inform(parent, f"{fault_advice(error)}\n\n{text}")


def catch_faults(app: QApplication) -> None:
    catcher = _Catcher(app)
    sys.excepthook = catcher.hook
    threading.excepthook = lambda raised: catcher.hook(
        raised.exc_type, raised.exc_value or RuntimeError(), raised.exc_traceback
    )
