"""One verdict on a report's files, with the facts behind it. Nothing here uses the network."""

import datetime as dt
from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import Literal

from engine.findings import InputError, refusal
from engine.i18n import Message, msg
from engine.progress import SILENT, Progress
from engine.settings import SigningRole
from reports.export import has_signatures
from reports.signing import certificates, office, pdf_reading
from reports.signing.evidence import RESULTS, Evidence, sha256
from reports.signing.label import Label, read_label
from reports.signing.locate import ReportPaths
from reports.signing.package import Package
from reports.signing.roles import ROLES, in_order
from reports.signing.seal import Altered, Seal
from reports.signing.trust import Standing, Trust, judge

Verdict = Literal["valid", "untrusted", "altered", "incomplete", "unsigned"]
Kind = Literal["pdf", "xlsx", "results"]


@dataclass(frozen=True)
class Fault:
    """A way in which a file is not as it was signed."""

    kind: Kind
    code: str
    message: Message


@dataclass(frozen=True)
class Signature:
    """One role's signature in one file."""

    kind: Kind
    seal: Seal
    standing: Standing

    @property
    def trusted(self) -> bool:
        return self.standing.doubt is None

    @property
    def name(self) -> str:
        return certificates.common_name(self.seal.certificate.subject)


@dataclass(frozen=True)
class Verification:
    """`files` holds those that were there, and `digests` their SHA-256.

    `evidence` is None unless the PDF is there and unaltered. `label` comes from the evidence, or
    else from the workbook. `missing` holds the roles that should have signed a file and have not.
    """

    files: dict[Kind, bytes] = field(repr=False)
    digests: dict[Kind, str]
    label: Label | None
    evidence: Evidence | None
    signatures: tuple[Signature, ...]
    faults: tuple[Fault, ...]
    missing: tuple[tuple[Kind, SigningRole], ...]
    time: dt.datetime
    paths: ReportPaths | None = None

    @property
    def verdict(self) -> Verdict:
        """The gravest that applies."""
        draft = not self.signatures and (self.label is None or self.label.draft)
        # An edited draft is still only a draft, unless it stands in for a signed report's PDF.
        never_signed = draft and self.evidence and not has_signatures(self.files.get("xlsx", b""))
        if self.faults and not never_signed:
            return "altered"
        if draft:
            return "unsigned"
        if self.missing:
            return "incomplete"
        return "valid" if all(each.trusted for each in self.signatures) else "untrusted"

    @property
    def signed_roles(self) -> tuple[SigningRole, ...]:
        return in_order(each.seal.role for each in self.signatures)

    def judged(self, trust: Trust) -> "Verification":
        """The same facts under other choices of trust."""
        signatures = (replace(each, standing=judge(each.seal, trust)) for each in self.signatures)
        return replace(self, signatures=tuple(signatures), time=trust.now)


def verify(paths: ReportPaths, trust: Trust, progress: Progress = SILENT) -> Verification:
    progress.step(0, msg("Checking the signatures"))
    contents = paths.read()
    try:
        return replace(verify_files(*contents, trust, progress), paths=paths)
    except InputError as error:
        placed = (finding.replace(file=str(paths.leading)) for finding in error.findings)
        raise InputError(*placed) from None


def verify_files(
    pdf: bytes | None,
    xlsx: bytes | None = None,
    results: bytes | None = None,
    trust: Trust | None = None,
    progress: Progress = SILENT,
) -> Verification:
    """Check those of a report's files that are given. Raises `InputError` for no report at all."""
    trust = trust or Trust()
    check = _Check()
    if pdf is not None:
        check.read_pdf(pdf, alone=xlsx is None)
    progress.step(0.5)
    if xlsx is not None:
        check.read_workbook(xlsx, alone=pdf is None)
    progress.step(0.9)
    check.compare_results(results)
    check.compare_signers()
    given: dict[Kind, bytes | None] = {"pdf": pdf, "xlsx": xlsx, "results": results}
    files = {kind: data for kind, data in given.items() if data is not None}
    return Verification(
        files=files,
        digests={kind: sha256(data) for kind, data in files.items()},
        label=check.label,
        evidence=check.evidence,
        signatures=tuple(
            Signature(kind, seal, judge(seal, trust))
            for role in ROLES
            for kind, seals in check.seals.items()
            for seal in seals
            if seal.role == role
        ),
        faults=tuple(check.faults),
        missing=check.missing(),
        time=trust.now,
    )


