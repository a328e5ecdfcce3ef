"""The whole report, in order. Both writers lay out this and nothing else."""

import base64
from dataclasses import dataclass

from engine.i18n import Language, _
from engine.result import RunResult
from engine.settings import SigningRole
from reports.content import (
    backtests,
    backtests_reported,
    change,
    contributions,
    data,
    method,
    models,
    positions,
    record,
    risk,
    rules,
    strategy,
    stress,
    summary,
)
from reports.content.blocks import Section

_CHAPTERS = (
    summary.commentary,
    rules.section,
    risk.section,
    backtests.section,
    backtests_reported.section,
    contributions.section,
    change.section,
    stress.section,
    strategy.section,
    models.section,
    positions.section,
    data.section,
    method.section,
    record.section,
)


@dataclass(frozen=True)
class Report:
    """The first section is the summary. `identity` names the run, for the foot of each page."""

    title: str
    entity: str
    subtitle: str
    identity: str
    logo: bytes | None
    draft: bool
    language: Language
    required_roles: tuple[SigningRole, ...]
    sections: tuple[Section, ...]

    @property
    def running_title(self) -> str:
        return "  ·  ".join(filter(None, (self.entity, self.title, self.subtitle)))


def report_of(result: RunResult, draft: bool) -> Report:
    """In the current language."""
    words = result.settings.report
    as_of = _("As of {date}", date=result.as_of.isoformat())
    identity = _("Run {id}  ·  Tailmark {version}", id=result.run_id, version=result.engine_version)
    chapters = (chapter(result) for chapter in _CHAPTERS)
    return Report(
        title=_("Market risk report (draft)") if draft else _("Market risk report"),
        entity=words.entity,
        subtitle="  ·  ".join(filter(None, (words.portfolio, as_of))),
        identity=identity,
        logo=base64.b64decode(words.logo) if words.logo else None,
        draft=draft,
        language=words.language,
        required_roles=words.required_roles,
        sections=(summary.section(result, draft), *filter(None, chapters)),
    )
