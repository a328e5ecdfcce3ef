"""Whether a signature leads to a certificate that the auditor has chosen.

Nothing else is trusted: not the system's list, and not a certificate that the report carries.
Nothing is fetched. A certificate is judged at the time of signing, so that a report outlives it.
"""

import asyncio
import datetime as dt
import logging
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.x509.oid import ExtendedKeyUsageOID

from engine.i18n import Message, msg
from reports.signing import certificates
from reports.signing.seal import Seal, Stamp

logging.getLogger("pyhanko_certvalidator").addHandler(logging.NullHandler())

#: `timestamp`: a trusted server vouches for the time. `claimed`: only the signer does.
TimeBasis = Literal["timestamp", "claimed"]
_Path = list[x509.Certificate]
_CLOCK_ERROR = dt.timedelta(days=1)


@dataclass(frozen=True)
class Trust:
    """The auditor's choices. `now` is the time of the verification."""

    certificates: tuple[x509.Certificate, ...] = ()
    revocation_lists: tuple[x509.CertificateRevocationList, ...] = ()
    now: dt.datetime = field(default_factory=lambda: dt.datetime.now(dt.UTC))


@dataclass(frozen=True)
class Standing:
    """`doubt` says why a signature is not trusted; `anchor` is the chosen certificate if it is."""

    time: dt.datetime
    basis: TimeBasis
    anchor: x509.Certificate | None
    doubt: Message | None
    notes: tuple[Message, ...]


class _Doubt(Exception):
    def __init__(self, reason: Message) -> None:
        self.reason = reason


def judge(seal: Seal, trust: Trust) -> Standing:
    notes: list[Message] = []
    time, basis = _signing_time(seal, trust, notes)
    try:
        if unfit := certificates.unfit_to_sign(seal.certificate):
            raise _Doubt(unfit)
        if time > trust.now + _CLOCK_ERROR:
            raise _Doubt(msg("The time of signing lies in the future."))
        path = _path(seal.certificate, seal.chain, time, trust)
        _check_revocation(path, time if basis == "timestamp" else None, trust, notes)
    except _Doubt as doubt:
        return Standing(time, basis, None, doubt.reason, tuple(notes))
    end = min(each.not_valid_after_utc for each in path)
    if end < trust.now:
        notes.append(_expiry_note(end, basis))
    return Standing(time, basis, path[-1], None, tuple(notes))


def _expiry_note(end: dt.datetime, basis: TimeBasis) -> Message:
    if basis == "timestamp":
        return msg("The certificate expired on {date}. It was valid at the timestamp.", date=end)
    return msg(
        "The certificate expired on {date}. It was valid at the time of signing that the signer "
        "claims, which no trusted timestamp proves.",
        date=end,
    )


def _signing_time(seal: Seal, trust: Trust, notes: list[Message]) -> tuple[dt.datetime, TimeBasis]:
    if seal.stamp is not None:
        try:
            _check_stamp(seal.stamp, trust, notes)
            return seal.stamp.time.astimezone(dt.UTC), "timestamp"
        except _Doubt as doubt:
            name = certificates.common_name(seal.stamp.certificate.subject)
            notes.append(
                msg("The timestamp by {name} is not relied on. {why}", name=name, why=doubt.reason)
            )
    return seal.claimed.astimezone(dt.UTC), "claimed"


def _check_stamp(stamp: Stamp, trust: Trust, notes: list[Message]) -> None:
    purposes = certificates.extension(stamp.certificate, x509.ExtendedKeyUsage)
    if purposes is None or ExtendedKeyUsageOID.TIME_STAMPING not in purposes:
        raise _Doubt(msg("The certificate was not issued for timestamps."))
    path = _path(stamp.certificate, stamp.chain, stamp.time, trust)
    # Whoever has a revoked server's key can stamp any time, so its own word cannot excuse it.
    _check_revocation(path, None, trust, notes)


