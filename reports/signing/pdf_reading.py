"""Checking a PDF's signatures and taking out its evidence. Nobody is trusted yet."""

import io
import logging
import re
import zlib
from dataclasses import dataclass

from asn1crypto import cms
from pyhanko.pdf_utils import generic
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign import diff_analysis, fields
from pyhanko.sign.validation import EmbeddedPdfSignature, SignatureCoverageLevel, generic_cms

from engine.findings import InputError
from engine.i18n import msg
from reports.signing import certificates, timestamps
from reports.signing.evidence import LIMITS, MANIFEST, Evidence, read_manifest, sha256
from reports.signing.roles import ROLES, in_order
from reports.signing.seal import Altered, Seal, Stamp

# pyHanko logs each fault that it finds with a traceback, which would reach the terminal.
logging.getLogger("pyhanko").addHandler(logging.NullHandler())

_SIGNATURE_MARK = re.compile(rb"/ByteRange\s*\[")
_COVERED = (SignatureCoverageLevel.ENTIRE_REVISION, SignatureCoverageLevel.ENTIRE_FILE)


@dataclass(frozen=True)
class ReadPdf:
    """`evidence` is None for a PDF that Tailmark did not write, or that was printed anew."""

    seals: tuple[Seal, ...]
    evidence: Evidence | None


def looks_like_pdf(data: bytes) -> bool:
    """True also for a signed one whose first bytes were changed."""
    return b"%PDF-" in data[:1024] or _SIGNATURE_MARK.search(data[-(2**20) :]) is not None


def read_pdf(data: bytes) -> ReadPdf:
    """Raises `Altered` unless every byte is under a signature, or there is no signature at all."""
    try:
        reader = PdfFileReader(io.BytesIO(data))
        signatures = sorted(reader.embedded_signatures, key=lambda each: each.signed_revision)
        for signature in signatures:
            _check_intact(signature, data)
        evidence = _evidence(reader)
        if signatures and evidence is not None:
            _check_revisions(reader, signatures, len(data))
            return ReadPdf(tuple(map(_seal, signatures)), evidence)
        if evidence is not None and not evidence.manifest.draft and _SIGNATURE_MARK.search(data):
            raise _changed()
        return ReadPdf((), evidence)
    except (Altered, InputError):
        raise
    except Exception as error:  # pyHanko raises many kinds of error for a malformed file.
        message = msg("The PDF is damaged, cut short, or has had data added to it.")
        raise Altered("pdf-damaged", message) from error


def _changed() -> Altered:
    return Altered("pdf-altered", msg("The PDF was changed after it was signed."))


def _check_intact(signature: EmbeddedPdfSignature, data: bytes) -> None:
    start, gap, resume, length = signature.byte_range
    if not (start == 0 < gap < resume <= resume + length <= len(data)):
        raise _changed()
    sound = generic_cms.validate_sig_integrity(
        signature.signer_info, signature.signer_cert, "data", signature.compute_digest()
    )
    if not all(sound):
        raise _changed()


def _check_revisions(
    reader: PdfFileReader, signatures: list[EmbeddedPdfSignature], size: int
) -> None:
    """Each revision after the first must add one signature, in its turn, and nothing else."""
    revisions = [signature.signed_revision for signature in signatures]
    if sum(list(signatures[-1].byte_range)[2:]) != size:
        message = msg("Something was added to the PDF after its last signature.")
        raise Altered("pdf-extended", message)
    roles = tuple(signature.field_name for signature in signatures)
    names = sorted(name for name, _value, _field in fields.enumerate_sig_fields(reader))
    if roles != in_order(("preparer", *roles)) or names != sorted(ROLES):
        message = msg("The PDF's signatures are not those of the three roles, in their order.")
        raise Altered("pdf-roles", message)
    if revisions != list(range(revisions[0], reader.xrefs.total_revisions)):
        raise _changed()
    for index, signature in enumerate(signatures):
        signature.compute_integrity_info()
        facts = signature.summarise_integrity_info()
        changes = facts["diff_result"]
        if not (
            facts["coverage"] in _COVERED
            and facts["docmdp_ok"]
            and isinstance(changes, diff_analysis.DiffResult)
            and changes.changed_form_fields <= set(roles[index + 1 :])
            and _envelope_is_plain(signature)
        ):
            raise _changed()


