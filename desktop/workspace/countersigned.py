"""Taking back a report that a reviewer or approver signed on another computer."""

from pathlib import Path

from desktop.workspace.store import Workspace
from engine.findings import refusal
from engine.i18n import msg
from reports.export import ReportFiles, read_report


def keep_countersigned(workspace: Workspace, path: Path) -> ReportFiles:
    """Store and log the report at `path`, if it is one from here with signatures added."""
    files = read_report(path)
    run = next((run for run in workspace.past_runs() if run.run_id == files.run_id), None)
    # A countersignature is appended to the PDF, and leaves every earlier byte in place.
    if run is None or (
        run.signed and not files.pdf.startswith(workspace.load_report(run.run_id).pdf)
    ):
        raise refusal(
            "report-foreign",
            msg("This is not a later copy of a report that was signed from this workspace."),
            msg("Choose the report that came back from the reviewer or the approver."),
            file=str(path),
        )
    workspace.keep_report(files)
    return files
