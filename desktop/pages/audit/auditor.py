"""The audit that the page shows, and each step that adds to it, run in the background."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from desktop.session import Session
from engine.findings import InputError
from engine.i18n import _
from engine.progress import Progress

if TYPE_CHECKING:
    from engine.inputs import Inputs
    from engine.result import RunResult
    from reports.content.blocks import Table
    from reports.export import ReportFiles
    from reports.signing.audit import Audit
    from reports.signing.trust import Trust


@dataclass(frozen=True)
class Case:
    """An audit, the trust that it rests on, and the workspace that it was checked against."""

    audit: "Audit"
    trust: "Trust"
    workspace: Path | None = None
    log: "Table | None" = None


class Auditor(QObject):
    """`case` is None until a report is chosen, and again from the moment that another is."""

    changed = Signal()

    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self._session = session
        self.case: Case | None = None
        self.error: InputError | None = None
        self._turn = 0
        # The newest case, for the worker: a queued step starts before the last one is delivered.
        self._latest: Case | None = None
        session.exported.connect(self._follow)

    def verify(self, source: "Path | ReportFiles") -> None:
        self._turn += 1
        self.case = self.error = None
        self.changed.emit()

        def work(progress: Progress) -> Case:
            self._latest = None
            self._latest = _verified(source, progress)
            return self._latest

        self._start(_("Verifying"), work, self._refused)

    def judge_again(self) -> None:
        def step(case: Case, progress: Progress) -> Case:
            from reports.signing.trust_store import chosen_trust

            trust = chosen_trust()
            found = case.audit.verification.judged(trust)
            return replace(case, audit=replace(case.audit, verification=found), trust=trust)

        self._amend(_("Verifying"), step)

    def recompute(self) -> None:
        own = self._session.workspace_path

        def step(case: Case, progress: Progress) -> Case:
            from desktop.signing.workspaces import withheld_inputs
            from reports.signing.recompute import recompute

            found = case.audit.verification
            inputs = withheld_inputs(case.workspace or own, found, progress.part(0, 0.1))
            again = recompute(found, inputs, progress.part(0.1, 1))
            return replace(case, audit=replace(case.audit, recomputation=again))

        self._amend(_("Recomputing"), step)

    def check_log(self, workspace: Path) -> None:
        def step(case: Case, progress: Progress) -> Case:
            from desktop.signing.workspaces import check_log
            from desktop.workspace.content import log_table

            outcome, entries = check_log(workspace, case.audit.verification)
            audit = replace(case.audit, log=outcome)
            return replace(case, audit=audit, workspace=workspace, log=log_table(entries))

        self._amend(_("Checking the log"), step)

    def open_run(self) -> None:
        evidence = self.case and self.case.audit.verification.evidence
        if not evidence:
            return

        def show(run: "tuple[RunResult, Inputs | None]") -> None:
            self._session.show_run(*run)
            self._session.navigate.emit("risk")

        self._session.tasks.start(
            _("Reading the evidence"), lambda _p: (evidence.result(), evidence.inputs()), show
        )

    def save_record(self, path: Path, done: Callable[[], object]) -> None:
        def work(progress: Progress) -> None:
            from reports.signing.record import save_record

            if self._latest is not None:
                save_record(self._latest.audit, self._latest.trust, path, overwrite=True)

        self._session.tasks.start(_("Saving the record"), work, lambda _none: done())

    def _follow(self, files: "ReportFiles") -> None:
        """A verdict must not stay on screen once its files have been signed again or replaced."""
        paths = self.case and self.case.audit.verification.paths
        if paths and files.folder is not None and paths.leading.parent == files.folder:
            self.verify(paths.leading)

    def _amend(self, label: str, step: Callable[[Case, Progress], Case]) -> None:
        def work(progress: Progress) -> Case | None:
            self._latest = self._latest and step(self._latest, progress)
            return self._latest

        self._start(label, work, None)

    def _start(
        self,
        label: str,
        work: Callable[[Progress], Case | None],
        failed: Callable[[InputError], None] | None,
    ) -> None:
        turn = self._turn

        def done(case: Case | None) -> None:
            if turn == self._turn and case is not None:
                self.case, self.error = case, None
                self.changed.emit()

        self._session.tasks.start(label, work, done, failed)

    def _refused(self, error: InputError) -> None:
        self.error = error
        self.changed.emit()


def _verified(source: "Path | ReportFiles", progress: Progress) -> Case:
    from reports.signing import account, verification
    from reports.signing.audit import Audit
    from reports.signing.locate import locate
    from reports.signing.trust_store import chosen_trust

    trust = chosen_trust()
    if isinstance(source, Path):
        found = verification.verify(locate(source), trust, progress)
    else:
        found = verification.verify_files(source.pdf, source.xlsx, source.results, trust, progress)
    # Built once here, so that the window's thread finds modules and versions already loaded.
    account.evidence_blocks(found)
    return Case(Audit(found), trust)
