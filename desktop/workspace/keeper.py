"""Changes on their way into a workspace. One that the file refuses waits here until it is taken."""

import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from desktop.workspace import database, unsaved
from desktop.workspace.contents import Contents
from desktop.workspace.runs import PastRun
from desktop.workspace.store import Snapshot, Workspace
from engine.findings import InputError
from engine.result import RunResult

if TYPE_CHECKING:
    from reports.export import ReportFiles

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class _Edit:
    contents: Contents
    has_result: bool

    def __call__(self, workspace: Workspace) -> None:
        workspace.save(self.contents, self.has_result)


class Keeper:
    """The `note_` methods return at once. The others use the file, and any thread may call them.

    Without a workspace, the first change makes one among the user's unsaved work.
    """

    def __init__(self, workspace: Workspace | None = None) -> None:
        self.history: tuple[PastRun, ...] = () if workspace is None else workspace.past_runs()
        self._workspace = workspace
        self._rescue: Workspace | None = None
        self._waiting: deque[Callable[[Workspace], None]] = deque()
        self._latest: _Edit | None = None
        self._turn = threading.RLock()

    @property
    def file(self) -> Path | None:
        """Where the work is stored, under the user's name for it or not."""
        return None if self._workspace is None else self._workspace.path

    @property
    def path(self) -> Path | None:
        """The file that the user chose; None until there is one."""
        return None if self.file is None or unsaved.is_unsaved(self.file) else self.file

    @property
    def read_only(self) -> bool:
        return self._workspace is not None and self._workspace.read_only

    @property
    def behind(self) -> bool:
        """Whether there are changes that the file does not have."""
        return bool(self._waiting)

    def note_work(self, work: Snapshot) -> None:
        self._latest = _Edit(work.contents, work.result is not None)
        self._waiting.append(self._latest)

    def note_run(self, contents: Contents, result: RunResult) -> None:
        self._waiting.append(lambda workspace: workspace.keep_run(contents, result))

    def note_report(self, files: "ReportFiles") -> None:
        """A report of a run that is not in this workspace is someone else's, and is passed over."""

        def keep(workspace: Workspace) -> None:
            if workspace.holds(files.run_id):
                workspace.keep_report(files)

        self._waiting.append(keep)

    def flush(self) -> None:
        """Store what is waiting. If the file refuses, the work is also put in the user's folder."""
        with self._turn:
            if not self._waiting:
                return
            try:
                self._workspace = self._workspace or unsaved.create()
                self._drain(self._workspace)
            except InputError:
                self._put_by()
                raise
            self._drop_rescue()

    def use(self, action: Callable[[Workspace], T]) -> T:
        """Do something with the workspace, once it is up to date."""
        with self._turn:
            self.flush()
            workspace = self._workspace = self._workspace or unsaved.create()
            outcome = action(workspace)
            self.history = workspace.past_runs()
            return outcome

    def can_copy(self) -> bool:
        """False if the file is out of reach, so that Save As cannot take its past runs along."""
        try:
            if self.file is not None:
                database.check_version(self.file)
        except InputError:
            return False
        return True

    def save_as(self, path: Path, work: Snapshot, with_history: bool = True) -> None:
        """Go on in a copy at `path`, holding `work`. If that fails, everything stays as it was."""
        with self._turn:
            old = self._workspace
            if old is not None and not old.read_only and path.resolve() == old.path.resolve():
                if with_history:
                    return self.flush()
                # The file has gone, and is to be made anew in its place.
                old.close()
            new = Workspace.create(path, self.file if with_history else None)
            try:
                self._fill(new, work, with_history)
            except BaseException:
                new.close()
                raise
            self._let_go(discard=True)
            self._workspace = new

    def close(self, discard: bool = False) -> None:
        """Give up the file. `discard` deletes whatever is not in a file of the user's choosing."""
        with self._turn:
            self._let_go(discard)
            self._workspace = None

    def _fill(self, new: Workspace, work: Snapshot, with_history: bool) -> None:
        if not with_history and work.result is not None and not work.stale:
            self.note_run(work.contents, work.result)
            if work.report is not None:
                self.note_report(work.report)
        self.note_work(work)
        waiting = self._waiting.copy()
        try:
            self._drain(new)
        except InputError:
            self._waiting.extendleft(reversed([s for s in waiting if s not in self._waiting]))
            raise

    def _drain(self, workspace: Workspace) -> None:
        while self._waiting:
            step = self._waiting[0]
            overwritten = len(self._waiting) > 1 and _makes_needless(self._waiting[1], step)
            try:
                if not overwritten:
                    step(workspace)
            except InputError:
                raise
            except Exception:
                # A fault of our own would come again, and hold up every later change.
                self._waiting.popleft()
                raise
            self._waiting.popleft()
        self.history = workspace.past_runs()

    def _put_by(self) -> None:
        if self.path is not None and self._latest is not None:
            with suppress(InputError):
                self._rescue = self._rescue or unsaved.create()
                self._latest(self._rescue)

    def _drop_rescue(self) -> None:
        if self._rescue is not None:
            unsaved.discard(self._rescue)
            self._rescue = None

    def _let_go(self, discard: bool) -> None:
        for workspace in filter(None, (self._workspace, self._rescue)):
            if discard and unsaved.is_unsaved(workspace.path):
                unsaved.discard(workspace)
            workspace.close()
        self._rescue = None


def _makes_needless(later: object, earlier: object) -> bool:
    if not (isinstance(later, _Edit) and isinstance(earlier, _Edit)):
        return False
    return earlier.has_result or not later.has_result
