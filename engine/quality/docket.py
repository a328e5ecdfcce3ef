"""The findings of one preparation, set against the user's decisions."""

import datetime as dt
from collections.abc import Iterable

from engine.findings import Finding, listed
from engine.i18n import Message, msg
from engine.intake.identifiers import match_ids
from engine.quality.actions import actions_for
from engine.quality.settings import DataSettings, Decision

_Subject = tuple[str, str | None, dt.date | None]


class Docket:
    """A decision's instrument may be spelt as in the holdings or as in the prices."""

    def __init__(self, data: DataSettings, positions: Iterable[str], series: Iterable[str]) -> None:
        self.findings: list[Finding] = []
        self._decisions = data.deciding(()).decisions
        self._used: set[Decision] = set()
        self._by_subject: dict[_Subject, Decision] = {
            each.subject: each for each in self._decisions
        }
        named = [each.instrument for each in self._decisions]
        for known in (positions, series) if named else ():
            spellings = match_ids(named, known)
            for each in self._decisions:
                other = spellings.get(each.instrument, each.instrument)
                self._by_subject.setdefault((other, *each.subject[1:]), each)

    def on_position(self, *names: str | None) -> Decision | None:
        """The exclusion, proxy or link for the first of these names that has one."""
        for name in filter(None, names):
            if decision := self._by_subject.get((name, None, None)):
                self._used.add(decision)
                return decision
        return None

    def on(self, finding: Finding) -> Decision | None:
        decision = self._by_subject.get((finding.instrument or "", finding.code, finding.date))
        if decision is None or decision.action not in actions_for(finding):
            return None
        self._used.add(decision)
        return decision

    def add(self, finding: Finding) -> None:
        """As a note if the user has accepted it."""
        decision = self.on(finding)
        if decision and decision.action == "accept":
            self.settle(finding, msg("Accepted as it is."))
        else:
            self.findings.append(finding)

    def adjustment(self, finding: Finding) -> Decision | None:
        """The decision to adjust, which the caller applies and settles; else the finding is
        added.
        """
        decision = self.on(finding)
        if decision and decision.action == "adjust":
            return decision
        self.add(finding)
        return None

    def settle(self, finding: Finding, outcome: Message) -> None:
        message = msg("{cause} {outcome}", cause=finding.message, outcome=outcome)
        self.findings.append(finding.replace(severity="info", message=message, remedy=None))

    def close(self) -> list[Finding]:
        unused = [
            each.instrument or each.code for each in self._decisions if each not in self._used
        ]
        if unused:
            cause = msg(
                "Decisions on {names} answer nothing in this data, and have no effect.",
                names=listed(list(dict.fromkeys(unused))),
            )
            self.findings.append(Finding(code="decision-unused", severity="info", message=cause))
        return self.findings
