"""A workbook as an Open Packaging Conventions package (ECMA-376 part 2): named parts in a ZIP."""

import hashlib
import io
import re
import zipfile
import zlib
from collections.abc import Mapping

from lxml import etree

from engine.i18n import msg
from reports.signing.seal import Altered

TYPES = "[Content_Types].xml"
ROOT_RELATIONSHIPS = "_rels/.rels"
RELATIONSHIPS_NS = "http://schemas.openxmlformats.org/package/2006/relationships"

_TYPES_NS = "http://schemas.openxmlformats.org/package/2006/content-types"
_OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006"
_PROPERTIES = "docProps/custom.xml"
_PROPERTIES_TYPE = "application/vnd.openxmlformats-officedocument.custom-properties+xml"
_USER_DEFINED = "{D5CDD505-2E9C-101B-9397-08002B2CF9AE}"

_ORIGIN = "_xmlsignatures/origin.sigs"
_ORIGIN_RELATIONSHIPS = "_xmlsignatures/_rels/origin.sigs.rels"
_ORIGIN_TYPE = "application/vnd.openxmlformats-package.digital-signature-origin"
_ORIGIN_LINK = f"{RELATIONSHIPS_NS}/digital-signature/origin"
_SIGNATURE = re.compile(r"_xmlsignatures/sig[1-9]\.xml")
_SIGNATURE_TYPE = "application/vnd.openxmlformats-package.digital-signature-xmlsignature+xml"
_SIGNATURE_LINK = f"{RELATIONSHIPS_NS}/digital-signature/signature"

_MOST_BYTES = 2**30
_MOST_PARTS = 5000
_LARGEST_PARSED = 4 * 2**20


def parse(xml: bytes) -> etree._Element:
    """One of the small parts that describe a package. No entity or DTD is read."""
    parser = etree.XMLParser(resolve_entities=False, no_network=True, remove_comments=True)
    root = etree.fromstring(xml, parser) if len(xml) <= _LARGEST_PARSED else None
    if root is None or root.getroottree().docinfo.doctype:
        raise ValueError("a part is too large, or declares a document type")
    return root


def canonical(element: etree._Element) -> bytes:
    """Canonical XML 1.0. Done on a copy, since libxml2 can add a stray xmlns="" in a subtree."""
    return etree.tostring(parse(etree.tostring(element, with_tail=False)), method="c14n")


