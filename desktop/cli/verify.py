"""`tailmark verify`."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from desktop.cli.common import VERIFICATION_FAILED, JsonFlag, print_blocks, print_json, progress_bar
from engine.i18n import _
from engine.progress import Progress

if TYPE_CHECKING:
    from reports.signing.audit import Audit

_Trust = Annotated[
    list[Path] | None,
    typer.Option(
        metavar="CERT",
        help=_("Trust this certificate. Without any, those chosen on the Audit page are trusted."),
    ),
]
_Lists = Annotated[
    list[Path] | None, typer.Option(metavar="FILE", help=_("Apply this revocation list."))
]
_Recompute = Annotated[
    bool, typer.Option("--recompute", help=_("Calculate every figure again from the evidence."))
]
_Workspace = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help=_("Check this workspace's log against the report.")),
]
_Record = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help=_("Save a verification record, as .pdf or .json.")),
]


def verify(
    report: Annotated[Path, typer.Argument(help=_("The report's PDF, workbook or folder."))],
    trust: _Trust = None,
    crl: _Lists = None,
    recompute: _Recompute = False,
    workspace: _Workspace = None,
    record: _Record = None,
    json: JsonFlag = False,
) -> None:
    """Exits with status 1 unless every check that was asked for passes."""
    from reports.signing import account, verification
    from reports.signing.audit import Audit
    from reports.signing.locate import locate
    from reports.signing.record import check_record_path, save_record
    from reports.signing.trust_store import chosen_trust

    paths, chosen = locate(report), chosen_trust(trust or (), crl or ())
    if record is not None:
        check_record_path(record, paths)
    with progress_bar(_("Verifying")) as progress:
        audit = Audit(verification.verify(paths, chosen, progress.part(0, 0.1)))
        audit = _deepen(audit, recompute, workspace, progress.part(0.1, 1))
    if record is not None:
        save_record(audit, chosen, record)
    if json:
        print_json(audit.as_json())
    else:
        print_blocks(account.terminal_blocks(audit))
    if not audit.passed:
        raise typer.Exit(VERIFICATION_FAILED)


def _deepen(audit: "Audit", again: bool, workspace: Path | None, progress: Progress) -> "Audit":
    found, inputs = audit.verification, None
    if workspace is not None:
        from desktop.signing.workspaces import check_log, withheld_inputs

        audit = replace(audit, log=check_log(workspace, found)[0])
        if again and audit.verdict != "altered":
            inputs = withheld_inputs(workspace, found)
    if again:
        from reports.signing.recompute import recompute

        audit = replace(audit, recomputation=recompute(found, inputs, progress))
    return audit
