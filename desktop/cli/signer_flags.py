"""The flags that choose a key, for every command that signs."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from desktop.cli.common import key_password
from engine.files import read_bytes
from engine.findings import refusal
from engine.i18n import _, msg

if TYPE_CHECKING:
    from reports.signing.keys import Signer

TokenFlag = Annotated[
    Path | None,
    typer.Option(
        "--token",
        metavar="LIBRARY",
        help=_("Sign with a USB token, through its maker's PKCS#11 library."),
    ),
]
TokenKeyFlag = Annotated[
    str | None,
    typer.Option(
        "--token-key", metavar="LABEL", help=_("Which key on the token, if it has several.")
    ),
]
TimestampFlag = Annotated[
    str | None,
    typer.Option(
        "--timestamp", metavar="URL", help=_("Have this RFC 3161 server timestamp the signature.")
    ),
]


def signer_from_flags(
    key: Path | None,
    token: Path | None = None,
    token_key: str | None = None,
    timestamp: str | None = None,
) -> "Signer | None":
    """None if no key is named. Asks for the password or PIN only once the rest is in order."""
    _check(key, token, token_key, timestamp)
    if timestamp is not None:
        from reports.signing.timestamps import server_address

        server_address(timestamp)
    if token is not None:
        from reports.signing.tokens import choose_key, open_token

        return replace(
            open_token(choose_key(token, token_key), key_password()), timestamp_url=timestamp
        )
    if key is None:
        return None
    from reports.signing.keys import LARGEST_KEY_FILE, load_key

    read_bytes(key, LARGEST_KEY_FILE)
    return replace(load_key(key, key_password()), timestamp_url=timestamp)


def _check(
    key: Path | None, token: Path | None, token_key: str | None, timestamp: str | None
) -> None:
    if key is not None and token is not None:
        cause, remedy = msg("Both a key file and a token are named."), msg("Name only one.")
    elif token_key is not None and token is None:
        cause, remedy = msg("--token-key needs a token."), msg("Add --token LIBRARY.")
    elif timestamp is not None and key is None and token is None:
        cause, remedy = msg("--timestamp needs a signature."), msg("Name a key file or a token.")
    else:
        return
    raise refusal("signer-flags", cause, remedy)
