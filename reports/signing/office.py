"""A workbook's own signatures: XML signatures as ECMA-376 part 2 lays them out, with XAdES.

A signature covers every part but the signatures themselves. To check one, the list of parts is
built again from the package and compared with the signed list, so that an added part is noticed
as surely as a changed one. Only signatures of this one shape are accepted.
"""

import base64
import datetime as dt
import hashlib
from urllib.parse import quote
from xml.sax.saxutils import escape, quoteattr

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives.asymmetric import ec, utils
from lxml import etree

from engine.i18n import msg
from engine.settings import SigningRole
from reports.signing import certificates, timestamps
from reports.signing.keys import Signer
from reports.signing.package import (
    RELATIONSHIPS_NS,
    TYPES,
    Package,
    canonical,
    no_relationships,
    parse,
)
from reports.signing.roles import ROLES
from reports.signing.seal import Altered, Seal, Stamp

_NS = {
    "ds": "http://www.w3.org/2000/09/xmldsig#",
    "mdssi": "http://schemas.openxmlformats.org/package/2006/digital-signature",
    "xd": "http://uri.etsi.org/01903/v1.3.2#",
}
_C14N = 'Algorithm="http://www.w3.org/TR/2001/REC-xml-c14n-20010315"'
_METHODS = "http://www.w3.org/2001/04/xmldsig-more#"
_BY_RELATIONSHIP = "http://schemas.openxmlformats.org/package/2006/RelationshipTransform"
_TIME = "%Y-%m-%dT%H:%M:%SZ"
_SIGNED_IDS = ("idPackageObject", "idOfficeObject", "idSignedProperties")
_SIGNED_TYPES = (*[f"{_NS['ds']}Object"] * 2, "http://uri.etsi.org/01903#SignedProperties")

_SIGNATURE = """
<Signature xmlns="{ds}" Id="idPackageSignature">
<SignedInfo><CanonicalizationMethod {c14n}/><SignatureMethod Algorithm="{method}"/>
{references}</SignedInfo>
<SignatureValue/>
<KeyInfo><X509Data>{certificates}</X509Data></KeyInfo>
<Object Id="idPackageObject"><Manifest>{manifest}</Manifest>
<SignatureProperties><SignatureProperty Id="idSignatureTime" Target="#idPackageSignature">
<mdssi:SignatureTime xmlns:mdssi="{mdssi}"><mdssi:Format>YYYY-MM-DDThh:mm:ssTZD</mdssi:Format>
<mdssi:Value>{time}</mdssi:Value></mdssi:SignatureTime>
</SignatureProperty></SignatureProperties></Object>
<Object Id="idOfficeObject"><SignatureProperties>
<SignatureProperty Id="idOfficeV1Details" Target="#idPackageSignature">
<SignatureInfoV1 xmlns="http://schemas.microsoft.com/office/2006/digsig">
<SetupID/><SignatureText/><SignatureImage/><SignatureComments>{purpose}</SignatureComments>
<WindowsVersion>10.0</WindowsVersion><OfficeVersion>16.0</OfficeVersion>
<ApplicationVersion>16.0</ApplicationVersion><Monitors>1</Monitors>
<HorizontalResolution>1</HorizontalResolution><VerticalResolution>1</VerticalResolution>
<ColorDepth>32</ColorDepth>
<SignatureProviderId>{{00000000-0000-0000-0000-000000000000}}</SignatureProviderId>
<SignatureProviderUrl/><SignatureProviderDetails>9</SignatureProviderDetails>
<SignatureType>1</SignatureType></SignatureInfoV1>
</SignatureProperty></SignatureProperties></Object>
<Object><xd:QualifyingProperties xmlns:xd="{xd}" Target="#idPackageSignature">
<xd:SignedProperties Id="idSignedProperties"><xd:SignedSignatureProperties>
<xd:SigningTime>{time}</xd:SigningTime>
<xd:SigningCertificate><xd:Cert><xd:CertDigest>{certificate_digest}</xd:CertDigest>
<xd:IssuerSerial><X509IssuerName>{issuer}</X509IssuerName>
<X509SerialNumber>{serial}</X509SerialNumber></xd:IssuerSerial></xd:Cert></xd:SigningCertificate>
<xd:SignaturePolicyIdentifier><xd:SignaturePolicyImplied/></xd:SignaturePolicyIdentifier>
<xd:SignerRole><xd:ClaimedRoles><xd:ClaimedRole>{role}</xd:ClaimedRole></xd:ClaimedRoles>
</xd:SignerRole></xd:SignedSignatureProperties></xd:SignedProperties>
</xd:QualifyingProperties></Object></Signature>
""".replace("\n", "")