class Package:
    """`parts` holds each part's bytes by its name, which has no leading slash."""

    def __init__(self, data: bytes) -> None:
        """Raises `Altered` for anything but one whole ZIP with each name once."""
        try:
            self.parts = _unzip(data)
            parse(self.parts[TYPES])
            parse(self.parts[ROOT_RELATIONSHIPS])
        except (
            *(zipfile.BadZipFile, zlib.error, etree.LxmlError),
            *(KeyError, ValueError, RuntimeError, EOFError, OSError, OverflowError),
        ):
            message = msg("The workbook is damaged, or has had data added to it.")
            raise Altered("workbook-damaged", message) from None

    def to_bytes(self) -> bytes:
        stream = io.BytesIO()
        with zipfile.ZipFile(stream, "w") as archive:
            for name in sorted(self.parts, key=lambda name: name != TYPES):
                archive.writestr(zipfile.ZipInfo(name), self.parts[name], zipfile.ZIP_DEFLATED)
        return stream.getvalue()

    def content(self) -> dict[str, bytes]:
        """The parts as they are without signatures, and without the entries that name those."""
        types, links = parse(self.parts[TYPES]), parse(self.parts[ROOT_RELATIONSHIPS])
        for root in (types, links):
            for entry in [entry for entry in root if _names_signatures(entry)]:
                root.remove(entry)
        parts = {name: data for name, data in self.parts.items() if not _is_signing_part(name)}
        return parts | {TYPES: canonical(types), ROOT_RELATIONSHIPS: canonical(links)}

    def digest(self) -> str:
        """A SHA-256 that changes with any part, but not when a signature is added."""
        lines = (
            f"{hashlib.sha256(data).hexdigest()}  {name}\n"
            for name, data in sorted(self.content().items())
        )
        return hashlib.sha256("".join(lines).encode("utf-8")).hexdigest()

    def content_types(self) -> dict[str, str]:
        entries = parse(self.parts[TYPES])
        defaults = {e.get("Extension", "").lower(): e.get("ContentType", "") for e in entries}
        overrides = {e.get("PartName"): e.get("ContentType", "") for e in entries}
        return {
            name: overrides.get(f"/{name}", defaults.get(name.rpartition(".")[2].lower(), ""))
            for name in self.parts
        }

    def properties(self) -> dict[str, str]:
        """The custom document properties, which Excel shows under File, Info, Properties."""
        try:
            entries = parse(self.parts[_PROPERTIES])
        except (KeyError, ValueError, etree.LxmlError):
            return {}
        return {e.get("name", ""): e.findtext("*") or "" for e in entries.iterfind("*")}

    def set_properties(self, properties: Mapping[str, str]) -> None:
        if _PROPERTIES not in self.parts:
            self._declare("Override", PartName=f"/{_PROPERTIES}", ContentType=_PROPERTIES_TYPE)
            link = f"{_OFFICE}/relationships/custom-properties"
            self._relate(ROOT_RELATIONSHIPS, link, _PROPERTIES)
        own, values = f"{_OFFICE}/custom-properties", f"{_OFFICE}/docPropsVTypes"
        root = etree.Element(f"{{{own}}}Properties", nsmap={None: own, "vt": values})
        for number, (name, text) in enumerate({**self.properties(), **properties}.items(), 2):
            entry = etree.SubElement(
                root, f"{{{own}}}property", fmtid=_USER_DEFINED, pid=str(number), name=name
            )
            etree.SubElement(entry, f"{{{values}}}lpwstr").text = text
        self._store(_PROPERTIES, root)

    def signatures(self) -> list[bytes]:
        """Each signature part. Raises `Altered` for one that Office would not find."""
        names = sorted(name for name in self.parts if _SIGNATURE.fullmatch(name))
        if names and not self._finds(names):
            message = msg("The parts that hold the workbook's signatures were changed.")
            raise Altered("workbook-altered", message)
        return [self.parts[name] for name in names]

    def add_signature(self, xml: bytes) -> None:
        if _ORIGIN not in self.parts:
            self.parts[_ORIGIN] = b""
            self._store(_ORIGIN_RELATIONSHIPS, no_relationships())
            self._declare("Default", Extension="sigs", ContentType=_ORIGIN_TYPE)
            self._relate(ROOT_RELATIONSHIPS, _ORIGIN_LINK, _ORIGIN)
        names = (f"_xmlsignatures/sig{number}.xml" for number in range(1, 10))
        name = next(name for name in names if name not in self.parts)
        self.parts[name] = xml
        self._declare("Override", PartName=f"/{name}", ContentType=_SIGNATURE_TYPE)
        self._relate(_ORIGIN_RELATIONSHIPS, _SIGNATURE_LINK, name.rpartition("/")[2])

    def _finds(self, names: list[str]) -> bool:
        try:
            links = parse(self.parts[_ORIGIN_RELATIONSHIPS])
        except (KeyError, ValueError, etree.LxmlError):
            return False
        linked = {f"_xmlsignatures/{link.get('Target')}" for link in links}
        types = self.content_types()
        return (
            self.parts.get(_ORIGIN) == b""
            and any(map(_names_signatures, parse(self.parts[ROOT_RELATIONSHIPS])))
            and all(link.get("Type") == _SIGNATURE_LINK for link in links)
            and all(_SIGNATURE.fullmatch(name) for name in linked)
            and all(name in linked and types[name] == _SIGNATURE_TYPE for name in names)
        )

    def _declare(self, kind: str, **attributes: str) -> None:
        root = parse(self.parts[TYPES])
        entry = etree.SubElement(root, f"{{{_TYPES_NS}}}{kind}", attributes)
        if kind == "Default":
            root.insert(0, entry)
        self._store(TYPES, root)

    def _relate(self, part: str, kind: str, target: str) -> None:
        root = parse(self.parts[part])
        taken = {entry.get("Id") for entry in root}
        free = next(f"rId{n}" for n in range(1, len(taken) + 2) if f"rId{n}" not in taken)
        tag = f"{{{RELATIONSHIPS_NS}}}Relationship"
        etree.SubElement(root, tag, Id=free, Type=kind, Target=target)
        self._store(part, root)

    def _store(self, name: str, root: etree._Element) -> None:
        self.parts[name] = etree.tostring(
            root, xml_declaration=True, encoding="UTF-8", standalone=True
        )


def no_relationships() -> etree._Element:
    return etree.Element(f"{{{RELATIONSHIPS_NS}}}Relationships", nsmap={None: RELATIONSHIPS_NS})


def _unzip(data: bytes) -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        entries = archive.infolist()
        # zipfile itself passes over anything that stands before or after the archive.
        if min(e.header_offset for e in entries) != 0 or data[-22:-18] != b"PK\x05\x06":
            raise ValueError("data outside the archive")
        if len(entries) > _MOST_PARTS or sum(e.file_size for e in entries) > _MOST_BYTES:
            raise ValueError("too large")
        if len({entry.filename.lower() for entry in entries}) != len(entries):
            raise ValueError("a name is used twice")
        if any(e.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for e in entries):
            raise ValueError("a compression that the standard does not allow")
        return {e.filename: _read(archive, e) for e in entries if e.file_size or not e.is_dir()}


def _read(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes:
    """With a size, so that an entry that understates its own is never inflated whole."""
    with archive.open(entry) as part:
        return part.read(entry.file_size + 1)


def _is_signing_part(name: str) -> bool:
    return name in (_ORIGIN, _ORIGIN_RELATIONSHIPS) or bool(_SIGNATURE.fullmatch(name))


def _names_signatures(entry: etree._Element) -> bool:
    facts = dict(entry.attrib)
    if facts.get("ContentType") == _SIGNATURE_TYPE:
        return bool(_SIGNATURE.fullmatch(facts.get("PartName", "").removeprefix("/")))
    facts.pop("Id", None)
    return facts in (
        {"Extension": "sigs", "ContentType": _ORIGIN_TYPE},
        {"Type": _ORIGIN_LINK, "Target": _ORIGIN},
    )
