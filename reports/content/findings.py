"""The findings, and the decisions taken on them."""

from collections.abc import Iterable

from engine.findings import Finding
from engine.i18n import _
from reports.content.blocks import Column, Notice, Status, Table


def severity_status(finding: Finding) -> Status:
    if finding.severity == "error":
        return Status("bad", _("Error"))
    if finding.severity == "warning":
        return Status("warning", _("Warning"))
    return Status("neutral", _("Note"))


def finding_notices(findings: Iterable[Finding]) -> list[Notice]:
    return [Notice(severity_status(finding).level, str(finding)) for finding in findings]


def findings_table(findings: Iterable[Finding], title: str = "") -> Table:
    columns = (
        Column(_("Severity")),
        Column(_("Where")),
        Column(_("Finding")),
        Column(_("What to do")),
    )
    rows = [
        (severity_status(f), _where(f), str(f.message), str(f.remedy) if f.remedy else None)
        for f in findings
    ]
    return Table(title or _("Findings"), columns, rows, printed_rows=40)


def _where(finding: Finding) -> str:
    return ", ".join(filter(None, (finding.place, finding.instrument, finding.model)))
