"""Everything that was noticed on the way, and what the officer decided about it."""

from engine.i18n import _
from engine.result import RunResult
from reports.content import decisions
from reports.content.blocks import Notice, Section
from reports.content.findings import findings_table


def section(result: RunResult) -> Section:
    nothing = Notice("good", _("Nothing was found in the data or the models."))
    found = findings_table(result.findings) if result.findings else nothing
    return Section(_("Findings"), [*decisions.blocks(result), found])
