"""A report's three files: building them in memory, and saving them without losing any."""

import itertools
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

from engine.files import read_bytes, write_files
from engine.findings import InputError, refusal
from engine.i18n import msg
from engine.progress import SILENT, Progress
from engine.settings import SigningRole

if TYPE_CHECKING:
    from engine.inputs import Inputs
    from engine.result import RunResult
    from reports.signing.keys import Signer

PDF_NAME = "report.pdf"
XLSX_NAME = "report.xlsx"
RESULTS_NAME = "results.json"


@dataclass(frozen=True)
class ReportFiles:
    """`folder` is where they were last saved, if they were."""

    run_id: str
    pdf: bytes = field(repr=False)
    xlsx: bytes = field(repr=False)
    results: bytes = field(repr=False)
    folder: Path | None = None

    @property
    def is_signed(self) -> bool:
        return has_signatures(self.xlsx)


@dataclass(frozen=True)
class SignedBy:
    role: SigningRole
    name: str
    fingerprint: str


def build_report(
    result: "RunResult",
    inputs: "Inputs | None",
    signer: "Signer | None",
    log_head: str | None = None,
    progress: Progress = SILENT,
) -> ReportFiles:
    """The files with their evidence, signed by the preparer; without a signer, a draft.

    `inputs` may be None if the report's settings leave them out.
    """
    from reports.excel.workbook import write_workbook
    from reports.pdf.document import write_pdf
    from reports.signing import evidence, label, package, pdf_signing, sealing

    draft = signer is None
    pdf = write_pdf(result, draft, progress.part(0, 0.5))
    workbook = package.Package(write_workbook(result, draft, progress.part(0.5, 0.8)))
    label.write_label(workbook, result, draft, log_head)
    progress.step(0.8, msg("Attaching the evidence"))
    gathered = evidence.gather(result, inputs, workbook.digest(), draft, log_head)
    attached = pdf_signing.attach(pdf.data, gathered.attachments(), {} if draft else pdf.boxes)
    results = gathered.files[evidence.RESULTS]
    files = ReportFiles(result.run_id, attached, workbook.to_bytes(), results)
    if signer is None:
        return files
    progress.step(0.92, msg("Signing"))
    return sealing.seal(files, gathered.manifest, signer, "preparer")


def has_signatures(xlsx: bytes) -> bool:
    """Whether the ZIP's directory, at its end, lists one. Quick, since it checks nothing."""
    return b"_xmlsignatures/sig" in xlsx[-(2**16) :]


def signers_of(files: ReportFiles) -> tuple[SignedBy, ...]:
    """Who signed, in their order, by the workbook's signatures. This judges nobody's trust."""
    from reports.signing import certificates, office, package, roles, seal

    try:
        seals = office.read_seals(package.Package(files.xlsx))
    except seal.Altered as fault:
        remedy = msg("Get a true copy from whoever sent it, or export the report again.")
        raise refusal(fault.code, fault.message, remedy) from None
    return tuple(
        SignedBy(
            each.role,
            certificates.common_name(each.certificate.subject),
            certificates.fingerprint(each.certificate),
        )
        for each in sorted(seals, key=lambda each: roles.ROLES.index(each.role))
    )


def read_report(path: Path) -> ReportFiles:
    """The report at a PDF, a workbook or a folder. Refuses one that is altered or lacks a file."""
    from reports.signing.countersign import intact_files
    from reports.signing.locate import locate
    from reports.signing.trust import Trust
    from reports.signing.verification import verify

    return intact_files(verify(locate(path), Trust()))


def existing_report(folder: Path) -> list[Path]:
    """Those of a report's three files that already stand in the folder."""
    paths = (folder / name for name in (PDF_NAME, XLSX_NAME, RESULTS_NAME))
    return [path for path in paths if os.path.lexists(path)]


def check_destination(folder: Path, overwrite: bool = False) -> None:
    """Refuse a folder that `save_report` would refuse, before any time is spent."""
    nearest = next((path for path in (folder, *folder.parents) if os.path.lexists(path)), None)
    if nearest is not None and not os.path.isdir(nearest):  # noqa: PTH112 (it never raises)
        raise refusal(
            "file-unwritable",
            msg("This is a file, so the report's folder cannot be made here."),
            msg("Choose another folder."),
            file=str(nearest),
        )
    standing = [] if overwrite else [path for path in existing_report(folder) if path.is_file()]
    if standing and not _is_draft({path.name: read_bytes(path) for path in standing}):
        raise refusal(
            "report-exists",
            msg("The folder already holds a signed or edited report, which is never overwritten."),
            msg("Choose another folder, or move that report away."),
            file=str(standing[0]),
        )


def save_report(
    files: ReportFiles,
    folder: Path,
    overwrite: bool = False,
    extra: Mapping[str, bytes] | None = None,
) -> ReportFiles:
    """Write all three files and any `extra` ones, or none of them.

    An untouched draft in the folder is replaced. Any other report there needs `overwrite`, and is
    even then kept, in a new subfolder `replaced-1`, `replaced-2`...
    """
    check_destination(folder, overwrite)
    named = {PDF_NAME: files.pdf, XLSX_NAME: files.xlsx, RESULTS_NAME: files.results}
    new = {folder / name: data for name, data in {**named, **(extra or {})}.items()}
    old = {path.name: read_bytes(path) for path in new if path.is_file()}
    changed = any(data != new[folder / name] for name, data in old.items())
    if not changed or (old.keys() <= named.keys() and _is_draft(old)):
        write_files(new)
    else:
        _write_keeping(new, old, folder)
    return replace(files, folder=folder)


def _write_keeping(new: dict[Path, bytes], old: dict[str, bytes], folder: Path) -> None:
    places = (folder / f"replaced-{number}" for number in itertools.count(1))
    keep = next(place for place in places if not os.path.lexists(place))
    try:
        write_files({keep / name: data for name, data in old.items()} | new)
    except InputError:
        if keep.is_dir() and not any(keep.iterdir()):
            keep.rmdir()
        raise


def _is_draft(old: dict[str, bytes]) -> bool:
    """Whether these are a draft's files exactly as they were exported, so that nothing is lost."""
    from reports.signing.verification import verify_files

    try:
        found = verify_files(old.get(PDF_NAME), old.get(XLSX_NAME), old.get(RESULTS_NAME))
    except InputError:
        return False
    return found.verdict == "unsigned" and found.evidence is not None and not found.faults