class _Check:
    """Gathers the facts. `seals` has an entry for each file that is sound in itself."""

    def __init__(self) -> None:
        self.seals: dict[Kind, tuple[Seal, ...]] = {}
        self.faults: list[Fault] = []
        self.evidence: Evidence | None = None
        self.label: Label | None = None

    def read_pdf(self, data: bytes, alone: bool) -> None:
        if alone and not pdf_reading.looks_like_pdf(data):
            raise _not_a_report()
        try:
            read = pdf_reading.read_pdf(data)
        except Altered as fault:
            self.faults.append(Fault("pdf", fault.code, fault.message))
            return
        if read.evidence is None and alone:
            raise _not_a_report()
        self.seals["pdf"], self.evidence = read.seals, read.evidence
        if read.evidence is not None:
            facts = read.evidence.manifest
            roles = in_order(("preparer", *facts.required_roles))
            self.label = Label(facts.run_id, str(facts.as_of), facts.draft, roles, facts.log_head)

    def read_workbook(self, data: bytes, alone: bool) -> None:
        if alone and b"[Content_Types].xml" not in data:
            raise _not_a_report()
        try:
            package = Package(data)
            seals = office.read_seals(package)
        except Altered as fault:
            self.faults.append(Fault("xlsx", fault.code, fault.message))
            return
        label = read_label(package)
        if self.evidence is None:
            self._adopt(label)
        elif fault_found := _mismatch(package, label, self.evidence):
            self.faults.append(fault_found)
            return
        self.seals["xlsx"] = seals

    def _adopt(self, label: Label | None) -> None:
        """Let the workbook speak for the report, where no PDF does."""
        if label is None and not self.faults:
            raise _not_a_report()
        self.label = label
        if self.seals.pop("pdf", None) is not None:
            message = msg("The PDF carries no evidence: it was replaced, or printed anew.")
            self.faults.append(Fault("pdf", "pdf-foreign", message))

    def compare_results(self, data: bytes | None) -> None:
        if data is None or self.evidence is None:
            return
        if data != self.evidence.files.get(RESULTS):
            message = msg("The results file differs from the copy inside the PDF.")
            self.faults.append(Fault("results", "results-altered", message))

    def compare_signers(self) -> None:
        placed = [(kind, seal) for kind, seals in self.seals.items() for seal in seals]
        for (first_kind, first), (kind, second) in combinations(placed, 2):
            if first.role != second.role:
                if certificates.same_key(first.certificate, second.certificate):
                    message = msg("One key has signed in two roles.")
                    self._add(Fault(kind, "key-in-two-roles", message))
            elif first_kind == kind or first.certificate != second.certificate:
                message = msg("One role has two signatures that do not belong together.")
                self._add(Fault(kind, "signers-differ", message))
        if placed and self.label is not None and self.label.draft:
            message = msg("The report is a draft, to which a signature was added.")
            self._add(Fault(placed[0][0], "draft-signed", message))

    def _add(self, fault: Fault) -> None:
        if fault not in self.faults:
            self.faults.append(fault)

    def missing(self) -> tuple[tuple[Kind, SigningRole], ...]:
        """A role that signed one file must have signed the other, required or not."""
        if self.label is None or self.label.draft:
            return ()
        signed = {kind: {seal.role for seal in seals} for kind, seals in self.seals.items()}
        due = in_order(set(self.label.required_roles).union(*signed.values()))
        return tuple((kind, role) for role in due for kind in signed if role not in signed[kind])


def _mismatch(package: Package, label: Label | None, evidence: Evidence) -> Fault | None:
    manifest = evidence.manifest
    if label is not None and label.run_id != manifest.run_id:
        message = msg(
            "The workbook belongs to run {other}, and the PDF to run {run}.",
            other=ascii(label.run_id)[1:-1][:32],
            run=manifest.run_id,
        )
        return Fault("xlsx", "workbook-foreign", message)
    if package.digest() != manifest.workbook:
        message = msg(
            "The workbook is not the one that the PDF covers. "
            "Saving it in Excel, even with no edit, is enough to cause this."
        )
        return Fault("xlsx", "workbook-altered", message)
    return None


def _not_a_report() -> InputError:
    return refusal(
        "not-a-report",
        msg("This is not a Tailmark report, or it is a copy that was printed or converted."),
        msg("Choose the PDF or the workbook exactly as Tailmark exported it."),
    )