_TIMESTAMP = """
<xd:UnsignedProperties xmlns="{ds}" xmlns:xd="{xd}"><xd:UnsignedSignatureProperties>
<xd:SignatureTimeStamp><CanonicalizationMethod {c14n}/>
<xd:EncapsulatedTimeStamp>{token}</xd:EncapsulatedTimeStamp>
</xd:SignatureTimeStamp></xd:UnsignedSignatureProperties></xd:UnsignedProperties>
""".replace("\n", "")


def sign_package(package: Package, signer: Signer, role: SigningRole, purpose: str) -> None:
    """Add one signature. Earlier ones stay valid."""
    certificate = signer.certificate
    fields = {
        "c14n": _C14N,
        "method": _METHODS + ("ecdsa-sha256" if _curve_bytes(certificate) else "rsa-sha256"),
        "certificates": "".join(
            f"<X509Certificate>{_base64(certificates.der(each))}</X509Certificate>"
            for each in (certificate, *signer.chain)
        ),
        "manifest": _manifest(package),
        "time": dt.datetime.now(dt.UTC).strftime(_TIME),
        "purpose": escape(purpose),
        "certificate_digest": _digest(certificates.der(certificate)),
        "issuer": escape(certificate.issuer.rfc4514_string()),
        "serial": certificate.serial_number,
        "role": role,
    }
    objects = parse(_SIGNATURE.format(references="", **fields, **_NS).encode("utf-8"))
    root = parse(_SIGNATURE.format(references=_references(objects), **fields, **_NS).encode())
    signature = signer.sign(canonical(_one(root, "ds:SignedInfo")))
    if size := _curve_bytes(certificate):
        signature = b"".join(n.to_bytes(size) for n in utils.decode_dss_signature(signature))
    value = _one(root, "ds:SignatureValue")
    value.text = _base64(signature)
    if signer.timestamp_url:
        digest = hashlib.sha256(canonical(value)).digest()
        token = _base64(timestamps.request_token(signer.timestamp_url, digest))
        stamp = _TIMESTAMP.format(c14n=_C14N, token=token, **_NS).encode()
        _one(root, "ds:Object/xd:QualifyingProperties").append(parse(stamp))
    package.add_signature(etree.tostring(root, xml_declaration=True, encoding="UTF-8"))


def read_seals(package: Package) -> tuple[Seal, ...]:
    """The workbook's signatures, each checked against every part. Raises `Altered`."""
    seals = []
    try:
        parts = package.signatures()
        expected = _entries(_manifest(package)) if parts else {}
        for root in map(parse, parts):
            seals.append(_seal(root))
            _compare(_by_uri(_one(_by_id(root, "idPackageObject"), "ds:Manifest")), expected)
    except (ValueError, KeyError, etree.LxmlError, UnsupportedAlgorithm):
        message = msg("A signature in the workbook was changed, or was not made by Tailmark.")
        raise Altered("workbook-signature-altered", message) from None
    return tuple(seals)


def _seal(root: etree._Element) -> Seal:
    info, value = _one(root, "ds:SignedInfo"), _one(root, "ds:SignatureValue")
    if _by_uri(info) != _entries(_references(root)) or len(root) != 3 + len(_SIGNED_IDS):
        raise ValueError("the signed objects were changed")
    carried = root.findall("ds:KeyInfo/ds:X509Data/ds:X509Certificate", _NS)
    certificate, *chain = (certificates.load(_bytes(each)) for each in carried)
    properties = _one(_by_id(root, "idSignedProperties"), "xd:SignedSignatureProperties")
    signature = _bytes(value)
    if size := _curve_bytes(certificate):
        halves = int.from_bytes(signature[:size]), int.from_bytes(signature[size:])
        signature = utils.encode_dss_signature(*halves)
    named = _bytes(_one(properties, ".//xd:CertDigest/ds:DigestValue")).hex()
    if named != certificates.fingerprint(certificate):
        raise ValueError("the certificate was replaced")
    if not certificates.signed_by(certificate, signature, canonical(info)):
        raise ValueError("the signature does not match")
    role = ROLES[ROLES.index(_one(properties, ".//xd:ClaimedRole").text)]
    claimed = dt.datetime.strptime(_one(properties, "xd:SigningTime").text or "", _TIME)
    return Seal(role, certificate, tuple(chain), claimed.replace(tzinfo=dt.UTC), _stamp(root))


