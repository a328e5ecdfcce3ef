"""Attaching the evidence to a PDF, and signing it (PAdES, through pyHanko)."""

import io
from collections.abc import Mapping
from typing import TYPE_CHECKING

from asn1crypto import cms, x509
from pyhanko.pdf_utils import embed, generic
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.pdf_utils.writer import copy_into_new_writer
from pyhanko.sign import fields, signers
from pyhanko.sign.signers.pdf_byterange import BuildProps
from pyhanko.sign.timestamps import TimeStamper
from pyhanko_certvalidator.registry import SimpleCertificateStore

from engine import __version__
from engine.settings import SigningRole
from reports.signing import certificates, timestamps
from reports.signing.appearance import signature_style
from reports.signing.keys import Signer

if TYPE_CHECKING:
    from reports.pdf.pages import Box

#: Room for a signature's own value and attributes, in bytes.
_SIGNATURE_ROOM = 4096


def attach(pdf: bytes, files: Mapping[str, bytes], boxes: "Mapping[SigningRole, Box]") -> bytes:
    """The PDF with these files attached, and an empty signature field in each box."""
    writer = copy_into_new_writer(PdfFileReader(io.BytesIO(pdf)))
    for name, data in sorted(files.items()):
        text = name.endswith(".json")
        stream = embed.EmbeddedFileObject.from_file_data(
            writer,
            data,
            compress=text,
            params=embed.EmbeddedFileParams(embed_checksum=False),
            mime_type="application/json" if text else "application/zip",
        )
        embed.embed_file(writer, embed.FileSpec(name, name, stream))
    for role, box in boxes.items():
        corners = (round(box.left), round(box.bottom), round(box.right), round(box.top))
        fields.append_signature_field(writer, fields.SigFieldSpec(role, box.page, corners))
    output = io.BytesIO()
    writer.write(output)
    return output.getvalue()


def sign_pdf(pdf: bytes, signer: Signer, role: SigningRole, purpose: str) -> bytes:
    """Fill the role's field in a new revision. After the preparer, only signing is allowed."""
    stream = io.BytesIO(pdf)
    writer = IncrementalPdfFileWriter(stream)
    # CMS leaves the authorities' certificates unsigned, so their digest goes where it is signed.
    carried = certificates.joint_fingerprint((signer.certificate, *signer.chain))
    metadata = signers.PdfSignatureMetadata(
        field_name=role,
        md_algorithm="sha256",
        name=signer.name,
        reason=purpose,
        app_build_props=BuildProps("Tailmark", f"{__version__} {carried}"),
        subfilter=fields.SigSeedSubFilter.PADES,
        certify=role == "preparer",
        docmdp_permissions=fields.MDPPerm.FILL_FORMS,
    )
    stamper = _Stamper(signer.timestamp_url) if signer.timestamp_url else None
    style = signature_style(signer, _size(writer, role))
    signers.PdfSigner(metadata, _Signer(signer), timestamper=stamper, stamp_style=style).sign_pdf(
        writer, existing_fields_only=True, bytes_reserved=2 * _room(signer), in_place=True
    )
    return stream.getvalue()


def _room(signer: Signer) -> int:
    """Stated outright, since pyHanko would measure it by asking for a timestamp in vain."""
    carried = sum(len(certificates.der(each)) for each in (signer.certificate, *signer.chain))
    return _SIGNATURE_ROOM + carried + (timestamps.LARGEST_TOKEN if signer.timestamp_url else 0)


def _size(writer: IncrementalPdfFileWriter, role: SigningRole) -> tuple[float, float]:
    _name, _value, reference = next(fields.enumerate_sig_fields(writer, with_name=role))
    field: generic.DictionaryObject = reference.get_object()
    left, bottom, right, top = map(float, field["/Rect"])
    return right - left, top - bottom


class _Signer(signers.Signer):
    def __init__(self, signer: Signer) -> None:
        own, *chain = (
            x509.Certificate.load(certificates.der(each))
            for each in (signer.certificate, *signer.chain)
        )
        super().__init__(signing_cert=own, cert_registry=SimpleCertificateStore.from_certs(chain))
        self._sign = signer.sign

    async def async_sign_raw(
        self, data: bytes, digest_algorithm: str, dry_run: bool = False
    ) -> bytes:
        return self._sign(data)


class _Stamper(TimeStamper):
    def __init__(self, url: str) -> None:
        super().__init__()
        self._url = url

    async def async_timestamp(self, message_digest: bytes, md_algorithm: str) -> cms.ContentInfo:
        return cms.ContentInfo.load(timestamps.request_token(self._url, message_digest))
