"""`tailmark sign`."""

from pathlib import Path
from typing import Annotated

import typer

from desktop.cli.signer_flags import TimestampFlag, TokenFlag, TokenKeyFlag, signer_from_flags
from engine.findings import refusal
from engine.i18n import _, msg


def sign(
    report: Annotated[Path, typer.Argument(help=_("The report's PDF, workbook or folder."))],
    role: Annotated[
        str, typer.Option(metavar="reviewer|approver", help=_("The role in which you sign."))
    ],
    key: Annotated[
        Path | None, typer.Option(metavar="KEY.p12", help=_("Your PKCS#12 key file."))
    ] = None,
    token: TokenFlag = None,
    token_key: TokenKeyFlag = None,
    timestamp: TimestampFlag = None,
) -> None:
    """Countersign a signed report in place, as its reviewer or approver."""
    from reports.content.roles import role_title
    from reports.signing import countersign, locate, roles, trust, verification

    chosen = roles.in_order([role.strip().lower()])
    if not chosen:
        cause = msg("There is no role “{role}”.", role=role)
        raise refusal("role-unknown", cause, msg("Give --role reviewer or --role approver."))
    checked = countersign.signable(verification.verify(locate.locate(report), trust.Trust()))
    checked.check_role(chosen[0])
    signer = signer_from_flags(key, token, token_key, timestamp)
    if signer is None:
        raise refusal("signer-flags", msg("No key is named."), msg("Name a key file or a token."))
    countersign.countersign(checked, signer, chosen[0])
    title = role_title(chosen[0])
    print(_("{name} has signed as {role}.", name=signer.name, role=title))
    done = (*checked.verification.signed_roles, *chosen)
    for waiting in (r for r in checked.evidence.manifest.required_roles if r not in done):
        print(_("Still to sign: {role}.", role=role_title(waiting)))
