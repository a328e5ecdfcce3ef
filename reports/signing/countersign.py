"""Adding the reviewer's or the approver's signature to a report, in place."""

from dataclasses import dataclass, replace

from engine.files import write_files
from engine.findings import Finding, InputError
from engine.i18n import Message, msg
from engine.progress import SILENT, Progress
from engine.settings import SigningRole
from reports.content.roles import role_title
from reports.export import ReportFiles
from reports.signing import certificates
from reports.signing.evidence import RESULTS, Evidence, sha256
from reports.signing.keys import Signer
from reports.signing.roles import open_roles
from reports.signing.verification import Verification


@dataclass(frozen=True)
class Signable:
    """A report that has been checked, and the roles that may sign it next."""

    verification: Verification
    evidence: Evidence
    roles: tuple[SigningRole, ...]

    def check_role(self, role: SigningRole) -> None:
        if role in self.roles:
            return
        if role in self.verification.signed_roles:
            cause = msg("This role has already signed: {role}.", role=role_title(role))
        else:
            cause = msg("It is not this role's turn: {role}.", role=role_title(role))
        remedy = msg("The next to sign is: {role}.", role=role_title(self.roles[0]))
        raise _refusal(self.verification, "role-out-of-turn", cause, remedy)

    def check_signer(self, signer: Signer) -> None:
        for earlier in self.verification.signatures:
            if certificates.same_key(earlier.seal.certificate, signer.certificate):
                cause = msg(
                    "This key has already signed as {role}, and one key cannot fill two roles.",
                    role=role_title(earlier.seal.role),
                )
                remedy = msg("Have another person sign, with a key of their own.")
                raise _refusal(self.verification, "key-in-two-roles", cause, remedy)


def signable(verification: Verification) -> Signable:
    """Raises `InputError` for a report that nobody should sign, or that needs no more signing."""
    evidence, signed = _whole(verification), verification.signed_roles
    if "preparer" not in signed:
        cause = msg("The preparer has not signed this report, so it cannot be countersigned.")
        remedy = msg("The preparer must export it again, with a key.")
        raise _refusal(verification, "report-unsigned", cause, remedy)
    roles = open_roles(signed, evidence.manifest.required_roles)
    if not roles:
        cause = msg("The approver has signed this report, and nobody signs after that.")
        raise _refusal(verification, "role-out-of-turn", cause, msg("Nothing more is needed."))
    return Signable(verification, evidence, roles)


def countersign(
    report: Signable, signer: Signer, role: SigningRole, progress: Progress = SILENT
) -> ReportFiles:
    """Sign both files, or neither. They must still be the very files that were checked."""
    from reports.signing.sealing import seal

    report.check_role(role)
    report.check_signer(signer)
    paths = report.verification.paths
    assert paths is not None and paths.pdf is not None and paths.xlsx is not None
    progress.step(0, msg("Signing"))
    signed = seal(intact_files(report.verification), report.evidence.manifest, signer, role)
    progress.step(0.9)
    # A token or a timestamp server can take long enough for a colleague to sign meanwhile.
    intact_files(report.verification)
    write_files({paths.pdf: signed.pdf, paths.xlsx: signed.xlsx})
    return signed


def intact_files(verification: Verification) -> ReportFiles:
    """The files that were verified, if both are there, unaltered, and still the same on disk."""
    evidence, paths, digests = _whole(verification), verification.paths, verification.digests
    assert paths is not None
    pdf, xlsx, _results = replace(paths, results=None).read()
    if not (pdf and xlsx and (sha256(pdf), sha256(xlsx)) == (digests["pdf"], digests["xlsx"])):
        cause = msg("The report's files have changed since they were checked.")
        raise _refusal(verification, "report-changed", cause, msg("Verify the report again."))
    results = evidence.files.get(RESULTS, b"")
    return ReportFiles(evidence.manifest.run_id, pdf, xlsx, results, paths.leading.parent)


def _whole(verification: Verification) -> Evidence:
    if verification.faults:
        remedy = msg("Get a true copy from whoever sent it, or export the report again.")
        faults = verification.faults
        raise InputError(*(_finding(verification, f.code, f.message, remedy) for f in faults))
    if verification.evidence is None or "xlsx" not in verification.digests:
        cause = msg("Both the PDF and the workbook are needed, and one of them is missing.")
        remedy = msg("Put both in one folder, under the same name.")
        raise _refusal(verification, "report-missing", cause, remedy)
    if any(role in verification.signed_roles for _kind, role in verification.missing):
        cause = msg("The PDF and the workbook do not carry the same signatures.")
        remedy = msg("Get both files from the last person who signed.")
        raise _refusal(verification, "signers-differ", cause, remedy)
    return verification.evidence


def _finding(verification: Verification, code: str, cause: Message, remedy: Message) -> Finding:
    place = verification.paths and str(verification.paths.leading)
    return Finding(code=code, severity="error", message=cause, remedy=remedy, file=place)


def _refusal(verification: Verification, code: str, cause: Message, remedy: Message) -> InputError:
    return InputError(_finding(verification, code, cause, remedy))
