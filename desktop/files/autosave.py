"""Follows the session, and stores each change a moment after it is made."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import TYPE_CHECKING, TypeVar

from PySide6.QtCore import QEventLoop, QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QApplication

from desktop.session import Session
from desktop.tasks import Tasks
from desktop.workspace import months
from desktop.workspace.contents import Contents
from desktop.workspace.keeper import Keeper
from desktop.workspace.store import Snapshot, Workspace
from engine.findings import InputError
from engine.progress import Progress

if TYPE_CHECKING:
    from reports.export import ReportFiles

T = TypeVar("T")
SAVE_AFTER_MS = 200
RETRY_AFTER_MS = 10_000


class Autosave(QObject):
    """`work` is the officer's own work, also while the window is `aside`, showing another run.

    `touched` says that the work is more than the sample as it came. `correcting` is the signed
    run that the user has set out to correct. `failure` is why the last changes are not stored.
    """

    changed = Signal()
    #: Saving has begun to fail, with this `InputError`.
    failed = Signal(object)

    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self.keeper = Keeper()
        self.work = Snapshot(Contents(settings=session.settings))
        self.aside = self.touched = self.waiting = False
        self.correcting: str | None = None
        self.failure: InputError | None = None
        self._session = session
        self._showing = False
        # An export may be of words that were typed over while it waited its turn.
        self._wordings: dict[str, Snapshot] = {}
        # The work as it was last exported. Calculating again, or undoing an edit, leads back to it.
        self._exported: Snapshot | None = None
        # A thread of its own, since a calculation may keep the session's busy for minutes.
        self._tasks = Tasks(self)
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._save)
        session.log_head = self._log_head
        session.restored.connect(self._on_restored)
        session.changed.connect(self._on_changed)
        session.result_changed.connect(self._on_result)
        session.calculated.connect(self._on_calculated)
        session.exported.connect(self._on_exported)

    @property
    def editable(self) -> bool:
        return not (self.aside or self.keeper.read_only)

    def switch(self, keeper: Keeper, work: Snapshot, discard: bool) -> None:
        """Go on with another workspace. `discard` deletes what the last one left unsaved."""
        old = self._adopt(keeper)
        self.show(work)
        self.wait(lambda: old.close(discard))

    def begin(self, work: Snapshot, correcting: str | None = None) -> None:
        """Replace the work in progress, within the same workspace."""
        self.correcting = correcting
        self.show(work)
        self._on_changed()
        self._keep_run(work)

    def show(self, snapshot: Snapshot, aside: bool = False) -> None:
        self.aside = aside
        self.work = self.work if aside else snapshot
        with self._own_change():
            self._restore(snapshot)
        self._on_result()

    def wait(self, work: Callable[[], T]) -> T:
        """Call `work` off the window's thread. Meanwhile the window paints but takes no input."""
        loop = QEventLoop()
        outcome: list[T] = []
        errors: list[Exception] = []

        def attempt(_progress: Progress) -> None:
            try:
                outcome.append(work())
            except Exception as error:
                errors.append(error)

        self.waiting = True
        QApplication.setOverrideCursor(Qt.CursorShape.WaitCursor)
        self._tasks.start("", attempt, lambda _none: loop.quit())
        loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
        QApplication.restoreOverrideCursor()
        self.waiting = False
        if not (outcome or errors):
            # The application is quitting, and runs no more event loops.
            self._tasks.shut_down()
            return outcome[0] if outcome else work()
        if errors:
            raise errors[0]
        return outcome[0]

    def use(self, action: Callable[[Workspace], T]) -> T:
        outcome = self.wait(lambda: self.keeper.use(action))
        self.saved()
        return outcome

    def flush(self) -> bool:
        """Store everything now. If that fails, `failure` says why."""
        try:
            self.wait(self.keeper.flush)
        except InputError as error:
            self.failure = error
            self._timer.start(RETRY_AFTER_MS)
            self.changed.emit()
            return False
        self.saved()
        return True

    def saved(self) -> None:
        self.failure = None
        self._name_superseded()
        self.changed.emit()

    def keep_current(self) -> None:
        """Put the run that is shown among the past runs, under the words that it has now."""
        self._keep_run(self.work)

    def close(self, discard: bool) -> None:
        self._tasks.shut_down()
        self._adopt(Keeper()).close(discard)

    def _adopt(self, keeper: Keeper) -> Keeper:
        """Forget all about the last workspace, and return its keeper."""
        self._timer.stop()
        self._wordings.clear()
        self._exported = None
        self.failure, self.correcting, self.touched = None, None, keeper.file is not None
        old, self.keeper = self.keeper, keeper
        return old

    def _restore(self, snapshot: Snapshot) -> None:
        contents = snapshot.contents
        self._session.tasks.cancel()
        self._session.restore(
            contents.files,
            contents.settings,
            contents.assessment,
            contents.previous,
            snapshot.result,
            report=snapshot.report,
            stale=snapshot.stale,
            read_only=not self.editable,
        )

    @contextmanager
    def _own_change(self) -> Iterator[None]:
        """What the session signals meanwhile is not the user's doing, and is not stored."""
        self._showing = True
        try:
            yield
        finally:
            self._showing = False

    def _on_restored(self) -> None:
        """Someone else has filled the window: with a report's evidence, or with other work."""
        if self._showing:
            return
        self.aside = self._session.read_only
        if not self.aside:
            with suppress(InputError):
                self.keeper.flush()
            discard = not self.touched
            self._adopt(Keeper()).close(discard)

    def _on_changed(self) -> None:
        if self.editable:
            self.touched = True
            self._note_work()

    def _on_result(self) -> None:
        if self.editable and not self._showing:
            self._follow()
            self._name_superseded()
            self._recall_report()
        self.changed.emit()

    def _recall_report(self) -> None:
        session, last = self._session, self._exported
        if last is None or last.report is None or session.report is not None or session.stale:
            return
        result = session.result
        if result is not None and result.run_id == last.report.run_id and result == last.result:
            with self._own_change():
                session.set_report(last.report)
            self._follow()

    def _on_calculated(self) -> None:
        if self.editable:
            self._wordings.clear()
            self._note_work()
            self._keep_run(self.work)

    def _on_exported(self, files: "ReportFiles") -> None:
        if self.keeper.read_only or self._showing:
            return
        if not self.aside:
            self._follow()
        if files.run_id in self._wordings:
            self.touched = True
            self._keep_run(self._wordings[files.run_id])
        if self.keeper.file is not None or self.keeper.behind:
            self.keeper.note_report(files)
            self._schedule()

    def _follow(self) -> None:
        s = self._session
        contents = Contents(s.files, s.settings, s.assessment, s.previous)
        self.work = Snapshot(contents, s.result, s.report, s.stale)
        if s.report is not None:
            self._exported = self.work
        if s.result is not None and not s.stale:
            self._wordings[s.result.run_id] = replace(self.work, report=None)

    def _note_work(self) -> None:
        self._follow()
        self.keeper.note_work(self.work)
        self._schedule()

    def _keep_run(self, work: Snapshot) -> None:
        if work.result is not None and not work.stale and not self.keeper.read_only:
            self.keeper.note_run(work.contents, work.result)
            self._schedule()

    def _name_superseded(self) -> None:
        result = self._session.result
        if self.editable and result is not None and not self._session.stale:
            needed = months.run_to_supersede(self.keeper.history, result, self.correcting)
            if needed != self._session.settings.report.supersedes:
                self._session.update_report(supersedes=needed)

    def _log_head(self) -> str | None:
        """Called in the export's thread. The run goes in first, so that the head covers it."""
        keeper, work = self.keeper, self.work
        if not self.editable:
            return None
        if work.result is not None and not work.stale:
            keeper.note_work(work)
            keeper.note_run(work.contents, work.result)
        return keeper.use(Workspace.log_head)

    def _schedule(self) -> None:
        # Not restarted by each key, so that steady typing is saved as it goes.
        if not self._timer.isActive():
            self._timer.start(SAVE_AFTER_MS)
            self.changed.emit()

    def _save(self) -> None:
        keeper = self.keeper

        def done(_none: None) -> None:
            if keeper is self.keeper:
                self.saved()

        def refused(error: InputError) -> None:
            if keeper is self.keeper:
                is_new, self.failure = self.failure is None, error
                self._timer.start(RETRY_AFTER_MS)
                self.changed.emit()
                if is_new:
                    self.failed.emit(error)

        self._tasks.start("", lambda _progress: keeper.flush(), done, refused)
