"""Signing keys: making one, and opening one from a PKCS#12 file. No password is kept."""

import datetime as dt
import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, padding, rsa
from cryptography.hazmat.primitives.serialization import pkcs12
from cryptography.x509.oid import NameOID

from engine.files import read_bytes, write_files
from engine.findings import InputError, refusal
from engine.i18n import msg
from reports.signing import certificates

PrivateKey = rsa.RSAPrivateKey | ec.EllipticCurvePrivateKey

YEARS = 5
_RSA_BITS = 3072
#: The window stands still while a password is tried, so this cannot be much higher.
_PASSWORD_ROUNDS = 100_000
_LONGEST_NAME = 64
LARGEST_KEY_FILE = 2**20


@dataclass(frozen=True, eq=False)
class Signer:
    """A key that is ready to sign, with the certificates of the authorities above it.

    `sign` gives the PKCS#1 v1.5 signature, or the ECDSA signature in DER, of its argument's
    SHA-256. `key` is None where a token holds it.
    """

    certificate: x509.Certificate
    chain: tuple[x509.Certificate, ...]
    sign: Callable[[bytes], bytes] = field(repr=False)
    key: PrivateKey | None = field(default=None, repr=False)
    timestamp_url: str | None = None

    @classmethod
    def of(
        cls,
        key: PrivateKey,
        certificate: x509.Certificate,
        chain: tuple[x509.Certificate, ...] = (),
    ) -> "Signer":
        return cls(certificate, chain, partial(_sign, key), key)

    @property
    def name(self) -> str:
        return certificates.common_name(self.certificate.subject)

    @property
    def fingerprint(self) -> str:
        return certificates.fingerprint(self.certificate)

    @property
    def certificate_pem(self) -> bytes:
        """The content of the `.cer` file that an auditor trusts."""
        return certificates.pem(self.certificate)


def _sign(key: PrivateKey, data: bytes) -> bytes:
    if isinstance(key, rsa.RSAPrivateKey):
        return key.sign(data, padding.PKCS1v15(), hashes.SHA256())
    return key.sign(data, ec.ECDSA(hashes.SHA256()))


def new_key(name: str, organisation: str = "") -> Signer:
    """A new RSA key with a self-signed certificate, which cannot vouch for any other."""
    subject = subject_of(name, organisation)
    key = rsa.generate_private_key(public_exponent=65537, key_size=_RSA_BITS)
    now = dt.datetime.now(dt.UTC)
    signing_only = x509.KeyUsage(True, True, *[False] * 7)
    certificate = (
        x509.CertificateBuilder(subject, subject, key.public_key(), x509.random_serial_number())
        # A day early, for a colleague's clock that runs behind.
        .not_valid_before(now - dt.timedelta(days=1))
        .not_valid_after(now + dt.timedelta(days=round(YEARS * 365.25)))
        .add_extension(x509.BasicConstraints(ca=False, path_length=None), critical=True)
        .add_extension(signing_only, critical=True)
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), critical=False)
        .sign(key, hashes.SHA256())
    )
    return Signer.of(key, certificate)


def subject_of(name: str, organisation: str = "") -> x509.Name:
    """The names as a certificate holds them. Raises `InputError` for names that it cannot."""
    name, organisation = " ".join(name.split()), " ".join(organisation.split())
    if not name:
        raise refusal("key-name", msg("The key has no name."), msg("Give the signer's name."))
    for text in (name, organisation):
        if not text.isprintable() or len(text.encode("utf-8")) > _LONGEST_NAME:
            raise refusal(
                "key-name",
                msg("A certificate cannot hold the name “{name}”.", name=repr(text)[1:-1]),
                msg("Use at most 64 letters, or 21 Chinese characters."),
            )
    parts = ((NameOID.ORGANIZATION_NAME, organisation), (NameOID.COMMON_NAME, name))
    return x509.Name([x509.NameAttribute(oid, text) for oid, text in parts if text])


