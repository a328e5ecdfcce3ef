"""Putting one role's signature on both files of a report."""

from dataclasses import replace

from engine.i18n import _, speaking
from engine.settings import SigningRole
from reports.content.roles import role_title
from reports.export import ReportFiles
from reports.signing.evidence import Manifest
from reports.signing.keys import Signer, check_fit
from reports.signing.office import sign_package
from reports.signing.package import Package
from reports.signing.pdf_signing import sign_pdf


def seal(files: ReportFiles, manifest: Manifest, signer: Signer, role: SigningRole) -> ReportFiles:
    """The signed files, in memory. Their words are in the report's language."""
    check_fit(signer.certificate)
    with speaking(manifest.language):
        purpose = _("{role} of run {run}", role=role_title(role), run=manifest.run_id)
        pdf = sign_pdf(files.pdf, signer, role, purpose)
    package = Package(files.xlsx)
    sign_package(package, signer, role, purpose)
    return replace(files, pdf=pdf, xlsx=package.to_bytes())
