"""Keys that never leave a USB token or smart card, through its maker's PKCS#11 library."""

import hashlib
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cryptography import x509
from cryptography.hazmat.primitives.asymmetric import rsa, utils

from engine.findings import InputError, refusal
from engine.i18n import msg
from reports.signing import certificates
from reports.signing.keys import Signer, check_fit

# What PKCS#1 puts before a SHA-256 digest. Every token can pad and sign; not all can hash.
_SHA256_PREFIX = bytes.fromhex("3031300d060960864801650304020105000420")
_one_session = threading.Lock()


@dataclass(frozen=True)
class TokenKey:
    """A signing certificate on the token with that `serial` number. `id` pairs it with its key."""

    library: Path
    token: str
    serial: bytes
    label: str
    id: bytes
    certificate: x509.Certificate
    chain: tuple[x509.Certificate, ...]

    @property
    def name(self) -> str:
        return certificates.common_name(self.certificate.subject)


def token_keys(library: Path) -> list[TokenKey]:
    """The signing certificates on every token that is plugged in. No PIN is needed for this."""
    with _using(library) as tokens:
        found = [key for token in tokens for key in _keys_on(token, library)]
    if not found:
        raise refusal(
            "token-missing",
            msg("No token with a signing certificate was found."),
            msg("Plug the token in, and check that this is its maker's library."),
            file=str(library),
        )
    return found


def choose_key(library: Path, label: str | None = None) -> TokenKey:
    """The one key with this label, name or start of a fingerprint; without one, the only key."""
    keys = token_keys(library)
    matching = [key for key in keys if label is None or _answers_to(key, label)]
    if len(matching) == 1:
        return matching[0]
    names = (f"{key.label} ({certificates.fingerprint(key.certificate)[:8]})" for key in keys)
    raise refusal(
        "token-key",
        msg("It is not clear which key is meant. These were found: {keys}.", keys=", ".join(names)),
        msg("Give one of these labels or fingerprints with --token-key."),
        file=str(library),
    )


def _answers_to(key: TokenKey, label: str) -> bool:
    digits = label.replace(" ", "").lower()
    by_fingerprint = len(digits) >= 8 and certificates.fingerprint(key.certificate).startswith(
        digits
    )
    return label in (key.label, key.name) or by_fingerprint


def open_token(key: TokenKey, pin: str) -> Signer:
    """Tries the PIN once, and never an empty one: a token locks itself after a few wrong tries."""
    check_fit(key.certificate, str(key.library))
    if not pin:
        raise refusal("password-missing", msg("No PIN was given."), msg("Type the token's PIN."))
    with _private_key(key, pin):
        pass

    def sign(data: bytes) -> bytes:
        with _private_key(key, pin) as private:
            signature = _sign(private, key.certificate, hashlib.sha256(data).digest())
        if not certificates.signed_by(key.certificate, signature, data):
            raise _key_missing(key)
        return signature

    return Signer(key.certificate, key.chain, sign)


def _sign(private: Any, certificate: x509.Certificate, digest: bytes) -> bytes:
    from pkcs11 import Mechanism

    if isinstance(certificate.public_key(), rsa.RSAPublicKey):
        return bytes(private.sign(_SHA256_PREFIX + digest, mechanism=Mechanism.RSA_PKCS))
    pair = private.sign(digest, mechanism=Mechanism.ECDSA)
    half = len(pair) // 2
    return utils.encode_dss_signature(int.from_bytes(pair[:half]), int.from_bytes(pair[half:]))


def _keys_on(token: Any, library: Path) -> list[TokenKey]:
    from pkcs11 import Attribute, ObjectClass

    held = []
    with token.open() as session:
        for item in list(session.get_objects({Attribute.CLASS: ObjectClass.CERTIFICATE})):
            try:
                certificate = certificates.load(item[Attribute.VALUE])
            except ValueError:
                continue
            held.append((item[Attribute.LABEL], item[Attribute.ID], certificate))
    authorities = tuple(c for *_, c in held if certificates.is_authority(c))
    issuers = {c.issuer for *_, c in held if c.issuer != c.subject}
    return [
        TokenKey(library, token.label, token.serial, label, id, certificate, chain)
        for label, id, certificate in held
        if certificate.subject not in issuers and certificates.unfit_to_sign(certificate) is None
        for chain in [tuple(each for each in authorities if each != certificate)]
    ]


@contextmanager
def _private_key(key: TokenKey, pin: str) -> Iterator[Any]:
    with _using(key.library) as tokens:
        from pkcs11 import Attribute, ObjectClass

        token = next((each for each in tokens if each.serial == key.serial), None)
        if token is None:
            cause = msg("The token {name} is not plugged in.", name=key.token)
            raise refusal("token-missing", cause, msg("Plug it in, and try again."))
        pairing = {Attribute.ID: key.id} if key.id else {Attribute.LABEL: key.label}
        with token.open(user_pin=pin) as session:
            found = list(session.get_objects({Attribute.CLASS: ObjectClass.PRIVATE_KEY, **pairing}))
            if len(found) != 1:
                raise _key_missing(key)
            yield found[0]


def _key_missing(key: TokenKey) -> InputError:
    return refusal(
        "token-key",
        msg("The token has no private key that matches the certificate of {name}.", name=key.name),
        msg("Choose another certificate, or ask whoever issued the token."),
    )


@contextmanager
def _using(library: Path) -> Iterator[list[Any]]:
    """The tokens that the library sees, with its errors turned into ones a user can act on."""
    try:
        import pkcs11
    except ImportError:
        raise refusal(
            "token-unsupported",
            msg("This installation of Tailmark has no support for tokens."),
            msg("Install Tailmark with the extra “token”, or sign with a key file."),
        ) from None
    with _one_session:
        try:
            slots = pkcs11.lib(str(library.resolve())).get_slots(token_present=True)
            tokens = (slot.get_token() for slot in slots)
            yield [each for each in tokens if each.flags & pkcs11.TokenFlag.TOKEN_INITIALIZED]
        except (pkcs11.PinIncorrect, pkcs11.PinInvalid, pkcs11.PinLenRange):
            remedy = msg("Take care: a token locks itself after a few wrong tries.")
            raise refusal("password-wrong", msg("The PIN is wrong."), remedy) from None
        except (pkcs11.PinLocked, pkcs11.PinExpired):
            cause = msg("The token's PIN is locked, or has expired.")
            raise refusal("token-locked", cause, msg("Ask whoever issued the token.")) from None
        except (pkcs11.PKCS11Error, RuntimeError, OSError) as error:
            raise refusal(
                "token-failed",
                msg(
                    "The token cannot be used ({cause}).", cause=str(error) or type(error).__name__
                ),
                msg(
                    "Plug the token in, and check that this is its maker's 64-bit PKCS#11 library."
                ),
                file=str(library),
            ) from None