def _stamp(root: etree._Element) -> Stamp | None:
    token = root.find(".//xd:EncapsulatedTimeStamp", _NS)
    if token is None:
        return None
    return timestamps.read_token(_bytes(token), canonical(_one(root, "ds:SignatureValue")))


def _compare(signed: dict[str, bytes], found: dict[str, bytes]) -> None:
    changed = (uri for uri in {**signed, **found} if signed.get(uri) != found.get(uri))
    if names := sorted({uri.partition("?")[0].lstrip("/") for uri in changed}):
        message = msg(
            "The workbook was changed after it was signed. "
            "These parts were changed, added or removed: {parts}.",
            parts=", ".join(names[:5]) + (", …" if len(names) > 5 else ""),
        )
        raise Altered("workbook-altered", message)


def _manifest(package: Package) -> str:
    types, references = package.content_types(), []
    for name, data in sorted(package.content().items()):
        if name != TYPES:
            transforms, signed = _relationships(data) if name.endswith(".rels") else ("", data)
            uri = quoteattr(f"/{quote(name)}?ContentType={quote(types[name], safe='/+')}")
            references.append(f"<Reference URI={uri}>{transforms}{_digest(signed)}</Reference>")
    return "".join(references)


def _relationships(part: bytes) -> tuple[str, bytes]:
    """The transform that selects every relationship in a part, and what that transform gives."""
    selected, names = no_relationships(), ""
    for link in sorted(parse(part), key=lambda link: link.get("Id", "")):
        attributes = {"TargetMode": "Internal", **link.attrib}
        etree.SubElement(selected, f"{{{RELATIONSHIPS_NS}}}Relationship", attributes)
        source = quoteattr(link.get("Id", ""))
        names += f'<mdssi:RelationshipReference xmlns:mdssi="{_NS["mdssi"]}" SourceId={source}/>'
    first = f'<Transform Algorithm="{_BY_RELATIONSHIP}">{names}</Transform>'
    return f"<Transforms>{first}<Transform {_C14N}/></Transforms>", canonical(selected)


def _references(root: etree._Element) -> str:
    transforms = {"idSignedProperties": f"<Transforms><Transform {_C14N}/></Transforms>"}
    return "".join(
        f'<Reference Type="{kind}" URI="#{name}">{transforms.get(name, "")}'
        f"{_digest(canonical(_by_id(root, name)))}</Reference>"
        for name, kind in zip(_SIGNED_IDS, _SIGNED_TYPES, strict=True)
    )


def _entries(references: str) -> dict[str, bytes]:
    return _by_uri(parse(f'<Manifest xmlns="{_NS["ds"]}">{references}</Manifest>'.encode()))


def _by_uri(parent: etree._Element) -> dict[str, bytes]:
    return {each.get("URI", ""): canonical(each) for each in parent.findall("ds:Reference", _NS)}


def _by_id(root: etree._Element, name: str) -> etree._Element:
    return _one(root, f".//*[@Id='{name}']")


def _one(parent: etree._Element, path: str) -> etree._Element:
    """Raises `ValueError` for none, and for two, of which only one might be the signed one."""
    (found,) = parent.findall(path, _NS)
    return found


def _curve_bytes(certificate: x509.Certificate) -> int:
    """The length of each half of an ECDSA signature; 0 for RSA."""
    key = certificate.public_key()
    return (key.key_size + 7) // 8 if isinstance(key, ec.EllipticCurvePublicKey) else 0


def _digest(data: bytes) -> str:
    method = '<DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/>'
    return f"{method}<DigestValue>{_base64(hashlib.sha256(data).digest())}</DigestValue>"


def _base64(data: bytes) -> str:
    return base64.b64encode(data).decode("ascii")


def _bytes(element: etree._Element) -> bytes:
    return base64.b64decode(element.text or "", validate=True)
