"""What a workspace adds to an audit: its log, and inputs that the report left out. No Qt."""

from pathlib import Path
from typing import TYPE_CHECKING

from desktop.cli.job import Job
from desktop.workspace.audit import check_workspace
from desktop.workspace.log import Entry
from desktop.workspace.store import Workspace
from engine.i18n import msg
from engine.progress import SILENT, Progress
from reports.signing.audit import LogOutcome
from reports.signing.evidence import INPUTS
from reports.signing.verification import Verification

if TYPE_CHECKING:
    from engine.inputs import Inputs


def check_log(path: Path, verification: Verification) -> tuple[LogOutcome, tuple[Entry, ...]]:
    """The log against the head that the report was signed with, and the log's entries."""
    label = verification.label
    head = label.log_head if label else None
    check = check_workspace(path, head, label.run_id if label and head else None)
    if check.ok and head is None:
        message = msg(
            "The log is one unbroken chain, but this report was not made from a workspace, "
            "so it cannot show that the log was never rewritten."
        )
        return LogOutcome(path.name, "unvouched", message), check.entries
    return LogOutcome(path.name, check.verdict, check.message), check.entries


def withheld_inputs(
    path: Path | None, verification: Verification, progress: Progress = SILENT
) -> "Inputs | None":
    """The workspace's inputs for the report's run, where the report has none of its own."""
    evidence = verification.evidence
    if path is None or evidence is None or INPUTS in evidence.files:
        return None
    with Workspace.view(path) as workspace:
        if not workspace.holds(evidence.manifest.run_id):
            return None
        kept = workspace.load_run(evidence.manifest.run_id).contents
    return Job(kept.files, kept.settings, kept.assessment, kept.previous).inputs(progress)