def _path(
    certificate: x509.Certificate,
    chain: Sequence[x509.Certificate],
    time: dt.datetime,
    trust: Trust,
) -> _Path:
    """From the certificate up to a chosen one, each valid at `time`."""
    _check_dates(certificate, time)
    if certificate in trust.certificates:
        return [certificate]
    # pyHanko's validator takes any root at its word, in date or not, and authority or not.
    authorities = [each for each in trust.certificates if certificates.is_authority(each)]
    current = [each for each in authorities if certificates.in_date(each, time)]
    if path := _validated(certificate, chain, time, current):
        return path
    issuers = {each.issuer for each in (certificate, *chain)}
    for lapsed in (each for each in authorities if each.subject in issuers):
        _check_dates(lapsed, time)
    if any(each.subject == certificate.subject for each in trust.certificates):
        raise _Doubt(
            msg("You trust a certificate with this name, but this one is not it: beware of it.")
        )
    if any(each.subject in issuers for each in trust.certificates):
        raise _Doubt(
            msg("It names an issuer that you trust, but no valid chain leads to that issuer.")
        )
    raise _Doubt(msg("You have not chosen to trust this certificate, or an authority above it."))


def _check_dates(certificate: x509.Certificate, time: dt.datetime) -> None:
    if not certificates.in_date(certificate, time):
        raise _Doubt(
            msg(
                "The certificate of {name} was not valid at the time of signing: "
                "it runs from {start} to {end}.",
                name=certificates.common_name(certificate.subject),
                start=certificate.not_valid_before_utc,
                end=certificate.not_valid_after_utc,
            )
        )


def _validated(
    certificate: x509.Certificate,
    chain: Sequence[x509.Certificate],
    time: dt.datetime,
    roots: Sequence[x509.Certificate],
) -> _Path | None:
    """RFC 5280 path validation, without revocation."""
    if not roots:
        return None
    from asn1crypto.x509 import Certificate
    from pyhanko_certvalidator import CertificateValidator, ValidationContext

    def converted(each: x509.Certificate) -> Certificate:
        return Certificate.load(certificates.der(each))

    try:
        context = ValidationContext(
            trust_roots=[converted(root) for root in roots],
            other_certs=[converted(each) for each in chain],
            moment=time,
            allow_fetching=False,
            revocation_mode="none",
        )
        validator = CertificateValidator(converted(certificate), validation_context=context)
        found = asyncio.run(validator.async_validate_path()).iter_certs(include_root=True)
        path = [x509.load_der_x509_certificate(each.dump()) for each in found][::-1]
    except Exception:  # Besides its own errors, the validator lets asn1crypto's through.
        return None
    return path if path[0] == certificate and path[-1] in roots else None


def _check_revocation(
    path: _Path,
    proven: dt.datetime | None,
    trust: Trust,
    notes: list[Message],
) -> None:
    """Only a `proven` time excuses a later revocation: a thief would claim an earlier one."""
    for certificate in path:
        name = certificates.common_name(certificate.subject)
        known = [c for c in (*path, *trust.certificates) if c.subject == certificate.issuer]
        for listed in (r for r in trust.revocation_lists if r.issuer == certificate.issuer):
            if known and not any(_issued(listed, issuer) for issuer in known):
                notes.append(
                    msg(
                        "A revocation list in the name of {issuer} is not signed by that "
                        "authority, and was not used.",
                        issuer=certificates.common_name(listed.issuer),
                    )
                )
            elif (since := _revoked_since(listed, certificate)) is not None:
                revoked = msg(
                    "The certificate of {name} was revoked on {date}.", name=name, date=since
                )
                if proven is None or proven >= since:
                    why = msg("No trusted timestamp shows that the signature is older.")
                    raise _Doubt(msg("{revoked} {why}", revoked=revoked, why=why))
                why = msg("The timestamp shows that the signature is older.")
                notes.append(msg("{revoked} {why}", revoked=revoked, why=why))


def _issued(listed: x509.CertificateRevocationList, issuer: x509.Certificate) -> bool:
    try:
        return listed.is_signature_valid(issuer.public_key())  # type: ignore[arg-type]
    except (TypeError, ValueError, UnsupportedAlgorithm):
        return False


def _revoked_since(
    listed: x509.CertificateRevocationList, certificate: x509.Certificate
) -> dt.datetime | None:
    entry = listed.get_revoked_certificate_by_serial_number(certificate.serial_number)
    if entry is None:
        return None
    values = [each.value for each in entry.extensions]
    if x509.CRLReason(x509.ReasonFlags.remove_from_crl) in values:
        return None
    earlier = [each.invalidity_date_utc for each in values if isinstance(each, x509.InvalidityDate)]
    return min([entry.revocation_date_utc, *earlier])