def certificate_path(key_path: Path) -> Path:
    """Where a new key's certificate goes. Refuses a place where either file would be replaced."""
    if key_path.suffix.lower() == ".cer" or not key_path.name:
        raise refusal(
            "key-file-name",
            msg("The key cannot be saved under this name."),
            msg("Choose a name that ends in .p12."),
            file=str(key_path),
        )
    public = key_path.with_suffix(".cer")
    for path in (key_path, public):
        if os.path.lexists(path):
            raise refusal(
                "key-exists",
                msg("This file exists, and a key or its certificate is never replaced."),
                msg("Choose another name."),
                file=str(path),
            )
    return public


def save_key(signer: Signer, path: Path, password: str) -> Path:
    """Write the key, encrypted with AES-256, and its certificate, whose path is returned."""
    public = certificate_path(path)
    if not password:
        raise refusal(
            "password-missing",
            msg("A key needs a password: without one, anyone who copies the file can sign."),
            msg("Give a password that only you know."),
        )
    encryption = (
        serialization.PrivateFormat.PKCS12.encryption_builder()
        .kdf_rounds(_PASSWORD_ROUNDS)
        .key_cert_algorithm(pkcs12.PBES.PBESv2SHA256AndAES256CBC)
        .hmac_hash(hashes.SHA256())
        .build(_secret(password))
    )
    label = signer.name.encode("utf-8")
    data = pkcs12.serialize_key_and_certificates(
        label, signer.key, signer.certificate, signer.chain, encryption
    )
    write_files({path: data, public: signer.certificate_pem})
    with suppress(OSError):
        path.chmod(0o600)
    return public


def load_key(path: Path, password: str) -> Signer:
    """Open a `.p12` or `.pfx` file with an RSA or ECDSA key that may sign today."""
    data = read_bytes(path, LARGEST_KEY_FILE)
    try:
        key, certificate, chain = pkcs12.load_key_and_certificates(data, _secret(password) or None)
    except UnsupportedAlgorithm:
        raise refusal(
            "key-unfit",
            msg("The file uses a kind of key or encryption that Tailmark does not support."),
            msg("Ask for an RSA or ECDSA signing key, or create a key in Tailmark."),
            file=str(path),
        ) from None
    except ValueError:
        raise _unopened(path, data) from None
    if key is None or certificate is None:
        raise refusal(
            "key-incomplete",
            msg("The file does not hold both a private key and its certificate."),
            msg("Export it again, with the private key included."),
            file=str(path),
        )
    check_fit(certificate, str(path))
    assert isinstance(key, PrivateKey)
    return Signer.of(key, certificate, tuple(chain))


def check_fit(certificate: x509.Certificate, file: str | None = None) -> None:
    """Refuse a certificate whose signatures, if made now, no auditor could accept."""
    cause = certificates.unfit_to_sign(certificate)
    if cause is not None:
        remedy = msg("Ask for an RSA or ECDSA signing key, or create a key in Tailmark.")
        raise refusal("key-unfit", cause, remedy, file=file)
    if not certificates.in_date(certificate, dt.datetime.now(dt.UTC)):
        raise refusal(
            "key-out-of-date",
            msg(
                "The certificate is valid only from {start} to {end}.",
                start=certificate.not_valid_before_utc,
                end=certificate.not_valid_after_utc,
            ),
            msg("Check this computer's date, or get a new key."),
            file=file,
        )


def _secret(password: str) -> bytes:
    return password.encode("utf-8", "replace")


def _unopened(path: Path, data: bytes) -> InputError:
    """cryptography gives one error for a wrong password and for a file of another kind."""
    from asn1crypto.pkcs12 import Pfx

    with suppress(ValueError, TypeError):
        if Pfx.load(data)["version"].native == "v3":
            return refusal(
                "password-wrong",
                msg("The password does not open this key."),
                msg("Type it again. Check Caps Lock and the input method."),
                file=str(path),
            )
    return refusal(
        "key-unreadable",
        msg("This is not a PKCS#12 key file, or it is damaged."),
        msg("Choose the .p12 or .pfx file. A .cer file holds no key, and cannot sign."),
        file=str(path),
    )
