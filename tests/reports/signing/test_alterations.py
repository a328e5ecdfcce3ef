"""Make a good report, alter one thing, and see that it never passes."""

import io
import random
import re
from dataclasses import replace

import pytest
from pyhanko.pdf_utils import generic
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.sign import fields

from engine.findings import InputError
from reports.signing import certificates, office
from reports.signing.package import Package
from reports.signing.pdf_reading import read_pdf
from reports.signing.pdf_signing import sign_pdf
from reports.signing.sealing import seal
from reports.signing.verification import verify_files
from tests.support.signing import (
    change_a_cell,
    check,
    company,
    draft,
    export,
    in_turn,
    issue,
    key,
    rezipped,
    signed,
    team,
    trusting,
)

MANIFEST_TYPE = b'<Default Extension="bin" ContentType="application/octet-stream"/></Types>'


def flipped(data, place, mask=1):
    return data[:place] + bytes([data[place] ^ mask]) + data[place + 1 :]


def updated(pdf, change):
    """With a well-formed incremental update, which leaves every signed byte as it was."""
    writer, stream = IncrementalPdfFileWriter(io.BytesIO(pdf)), io.BytesIO()
    change(writer)
    writer.write(stream)
    assert stream.getvalue().startswith(pdf)
    return stream.getvalue()


def cover_page_one(writer):
    patch = generic.StreamObject(stream_data=b"1 g 40 600 300 80 re f")
    writer.add_stream_to_page(0, writer.add_object(patch))


def swap_results(writer):
    names = writer.root["/Names"]["/EmbeddedFiles"]["/Names"]
    place = names[names.index("results.json") + 1]["/EF"].raw_get("/F")
    writer.objects[place.generation, place.idnum] = generic.StreamObject(stream_data=b"{}")


def add_field(writer):
    fields.append_signature_field(writer, fields.SigFieldSpec("cover", 0, (0, 0, 600, 800)))


def hide_signatures(writer):
    form = writer.root["/AcroForm"]
    form["/Fields"] = generic.ArrayObject()
    writer.update_container(form)


def pdf(change):
    return lambda: replace(in_turn(), pdf=change(in_turn().pdf))


def workbook(change):
    return lambda: replace(in_turn(), xlsx=rezipped(in_turn().xlsx, change))


def edit(part, old, new):
    def change(parts):
        assert old in parts[part]
        parts[part] = parts[part].replace(old, new, 1)

    return change


def signed_over(change):
    """The reviewer signs, with a trusted key, a PDF that was updated after the preparer signed."""
    return lambda: replace(
        in_turn(2), pdf=sign_pdf(updated(in_turn(1).pdf, change), team()[1], "reviewer", "")
    )


def signed_with_change(change):
    """The same, but with the change inside the revision that holds the reviewer's signature."""

    def make():
        import reports.signing.pdf_signing as signing

        def changed_writer(stream):
            writer = IncrementalPdfFileWriter(stream)
            change(writer)
            return writer

        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(signing, "IncrementalPdfFileWriter", changed_writer)
            forged = sign_pdf(in_turn(1).pdf, team()[1], "reviewer", "")
        return replace(in_turn(2), pdf=forged)

    return make


def forced(files, signer, role):
    """Past the checks that `sign` makes."""
    return seal(files, read_pdf(files.pdf).evidence.manifest, signer, role)


def change_carried_root(data):
    root = certificates.der(company()[0].certificate).hex().upper().encode()
    place = data.rindex(root) + len(root) - 1
    return data[:place] + (b"1" if data[place : place + 1] == b"0" else b"0") + data[place + 1 :]


def workbook_resigned():
    """A trusted signer changes a cell, and signs the workbook afresh."""

    def unsign(parts):
        change_a_cell(parts)
        del parts["_xmlsignatures/sig1.xml"]

    package = Package(rezipped(signed().xlsx, unsign))
    office.sign_package(package, key(), "preparer", "")
    return replace(signed(), xlsx=package.to_bytes())


def first_revision():
    whole = signed().pdf
    return replace(signed(), pdf=whole[: whole.index(b"%%EOF") + 6])


