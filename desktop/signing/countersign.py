"""The reviewer's or the approver's signature, from the window."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from desktop.session import Session
from desktop.signing import dialogs
from engine.i18n import _
from engine.progress import Progress
from engine.settings import SigningRole
from reports.content.roles import role_title

if TYPE_CHECKING:
    from reports.export import ReportFiles
    from reports.signing.countersign import Signable


def countersign_report(
    parent: QWidget,
    session: Session,
    path: Path,
    role: SigningRole | None = None,
    done: Callable[[], object] | None = None,
) -> None:
    """Check the report at `path`, ask for a key, and sign it in place.

    Without a `role`, the next one that is required signs, or else the next that may.
    """

    def check(progress: Progress) -> "tuple[Signable, SigningRole]":
        from reports.signing import countersign, locate, trust, verification

        found = verification.verify(locate.locate(path), trust.Trust(), progress)
        report = countersign.signable(found)
        required = (r for r in report.roles if r in report.evidence.manifest.required_roles)
        chosen = role or next(required, report.roles[0])
        report.check_role(chosen)
        return report, chosen

    def ask(checked: "tuple[Signable, SigningRole]") -> None:
        from reports.signing.countersign import countersign

        report, chosen = checked
        signer = dialogs.ask_signer(parent, _advice(report, chosen), report.check_signer)
        if signer is not None:
            session.tasks.start(
                _("Signing"), lambda progress: countersign(report, signer, chosen, progress), signed
            )

    def signed(files: "ReportFiles") -> None:
        if session.result is not None and session.result.run_id == files.run_id:
            session.set_report(files)
        else:
            session.exported.emit(files)
        if done is not None:
            done()

    session.tasks.start(_("Checking the signatures"), check, ask)


def _advice(report: "Signable", role: SigningRole) -> str:
    manifest = report.evidence.manifest
    earlier = dict.fromkeys(signature.name for signature in report.verification.signatures)
    return _(
        "You sign the report of {date} (run {run}) as {role}. It is unchanged since it was "
        "signed in the name of {names}. The PDF and the workbook are signed in place.",
        date=manifest.as_of,
        run=manifest.run_id,
        role=role_title(role),
        names=", ".join(earlier),
    )
