"""`tailmark keygen`."""

from pathlib import Path
from typing import Annotated

import typer

from desktop.cli.common import key_password
from engine.i18n import _


def keygen(
    name: Annotated[str, typer.Option(help=_("The signer's name, as reports will show it."))],
    out: Annotated[
        Path,
        typer.Option(metavar="KEY.p12", help=_("The key's file. KEY.cer is written beside it.")),
    ],
    organisation: Annotated[str, typer.Option(help=_("The signer's company or department."))] = "",
) -> None:
    """Create a signing key, and the certificate that an auditor trusts."""
    from reports.signing import certificates, keys

    keys.subject_of(name, organisation)
    keys.certificate_path(out)
    password = key_password(confirm=True)
    signer = keys.new_key(name, organisation)
    certificate = keys.save_key(signer, out, password)
    print(_("The key is in {path}. Keep it and its password to yourself.", path=out))
    print(_("Give the certificate {path} to those who verify your reports.", path=certificate))
    print(_("Fingerprint: {fingerprint}", fingerprint=certificates.spaced(signer.fingerprint)))