SIGNATURE = "_xmlsignatures/sig2.xml"
ALTERATIONS = {
    "a changed byte in the PDF": (pdf(lambda data: flipped(data, len(data) // 3)), "altered"),
    "a changed first byte": (pdf(lambda data: flipped(data, 0)), "altered"),
    "an update that changes a page": (pdf(lambda data: updated(data, cover_page_one)), "altered"),
    "an update that changes nothing": (
        pdf(lambda d: updated(d, lambda w: w.update_root())),
        "altered",
    ),
    "an update that hides the signatures": (pdf(lambda d: updated(d, hide_signatures)), "altered"),
    "a changed byte in the carried root": (pdf(change_carried_root), "altered"),
    "a trailing newline": (pdf(lambda data: data + b"\n"), "altered"),
    "trailing bytes": (pdf(lambda data: data + b"% more\n"), "altered"),
    "leading bytes": (pdf(lambda data: b"\n" + data), "altered"),
    "half a PDF": (pdf(lambda data: data[: len(data) // 2]), "altered"),
    "an empty PDF": (pdf(lambda data: b""), "altered"),
    "a swapped attachment": (pdf(lambda data: updated(data, swap_results)), "altered"),
    "a page changed between signatures": (signed_over(cover_page_one), "altered"),
    "a page changed by the reviewer": (signed_with_change(cover_page_one), "altered"),
    "an attachment swapped by the reviewer": (signed_with_change(swap_results), "altered"),
    "a field added by the reviewer": (signed_with_change(add_field), "altered"),
    "changed results": (lambda: replace(in_turn(), results=in_turn().results + b" "), "altered"),
    "a changed cell": (workbook(change_a_cell), "altered"),
    "a changed formula or sheet name": (
        workbook(edit("xl/workbook.xml", b"Check", b"Chick")),
        "altered",
    ),
    "an added part": (workbook(lambda parts: parts.update({"xl/vbaProject.bin": b"x"})), "altered"),
    "a part hidden among the signatures": (
        workbook(lambda parts: parts.update({"_xmlsignatures/more.xml": b"<a/>"})),
        "altered",
    ),
    "data in the signatures' origin": (
        workbook(lambda parts: parts.update({"_xmlsignatures/origin.sigs": b"x"})),
        "altered",
    ),
    "a removed part": (workbook(lambda parts: parts.pop("xl/worksheets/sheet2.xml")), "altered"),
    "a changed content type": (
        workbook(edit("[Content_Types].xml", b"styles+xml", b"x")),
        "altered",
    ),
    "a redirected relationship": (
        workbook(edit("xl/_rels/workbook.xml.rels", b"sheet1.xml", b"sheet2.xml")),
        "altered",
    ),
    "an added root relationship": (
        workbook(edit("_rels/.rels", b"</Rel", b'<Relationship Id="x" Type="t" Target="y"/></Rel')),
        "altered",
    ),
    "fewer required roles": (workbook(edit("docProps/custom.xml", b" approver", b"")), "altered"),
    "a changed role": (workbook(edit(SIGNATURE, b">reviewer<", b">approver<")), "altered"),
    "a changed time": (
        workbook(edit(SIGNATURE, b"<xd:SigningTime>2", b"<xd:SigningTime>1")),
        "altered",
    ),
    "a second object under a signed id": (
        workbook(edit(SIGNATURE, b"<KeyInfo>", b'<KeyInfo><Object Id="idPackageObject"/>')),
        "altered",
    ),
    "an entity in a signature": (
        workbook(edit(SIGNATURE, b"<Signature ", b'<!DOCTYPE a [<!ENTITY e "x">]><Signature ')),
        "altered",
    ),
    "a signature copied": (
        workbook(lambda parts: parts.update({"_xmlsignatures/sig3.xml": parts[SIGNATURE]})),
        "altered",
    ),
    "bytes after the workbook": (lambda: replace(in_turn(), xlsx=in_turn().xlsx + b"x"), "altered"),
    "bytes before the workbook": (
        lambda: replace(in_turn(), xlsx=b"x" + in_turn().xlsx),
        "altered",
    ),
    "a changed cell, signed afresh": (workbook_resigned, "altered"),
    "another run's workbook": (lambda: replace(in_turn(), xlsx=signed().xlsx), "altered"),
    "the draft's workbook": (lambda: replace(signed(), xlsx=draft().xlsx), "altered"),
    "the draft's PDF": (lambda: replace(signed(), pdf=draft().pdf), "altered"),
    "a signature stripped from the workbook": (workbook(lambda p: p.pop(SIGNATURE)), "incomplete"),
    "the PDF cut back a revision": (lambda: replace(in_turn(), pdf=in_turn(2).pdf), "incomplete"),
    "both files cut back": (lambda: in_turn(2), "incomplete"),
    "the PDF cut back to before any signature": (first_revision, "incomplete"),
    "an optional signature stripped from one file": (
        lambda: replace(forced(signed(), team()[1], "reviewer"), pdf=signed().pdf),
        "incomplete",
    ),
    "a required role passed over": (
        lambda: forced(in_turn(1), team()[2], "approver"),
        "incomplete",
    ),
    "roles out of order": (
        lambda: forced(forced(in_turn(1), team()[2], "approver"), team()[1], "reviewer"),
        "altered",
    ),
    "one key in two roles": (lambda: forced(in_turn(2), key(), "approver"), "altered"),
    "one key under two names": (
        lambda: forced(in_turn(2), issue("Signer D", private=key().key), "approver"),
        "altered",
    ),
    "different reviewers in the two files": (
        lambda: replace(in_turn(2), xlsx=forced(in_turn(1), team()[2], "reviewer").xlsx),
        "altered",
    ),
    "another key under the same name": (lambda: export(issue(key().name)), "untrusted"),
}


def test_the_unaltered_reports_are_valid():
    assert check(signed()).verdict == check(in_turn()).verdict == "valid"
    assert in_turn().pdf.startswith(in_turn(2).pdf)
    assert check(replace(in_turn(), xlsx=rezipped(in_turn().xlsx, dict))).verdict == "valid"


@pytest.mark.parametrize("name", ALTERATIONS)
def test_no_alteration_passes(name):
    make, verdict = ALTERATIONS[name]
    files = make()
    assert check(files).verdict == verdict
    # A file that is mailed alone must not pass either, if the fault lies within it.
    if files.pdf not in (in_turn().pdf, signed().pdf, b""):
        assert verify_files(files.pdf, trust=trusting()).verdict != "valid"
    if files.pdf == in_turn().pdf and files.xlsx not in (in_turn().xlsx, signed().xlsx):
        assert verify_files(None, files.xlsx, trust=trusting()).verdict == verdict


def test_an_unused_content_type_is_caught_beside_the_pdf():
    assert (
        check(workbook(edit("[Content_Types].xml", b"</Types>", MANIFEST_TYPE))()).verdict
        == "altered"
    )


def test_a_fault_names_its_file_and_the_part():
    (fault,) = check(workbook(change_a_cell)()).faults
    assert fault.kind == "xlsx" and "xl/worksheets/sheet1.xml" in str(fault.message)
    (fault,) = check(replace(in_turn(), xlsx=signed().xlsx)).faults
    assert signed().run_id in str(fault.message) and in_turn().run_id in str(fault.message)


def verdict_of(pdf=None, xlsx=None):
    try:
        return verify_files(pdf, xlsx, trust=trusting()).verdict
    except InputError:
        return "refused"


def test_no_changed_byte_of_the_pdf_passes():
    data, draws = signed().pdf, random.Random(1)
    _, gap, resume, _ = map(int, re.search(rb"/ByteRange *\[([\d ]+)\]", data)[1].split())
    anywhere = draws.sample(range(len(data)), 60)
    # The signature's own envelope is the one stretch that the signature cannot cover.
    envelope = [*range(gap, gap + 130, 2), *draws.sample(range(gap, gap + 3000), 100), resume - 2]
    for place in (*anywhere, *envelope, *range(len(data) - 12, len(data))):
        assert verdict_of(flipped(data, place, draws.choice((1, 2, 32)))) == "altered", place


def test_no_changed_byte_inside_a_workbook_part_passes():
    parts, draws = Package(signed().xlsx).parts, random.Random(2)
    for name in (name for name in parts if parts[name] and not name.endswith(".rels")):
        start = parts[name].index(b">") + 1 if parts[name].startswith(b"<?") else 0
        for place in draws.sample(range(start, len(parts[name])), 40 if "sig1" in name else 2):
            xlsx = rezipped(
                signed().xlsx, lambda p, n=name, at=place: p.update({n: flipped(p[n], at)})
            )
            assert check(replace(signed(), xlsx=xlsx)).verdict != "valid", (name, place)


def test_a_changed_byte_of_the_archive_fails_or_changes_no_part():
    data, draws = signed().xlsx, random.Random(3)
    for place in (
        *draws.sample(range(len(data)), 40),
        *draws.sample(range(len(data) - 1500, len(data)), 80),
    ):
        changed = flipped(data, place, draws.choice((1, 8, 128)))
        if verdict_of(xlsx=changed) == "valid":
            assert Package(changed).parts == Package(data).parts, place
