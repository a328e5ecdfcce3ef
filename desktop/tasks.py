"""The one helper for work in the background: progress, cancel and errors."""

import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from engine.findings import InputError
from engine.i18n import Message
from engine.progress import Cancelled, Progress

T = TypeVar("T")
_REPORT_EVERY = 0.05
_PAINT_MS = 10


@dataclass
class _Task:
    label: str
    work: Callable[[Progress], Any]
    done: Callable[[Any], object]
    failed: Callable[[InputError], object] | None
    stop: threading.Event = field(default_factory=threading.Event)


class Tasks(QObject):
    """Runs one task at a time in a worker thread, in the order given."""

    busy_changed = Signal(bool)
    progressed = Signal(float, str)
    #: An `InputError` that the task's owner did not ask to handle.
    refused = Signal(object)
    cancelled = Signal()
    _finished = Signal(object, object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._queue: deque[_Task] = deque()
        self._thread: threading.Thread | None = None
        self._finished.connect(self._finish, Qt.ConnectionType.QueuedConnection)

    @property
    def busy(self) -> bool:
        return bool(self._queue)

    def start(
        self,
        label: str,
        work: Callable[[Progress], T],
        done: Callable[[T], object],
        failed: Callable[[InputError], object] | None = None,
    ) -> None:
        """Call `work(progress)` off the window's thread, then `done` or `failed` on it.

        `work` must not touch a widget. Neither callback runs if it stops with `Cancelled`.
        """
        self._queue.append(_Task(label, work, done, failed))
        if len(self._queue) == 1:
            self.busy_changed.emit(True)
            self._launch()

    def cancel(self) -> None:
        for task in self._queue:
            task.stop.set()

    def shut_down(self) -> None:
        """Cancel everything and wait, so that no file is left half written."""
        self.cancel()
        if self._thread is not None:
            self._thread.join()
        self._queue.clear()

    def _launch(self) -> None:
        task = self._queue[0]
        self.progressed.emit(0.0, task.label)
        # The window paints first: beside a busy thread, that takes several times as long.
        QTimer.singleShot(_PAINT_MS, self, lambda: self._start_thread(task))

    def _start_thread(self, task: _Task) -> None:
        if self._queue and self._queue[0] is task:
            self._thread = threading.Thread(target=self._work, args=(task,), daemon=True)
            self._thread.start()

    def _work(self, task: _Task) -> None:
        label, reported = task.label, 0.0

        def listen(done: float, step: Message | None) -> None:
            nonlocal label, reported
            if task.stop.is_set():
                raise Cancelled
            text = label if step is None else str(step)
            if text != label or time.monotonic() - reported > _REPORT_EVERY:
                label, reported = text, time.monotonic()
                self.progressed.emit(done, label)

        try:
            listen(0.0, None)
            # Boxed, since Qt would turn a bare tuple, list or dict into its own types.
            outcome = task.work(Progress(listen))
            self._finished.emit(lambda: task.done(outcome), None)
        except BaseException as error:
            self._finished.emit(None, error)

    def _finish(self, deliver: Callable[[], object] | None, error: BaseException | None) -> None:
        if not self._queue:
            return
        task = self._queue.popleft()
        if self._queue:
            self._launch()
        else:
            self.busy_changed.emit(False)
        if deliver is not None:
            deliver()
        elif isinstance(error, InputError):
            (task.failed or self.refused.emit)(error)
        elif isinstance(error, Cancelled):
            self.cancelled.emit()
        elif error is not None:
            raise error
