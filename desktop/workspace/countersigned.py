"""Taking back a report that a reviewer or approver signed on another computer."""

from pathlib import Path

from desktop.workspace.store import Workspace
from engine.findings import refusal
from engine.i18n import msg
from reports.export import ReportFiles, read_report


def keep_countersigned(workspace: Workspace, path: Path) -> ReportFiles:
    """Store and log the report at `path`, if it is one from here with signatures added."""
    files = read_report(path)
    signed_here = {run.run_id for run in workspace.past_runs() if run.signed}
    stored = workspace.load_report(files.run_id).pdf if files.run_id in signed_here else None
    # A countersignature is appended to the PDF, and leaves every earlier byte in place.
    if stored is None or not files.pdf.startswith(stored):
        raise refusal(
            "report-foreign",
            msg("This is not a later copy of a report that was signed from this workspace."),
            msg("Choose the report that came back from the reviewer or the approver."),
            file=str(path),
        )
    workspace.keep_report(files)
    return files
