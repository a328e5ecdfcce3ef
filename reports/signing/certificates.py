"""What a certificate says, in the forms that people compare."""

import datetime as dt
import hashlib
import unicodedata
from collections.abc import Iterable
from typing import TypeVar

from cryptography import x509
from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, padding, rsa
from cryptography.x509.oid import NameOID

from engine.i18n import Message, msg

_Extension = TypeVar("_Extension", bound=x509.ExtensionType)
_CURVES = (ec.SECP256R1, ec.SECP384R1, ec.SECP521R1)
_LEAST_RSA_BITS = 2048
_MALFORMED = (ValueError, TypeError, x509.DuplicateExtension, x509.UnsupportedGeneralNameType)


def load(data: bytes) -> x509.Certificate:
    """From DER. Raises `ValueError` now for a fault that cryptography would find only later."""
    try:
        certificate = x509.load_der_x509_certificate(data)
        _dates = certificate.not_valid_before_utc, certificate.not_valid_after_utc
        _names = common_name(certificate.subject), common_name(certificate.issuer)
    except (x509.InvalidVersion, TypeError, KeyError) as error:
        raise ValueError("not a certificate") from error
    return certificate


def der(certificate: x509.Certificate) -> bytes:
    return certificate.public_bytes(serialization.Encoding.DER)


def pem(certificate: x509.Certificate) -> bytes:
    return certificate.public_bytes(serialization.Encoding.PEM)


def fingerprint(certificate: x509.Certificate) -> str:
    """The SHA-256 of the certificate, as 64 hexadecimal digits."""
    return hashlib.sha256(der(certificate)).hexdigest()


def joint_fingerprint(certificates: Iterable[x509.Certificate]) -> str:
    """One SHA-256 for a set of certificates, in whatever order they come."""
    each = sorted({fingerprint(certificate) for certificate in certificates})
    return hashlib.sha256("".join(each).encode("ascii")).hexdigest()


def spaced(digest: str) -> str:
    """A digest in groups of four, to be read aloud."""
    return " ".join(digest[start : start + 4] for start in range(0, len(digest), 4)).upper()


def common_name(name: x509.Name) -> str:
    found = _attribute(name, NameOID.COMMON_NAME) or organisation(name)
    return found or printable(name.rfc4514_string())


def organisation(name: x509.Name) -> str:
    return _attribute(name, NameOID.ORGANIZATION_NAME)


def _attribute(name: x509.Name, oid: x509.ObjectIdentifier) -> str:
    found = name.get_attributes_for_oid(oid)
    return printable(str(found[-1].value)) if found else ""


def printable(text: str) -> str:
    """Control characters in a name could redraw a terminal, or reverse the words beside it."""
    return "".join("?" if unicodedata.category(c).startswith("C") else c for c in text)


def extension(certificate: x509.Certificate, kind: type[_Extension]) -> _Extension | None:
    try:
        return certificate.extensions.get_extension_for_class(kind).value
    except (x509.ExtensionNotFound, *_MALFORMED):
        return None


def is_authority(certificate: x509.Certificate) -> bool:
    """Whether it may vouch for other certificates."""
    constraints = extension(certificate, x509.BasicConstraints)
    usage = extension(certificate, x509.KeyUsage)
    return constraints is not None and constraints.ca and (usage is None or usage.key_cert_sign)


def in_date(certificate: x509.Certificate, moment: dt.datetime) -> bool:
    return certificate.not_valid_before_utc <= moment <= certificate.not_valid_after_utc


def same_key(one: x509.Certificate, other: x509.Certificate) -> bool:
    """True also for two certificates that give one key two names."""
    return one.public_key() == other.public_key()


def unfit_to_sign(certificate: x509.Certificate) -> Message | None:
    """Why this certificate's key may not sign a report, if it may not."""
    try:
        key = certificate.public_key()
    except (UnsupportedAlgorithm, ValueError):
        key = None
    strong_rsa = isinstance(key, rsa.RSAPublicKey) and key.key_size >= _LEAST_RSA_BITS
    known_curve = isinstance(key, ec.EllipticCurvePublicKey) and isinstance(key.curve, _CURVES)
    if not (strong_rsa or known_curve):
        return msg("The key is neither RSA of 2,048 bits or more, nor ECDSA on P-256, 384 or 521.")
    try:
        len(certificate.extensions)
    except _MALFORMED:
        return msg("The certificate does not follow the standard, so its purposes cannot be read.")
    usage = extension(certificate, x509.KeyUsage)
    if usage is not None and not (usage.digital_signature or usage.content_commitment):
        return msg("The certificate was not issued for signing documents.")
    return None


def signed_by(certificate: x509.Certificate, signature: bytes, data: bytes) -> bool:
    """Whether the certificate's key made this signature over the SHA-256 of `data`."""
    key = certificate.public_key()
    try:
        if isinstance(key, rsa.RSAPublicKey):
            key.verify(signature, data, padding.PKCS1v15(), hashes.SHA256())
        elif isinstance(key, ec.EllipticCurvePublicKey):
            key.verify(signature, data, ec.ECDSA(hashes.SHA256()))
        else:
            return False
    except InvalidSignature:
        return False
    return True
