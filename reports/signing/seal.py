"""A signature whose mathematics has been checked, before anyone is trusted."""

import datetime as dt
from dataclasses import dataclass

from cryptography import x509

from engine.i18n import Message
from engine.settings import SigningRole


class Altered(Exception):
    """A file is not as it was signed."""

    def __init__(self, code: str, message: Message) -> None:
        super().__init__(code, message)
        self.code, self.message = code, message


@dataclass(frozen=True)
class Stamp:
    """A timestamp that is intact, and is for the signature that carries it."""

    time: dt.datetime
    certificate: x509.Certificate
    chain: tuple[x509.Certificate, ...]


@dataclass(frozen=True)
class Seal:
    """`claimed` is the time on the signer's own clock. Nobody vouches for `chain` yet."""

    role: SigningRole
    certificate: x509.Certificate
    chain: tuple[x509.Certificate, ...]
    claimed: dt.datetime
    stamp: Stamp | None
