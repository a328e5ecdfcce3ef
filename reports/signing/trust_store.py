"""Certificates and revocation lists as files, and those that this user has chosen to keep.

The store is a folder of ordinary PEM files, named by their SHA-256.
"""

import re
import warnings
from collections.abc import Iterable
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.serialization import pkcs7

from engine.files import read_bytes, unwritable, write_file
from engine.findings import refusal
from engine.folders import data_folder
from engine.i18n import msg
from reports.signing.trust import Trust

Choice = x509.Certificate | x509.CertificateRevocationList
_LIST_SUFFIX = ".crl"
_LARGEST = 64 * 2**20
_PEM_LIST = re.compile(rb"-----BEGIN X509 CRL-----.+?-----END X509 CRL-----", re.DOTALL)


def read_certificates(path: Path) -> tuple[x509.Certificate, ...]:
    """Every certificate in a PEM, DER or PKCS#7 file."""
    data = read_bytes(path, _LARGEST)
    readers = (
        x509.load_pem_x509_certificates,
        lambda data: [x509.load_der_x509_certificate(data)],
        pkcs7.load_pem_pkcs7_certificates,
        pkcs7.load_der_pkcs7_certificates,
    )
    for read in readers:
        try:
            with warnings.catch_warnings(action="ignore"):
                found = tuple(read(data))
                # cryptography parses these only when they are first asked for.
                if found and all((each.subject, each.issuer, each.extensions) for each in found):
                    return found
        except Exception:  # It has several errors that share no base.
            continue
    raise refusal(
        "certificate-unreadable",
        msg("This is not a certificate, or it is damaged."),
        msg("Choose the .cer file of the signer, or of the authority that issued the key."),
        file=str(path),
    )


def read_revocation_lists(path: Path) -> tuple[x509.CertificateRevocationList, ...]:
    data = read_bytes(path, _LARGEST)
    try:
        blocks = _PEM_LIST.findall(data)
        return tuple(map(x509.load_pem_x509_crl, blocks)) or (x509.load_der_x509_crl(data),)
    except (ValueError, x509.InvalidVersion):
        raise refusal(
            "revocation-list-unreadable",
            msg("This is not a revocation list, or it is damaged."),
            msg("Choose the .crl file that the certificate authority publishes."),
            file=str(path),
        ) from None


def read_choices(path: Path) -> tuple[Choice, ...]:
    is_list = path.suffix.lower() == _LIST_SUFFIX
    return read_revocation_lists(path) if is_list else read_certificates(path)


def store_folder() -> Path:
    return data_folder() / "trusted"


def chosen_trust(certificates: Iterable[Path] = (), lists: Iterable[Path] = ()) -> Trust:
    """Named certificates take the place of the stored ones. Stored revocations always count."""
    folder = store_folder()
    named = list(certificates) or sorted(folder.glob("*.cer"))
    lists = [*lists, *sorted(folder.glob("*.crl"))]
    return Trust(
        tuple(dict.fromkeys(each for path in named for each in read_certificates(path))),
        tuple(each for path in lists for each in read_revocation_lists(path)),
    )


def keep(choice: Choice) -> None:
    write_file(_place(choice), choice.public_bytes(serialization.Encoding.PEM))


def forget(choice: Choice) -> None:
    """Remove it from the store, under whatever name it was put there."""
    for path in sorted(store_folder().glob(f"*{_place(choice).suffix}")):
        held = read_choices(path)
        if choice in held:
            for other in (each for each in held if each != choice):
                keep(other)
            try:
                path.unlink()
            except OSError as error:
                raise unwritable(path, error) from None


def _place(choice: Choice) -> Path:
    suffix = ".cer" if isinstance(choice, x509.Certificate) else _LIST_SUFFIX
    return store_folder() / f"{choice.fingerprint(hashes.SHA256()).hex()}{suffix}"