def _envelope_is_plain(signature: EmbeddedPdfSignature) -> bool:
    """No signature covers its own envelope, so that must be exactly as Tailmark writes it."""
    _start, gap, resume, _length = signature.byte_range
    signature.reader.stream.seek(gap)
    written = signature.reader.stream.read(resume - gap)
    # Wrapped anew, since a length that was raised would swallow the padding unnoticed.
    content = cms.SignedData.load(signature.signed_data.untag().dump())
    envelope = cms.ContentInfo({"content_type": "signed_data", "content": content})
    padded = envelope.dump().ljust(len(signature.pkcs7_content), b"\0")
    signed, signer = signature.signed_data.native, signature.signer_info
    digest = {"algorithm": "sha256", "parameters": None}
    method = "sha256_ecdsa" if signature.signer_cert.public_key.algorithm == "ec" else "sha256_rsa"
    return bool(
        written == b"<" + padded.hex().upper().encode("ascii") + b">"
        and (signed["version"], signer["version"].native) == ("v1", "v1")
        and signed["digest_algorithms"] == [digest] == [signer["digest_algorithm"].native]
        and signer["signature_algorithm"].native == {"algorithm": method, "parameters": None}
        and signer["sid"].chosen["issuer"].dump() == signature.signer_cert.issuer.dump()
    )


def _seal(signature: EmbeddedPdfSignature) -> Seal:
    certificate, *chain = (
        certificates.load(each.dump())
        for each in (signature.signer_cert, *signature.other_embedded_certs)
    )
    carried = certificates.joint_fingerprint((certificate, *chain))
    if not signature.sig_object["/Prop_Build"]["/App"]["/REx"].endswith(carried):
        raise _changed()
    claimed = signature.self_reported_timestamp
    if claimed is None or claimed.tzinfo is None:
        raise ValueError("no signing time")
    role = in_order([signature.field_name])[0]
    return Seal(role, certificate, tuple(chain), claimed, _stamp(signature))


def _stamp(signature: EmbeddedPdfSignature) -> Stamp | None:
    attributes = list(signature.signer_info["unsigned_attrs"] or ())
    if not attributes:
        return None
    (attribute,) = attributes
    (token,) = attribute["values"]
    if attribute["type"].native != "signature_time_stamp_token":
        raise _changed()
    return timestamps.read_token(token.dump(), signature.signer_info["signature"].native)


def _evidence(reader: PdfFileReader) -> Evidence | None:
    try:
        tree = reader.root["/Names"]["/EmbeddedFiles"]["/Names"]
    except KeyError:
        return None
    attached = {str(tree[index]): tree[index + 1] for index in range(0, len(tree), 2)}
    if MANIFEST not in attached:
        return None
    manifest = read_manifest(_attachment(attached.pop(MANIFEST), LIMITS[MANIFEST]))
    files = {name: _attachment(attached[name], LIMITS[name]) for name in attached.keys() & LIMITS}
    found = {name: sha256(data) for name, data in files.items()}
    if found != manifest.attachments or len(tree) != 2 * (1 + len(files)):
        message = msg("The PDF's attachments are not those that its evidence lists.")
        raise Altered("attachment-altered", message)
    return Evidence(manifest, files)


def _attachment(specification: generic.DictionaryObject, limit: int) -> bytes:
    """Inflated here, since pyHanko would inflate it to any size."""
    stream = specification["/EF"]["/F"]
    data = bytes(stream.encoded_data)
    if "/Filter" in stream:
        data = zlib.decompressobj().decompress(data, limit + 1)
    if len(data) > limit:
        message = msg("An attachment of the PDF is larger than any that Tailmark writes.")
        raise Altered("attachment-too-large", message)
    return data
