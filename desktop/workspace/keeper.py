"""Changes on their way into a workspace. One that the file refuses waits here until it is taken."""

import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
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
_Step = Callable[[Workspace], None]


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
        self.history: tuple[PastRun, ...] = ()
        #: The commentary of each signed run, by its id.
        self.commentaries: dict[str, str] = {}
        self._workspace = workspace
        self._rescue: Workspace | None = None
        self._waiting: deque[_Step] = deque()
        self._latest: _Edit | None = None
        self._turn = threading.RLock()
        if workspace is not None:
            self._read_history(workspace)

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
        self._waiting.append(partial(Workspace.keep_run, contents=contents, result=result))

    def note_report(self, files: "ReportFiles") -> None:
        self._waiting.append(partial(_keep_report, files))

    def flush(self) -> None:
        """Store what is waiting. If the file refuses, the work is also put in the user's folder."""
        with self._turn:
            if not self._waiting:
                return
            try:
                self._workspace = self._workspace or unsaved.create()
                _apply(self._waiting, self._workspace)
                self._read_history(self._workspace)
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
            self._read_history(workspace)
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
            original = self.file if with_history else None
            self.note_work(work)
            taken = self._waiting.copy()
            steps = [*([] if with_history else _steps_of(work)), *taken]
            new = Workspace.create(path, original, lambda copy: _apply(deque(steps), copy))
            for _step in taken:
                self._waiting.popleft()
            self._let_go(discard=True)
            self._workspace = new
            self._read_history(new)

    def close(self, discard: bool = False) -> None:
        """Give up the file. `discard` deletes whatever is not in a file of the user's choosing."""
        with self._turn:
            self._let_go(discard)
            self._workspace = None

    def _read_history(self, workspace: Workspace) -> None:
        self.history = workspace.past_runs()
        for run in self.history:
            if run.signed and run.run_id not in self.commentaries:
                # A damaged past run is reported when it is opened, and must not stop the work.
                with suppress(InputError):
                    self.commentaries[run.run_id] = workspace.load_commentary(run)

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


def _keep_report(files: "ReportFiles", workspace: Workspace) -> None:
    """A report of a run that is not in this workspace is someone else's, and is passed over."""
    if workspace.holds(files.run_id):
        workspace.keep_report(files)


def _steps_of(work: Snapshot) -> list[_Step]:
    """What puts the run on screen, and its report, into an empty workspace."""
    if work.result is None or work.stale:
        return []
    keep_run = partial(Workspace.keep_run, contents=work.contents, result=work.result)
    return [keep_run] if work.report is None else [keep_run, partial(_keep_report, work.report)]


def _apply(steps: deque[_Step], workspace: Workspace) -> None:
    """Take each step off the queue once it is done. More may be added meanwhile."""
    while steps:
        try:
            if len(steps) == 1 or not _makes_needless(steps[1], steps[0]):
                steps[0](workspace)
        except InputError:
            raise
        except Exception:
            # A fault of our own would come again, and hold up every later change.
            steps.popleft()
            raise
        steps.popleft()


def _makes_needless(later: object, earlier: object) -> bool:
    if not (isinstance(later, _Edit) and isinstance(earlier, _Edit)):
        return False
    return earlier.has_result or not later.has_result
