"""The verification record that an auditor files: what was checked, when, and on whose word."""

import io
import json
from pathlib import Path

from engine import __version__
from engine.files import read_bytes, write_file
from engine.findings import refusal
from engine.i18n import _, msg
from reports.content.blocks import Block, Paragraph
from reports.signing import account, certificates
from reports.signing.audit import Audit
from reports.signing.locate import ReportPaths
from reports.signing.trust import Trust

_MARGIN = 46
_RESERVED = ("report", "results")


def check_record_path(path: Path, report: ReportPaths | None, overwrite: bool = False) -> None:
    """A record must never replace a report's file, or be taken for one later."""
    own = () if report is None else (report.leading.stem.lower(),)
    if path.suffix.lower() not in (".pdf", ".json") or path.stem.lower() in (*_RESERVED, *own):
        raise refusal(
            "record-name",
            msg("The record cannot be saved under this name."),
            msg("Choose a name that ends in .pdf or .json, and is not the report's own."),
            file=str(path),
        )
    if path.is_file() and (not overwrite or _is_report(path)):
        cause, remedy = msg("This file exists, and is not replaced."), msg("Choose another name.")
        raise refusal("record-exists", cause, remedy, file=str(path))


def _is_report(path: Path) -> bool:
    data = read_bytes(path)
    return b"/EmbeddedFiles" in data or b'"inputs_digest"' in data


def save_record(audit: Audit, trust: Trust, path: Path, overwrite: bool = False) -> None:
    """As a PDF or as JSON, by the suffix, in the current language."""
    check_record_path(path, audit.verification.paths, overwrite)
    if path.suffix.lower() == ".pdf":
        write_file(path, _pdf(_blocks(audit, trust)))
        return
    facts = audit.as_json() | {
        "tailmark": __version__,
        "trusted": [certificates.fingerprint(each) for each in trust.certificates],
    }
    write_file(path, json.dumps(facts, indent=1, ensure_ascii=False).encode("utf-8"))


def _blocks(audit: Audit, trust: Trust) -> list[Block]:
    found = audit.verification
    made = _(
        "Verified at {time} UTC by Tailmark {version}, without any network.",
        time=account.moment(found.time),
        version=__version__,
    )
    tables = (account.certificates_table(trust), account.revocations_table(trust))
    omitted = (
        (audit.recomputation is None, _("The figures were not recomputed.")),
        (audit.log is None, _("No workspace's log was checked.")),
        (not trust.revocation_lists, _("No revocation list was supplied.")),
        (True, _("This record is not signed. The digests above tie it to the files.")),
    )
    return [
        Paragraph(made),
        *([Paragraph(str(found.paths.leading.resolve()))] if found.paths else []),
        *account.summary_blocks(audit),
        *(table for table in tables if table.rows),
        *account.evidence_blocks(found),
        Paragraph(" ".join(text for applies, text in omitted if applies)),
    ]


def _pdf(blocks: list[Block]) -> bytes:
    from reportlab.lib.pagesizes import A4
    from reportlab.platypus import SimpleDocTemplate, Spacer

    from reports.palette import LIGHT
    from reports.pdf.blocks import flowables
    from reports.pdf.paragraphs import paragraph
    from reports.pdf.text import base_font

    stream, title = io.BytesIO(), _("Verification record")
    margins = {f"{side}Margin": _MARGIN for side in ("left", "right", "top", "bottom")}
    document = SimpleDocTemplate(
        stream, pagesize=A4, title=title, creator="Tailmark", initialFontName=base_font(), **margins
    )
    # The template's frame pads each side by 6 points.
    body = [flowable for block in blocks for flowable in flowables(block, document.width - 12)]
    document.build([paragraph(title, 19, LIGHT.accent, bold=True), Spacer(0, 8), *body])
    return stream.getvalue()
