"""A workspace: the work in progress, every past run with its reports, and the log."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from sqlite3 import Connection
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Self

from desktop.workspace import blobs, database, log, runs
from desktop.workspace.contents import Contents, Manifest, Packer, get_value, parse, unpack
from desktop.workspace.decisions import log_changes
from desktop.workspace.lock import Lock
from desktop.workspace.runs import PastRun, ReportRecord, Signer
from engine import __version__
from engine.findings import refusal
from engine.i18n import msg
from engine.result import RunResult
from engine.settings import Settings

if TYPE_CHECKING:
    from reports.export import ReportFiles


@dataclass(frozen=True)
class Snapshot:
    """What the window shows. `stale` says that `result` was calculated from other contents."""

    contents: Contents = field(default_factory=Contents)
    result: RunResult | None = None
    report: "ReportFiles | None" = None
    stale: bool = False


class Workspace:
    """Each method is one transaction, and raises `InputError` with nothing changed if it fails.

    Get one from `create`, `edit` or `view`. Use it from one thread at a time.
    """

    def __init__(self, path: Path, lock: Lock | None) -> None:
        self.path = self._file = path
        self._scratch: TemporaryDirectory[str] | None = None
        self._lock = lock
        self._packer = Packer()
        self._revision = 0

    @classmethod
    def create(
        cls, path: Path, original: Path | None = None, fill: Callable[[Self], None] | None = None
    ) -> Self:
        """An empty workspace, or a copy of `original`, which replaces any file at `path`.

        It does so only once `fill` has added what else it should hold.
        """
        with cls._locked(path) as workspace, database.replacing(path, original) as temporary:
            workspace._file = temporary
            with workspace._first_write() as file:
                if original is None:
                    log.append(file, "created", version=__version__)
                else:
                    log.append(file, "copied", name=path.name)
            if fill is not None:
                fill(workspace)
        workspace._file = path
        return workspace

    @classmethod
    def edit(cls, path: Path) -> Self:
        """Open for writing, upgrading an older file. Raises `InUse` if someone else has."""
        database.check_version(path)
        with cls._locked(path) as workspace, workspace._first_write():
            return workspace

    @classmethod
    def view(cls, path: Path) -> Self:
        """Open for reading, whoever else has it open. An older file is read through a copy."""
        workspace = cls(path, None)
        if database.check_version(path) < len(database.MIGRATIONS):
            workspace._scratch = TemporaryDirectory(ignore_cleanup_errors=True)
            workspace._file = Path(workspace._scratch.name, path.name)
            with (
                database.replacing(workspace._file, path) as copy,
                database.transaction(copy, write=True) as file,
            ):
                database.migrate(file)
        return workspace

    @property
    def read_only(self) -> bool:
        return self._lock is None

    def close(self) -> None:
        if self._lock is not None:
            self._lock.release()
            self._lock = None
        if self._scratch is not None:
            self._scratch.cleanup()

    def reading(self) -> AbstractContextManager[Connection]:
        return database.transaction(self._file)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *unused: object) -> None:
        self.close()

    def save(self, contents: Contents, has_result: bool = True) -> None:
        """Store the work in progress, and log what was imported or decided.

        With `has_result` false, the run that was last kept is no longer shown with it.
        """
        with self._writing() as file:
            before, manifest = _draft_manifest(file), self._packer.pack(file, contents)
            log_changes(file, before, manifest)
            file.execute("UPDATE draft SET manifest = ?", (manifest.model_dump_json(),))
            blobs.keep_only(file, "draft", manifest.digests)
            if not has_result:
                file.execute("UPDATE draft SET run_id = NULL")

    def load(self) -> Snapshot:
        """The work in progress, with the result that was last kept."""
        with self.reading() as file:
            manifest = _draft_manifest(file)
            if manifest is None:
                return Snapshot()
            contents = unpack(file, manifest)
            self._packer.remember(contents, manifest)
            (run_id,) = file.execute("SELECT run_id FROM draft").fetchone()
            history = {run.run_id: run for run in runs.read_runs(file)}
            if run_id not in history:
                return Snapshot(contents)
            record = history[run_id].record
            result = get_value(file, RunResult, record.result)
            if result.settings.report != contents.settings.report:
                result = result.with_report(contents.settings.report)
            report = _report_files(file, history.get(result.run_id))
            stale = _outgrown(result, report) or not _same_figures(file, record.manifest, manifest)
        return Snapshot(contents, result, report, stale)

    def keep_run(self, contents: Contents, result: RunResult) -> None:
        """Add a run to the history, unless it is there, and show it when the file is opened."""
        with self._writing() as file:
            if not runs.has_run(file, result.run_id):
                runs.add_run(file, result, self._packer.pack(file, contents))
            file.execute("UPDATE draft SET run_id = ?", (result.run_id,))

    def keep_report(self, files: "ReportFiles") -> None:
        """Add an export, or a countersigned copy of one, to a run that was kept."""
        from reports.export import signers_of

        signers = [
            Signer(role=signer.role, name=signer.name, fingerprint=signer.fingerprint)
            for signer in signers_of(files)
        ]
        with self._writing() as file:
            self._find(file, files.run_id)
            record = ReportRecord(
                run_id=files.run_id,
                pdf=blobs.put(file, files.pdf),
                xlsx=blobs.put(file, files.xlsx),
                results=blobs.put(file, files.results),
                signers=tuple(signers),
            )
            runs.add_report(file, record)

    def holds(self, run_id: str) -> bool:
        with self.reading() as file:
            return runs.has_run(file, run_id)

    def past_runs(self) -> tuple[PastRun, ...]:
        """Oldest first."""
        with self.reading() as file:
            return runs.read_runs(file)

    def load_run(self, run_id: str) -> Snapshot:
        with self.reading() as file:
            run = self._find(file, run_id)
            result = get_value(file, RunResult, run.record.result)
            contents, report = unpack(file, run.record.manifest), _report_files(file, run)
        return Snapshot(contents, result, report, _outgrown(result, report))

    def load_result(self, run_id: str) -> RunResult:
        with self.reading() as file:
            return get_value(file, RunResult, self._find(file, run_id).record.result)

    def load_commentary(self, run: PastRun) -> str:
        with self.reading() as file:
            return get_value(file, Settings, run.record.manifest.settings).report.commentary

    def load_report(self, run_id: str) -> "ReportFiles":
        """The run's export with the most signatures."""
        with self.reading() as file:
            files = _report_files(file, self._find(file, run_id))
        if files is None:
            raise refusal(
                "run-not-exported",
                msg("This run was never exported."),
                msg("Work on it again, and export it from the Report page."),
            )
        return files

    def remove_run(self, run_id: str) -> None:
        """Delete a run that was never signed. The log goes on saying that it was made."""
        with self._writing() as file:
            if self._find(file, run_id).signed:
                raise refusal(
                    "run-signed",
                    msg("A signed run cannot be changed or deleted."),
                    msg("Make a correction, which is a new run that supersedes it."),
                )
            runs.remove_run(file, run_id)

    def log_head(self) -> str:
        with self.reading() as file:
            return log.head(file)

    def _find(self, file: Connection, run_id: str) -> PastRun:
        for run in runs.read_runs(file):
            if run.run_id == run_id:
                return run
        raise refusal(
            "run-missing",
            msg("This run is not in the workspace."),
            msg("Choose another from Past runs."),
            file=str(self.path),
        )

    @classmethod
    @contextmanager
    def _locked(cls, path: Path) -> Iterator[Self]:
        workspace = cls(path, Lock(path.resolve()))
        try:
            yield workspace
        except BaseException:
            workspace.close()
            raise

    @contextmanager
    def _first_write(self) -> Iterator[Connection]:
        with database.transaction(self._file, write=True) as file:
            (version,) = file.execute("PRAGMA user_version").fetchone()
            if version < len(database.MIGRATIONS):
                database.migrate(file)
                log.append(file, "upgraded", version=__version__)
            self._revision = _revision(file)
            yield file

    @contextmanager
    def _writing(self) -> Iterator[Connection]:
        if self.read_only:
            raise refusal(
                "workspace-read-only",
                msg("This workspace is open for reading only."),
                msg("Use Save As to make a copy of your own."),
                file=str(self.path),
            )
        with database.transaction(self._file, write=True) as file:
            # A share that drops loses the lock without a word, and lets a second editor in.
            if _revision(file) != self._revision:
                raise refusal(
                    "workspace-overtaken",
                    msg("Someone else has changed this workspace since you opened it."),
                    msg("Use Save As to keep your work in a copy."),
                    file=str(self.path),
                )
            yield file
            file.execute("UPDATE draft SET revision = revision + 1")
        self._revision += 1


def _revision(file: Connection) -> int:
    row = file.execute("SELECT revision FROM draft").fetchone()
    if row is None:
        raise database.Damaged("draft")
    return int(row[0])


def _draft_manifest(file: Connection) -> Manifest | None:
    (stored,) = file.execute("SELECT manifest FROM draft").fetchone() or (None,)
    return None if stored is None else parse(Manifest, stored)


def _outgrown(result: RunResult, report: "ReportFiles | None") -> bool:
    """An export would name today's version as the one that calculated the figures."""
    return report is None and result.engine_version != __version__


def _same_figures(file: Connection, one: Manifest, other: Manifest) -> bool:
    """Whether the two differ in nothing but the words of the report."""
    first, second = (get_value(file, Settings, each.settings) for each in (one, other))
    same_inputs = one.replace(settings=other.settings) == other
    return same_inputs and first.replace(report=second.report) == second


def _report_files(file: Connection, run: PastRun | None) -> "ReportFiles | None":
    if run is None or run.report is None:
        return None
    from reports.export import ReportFiles

    pdf, xlsx, results = (blobs.get(file, digest) for digest in run.report.digests)
    return ReportFiles(run_id=run.run_id, pdf=pdf, xlsx=xlsx, results=results)
