"""Keeps the window's thread free while another thread calculates."""

import gc
import sys
import threading
from importlib import import_module

from PySide6.QtCore import QObject, QTimer

from desktop.shell.steps import STEPS

#: Qt takes the interpreter's lock back for every cell that it paints, and waits this long for it.
_SWITCH_SECONDS = 0.0002
_COLLECT_EVERY_MS = 200
_HEAVY = ("reports.charts", "engine.intake.load", "engine.run", "reports.export")


def stay_responsive(owner: QObject) -> None:
    sys.setswitchinterval(_SWITCH_SECONDS)
    # Left to itself, the collector would destroy widgets in whichever thread set it off, and a
    # full pass would hold up the window for as long as it took.
    gc.disable()
    collector = QTimer(owner, interval=_COLLECT_EVERY_MS)
    collector.timeout.connect(_collect)
    collector.start()
    # A lambda, since Qt does not keep the object of a bound method alive.
    QTimer.singleShot(
        300, owner, lambda: threading.Thread(target=_import_ahead, daemon=True).start()
    )


def _collect() -> None:
    gc.collect(1 if gc.get_count()[1] > 10 else 0)


def _import_ahead() -> None:
    for module in (*(step.module for step in STEPS), *_HEAVY):
        import_module(module)
