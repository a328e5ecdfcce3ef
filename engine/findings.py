"""What the user must be told about the data or a model, as values."""

import datetime as dt
from collections.abc import Iterable
from typing import Any, Literal

from engine.i18n import Message, _
from engine.values import Frozen

Severity = Literal["error", "warning", "info"]
_SEVERITIES: tuple[Severity, ...] = ("error", "warning", "info")
_LISTED = 12


class Finding(Frozen):
    """One observation: its cause in `message`, what to do in `remedy`, and where it was made.

    `code` is stable, in kebab-case, for scripts. `row` counts from 1 as a spreadsheet does, and
    `column` is the header's text, or the column's letter where there is no header.
    """

    code: str
    severity: Severity
    message: Message
    remedy: Message | None = None
    file: str | None = None
    sheet: str | None = None
    row: int | None = None
    column: str | None = None
    instrument: str | None = None
    date: dt.date | None = None
    model: str | None = None

    @property
    def place(self) -> str:
        """The file, sheet, row and column in words; empty where the finding has no place."""
        parts = [
            self.file,
            self.sheet and _("sheet {name}", name=self.sheet),
            self.row and _("row {number}", number=self.row),
            self.column and _("column {name}", name=self.column),
        ]
        return ", ".join(str(part) for part in parts if part)

    def __str__(self) -> str:
        both = _("{first} {second}", first=self.message, second=self.remedy)
        sentences = both if self.remedy else str(self.message)
        return f"{self.place}: {sentences}" if self.place else sentences


def by_severity(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """Each finding once, the gravest first, and otherwise in the order given."""
    return tuple(sorted(dict.fromkeys(findings), key=lambda f: _SEVERITIES.index(f.severity)))


def listed(items: Iterable[object]) -> str:
    """The first few, for a message."""
    texts = [str(item)[:40] for item in items]
    return ", ".join(texts[:_LISTED]) + (", …" if len(texts) > _LISTED else "")


class InputError(Exception):
    """The job cannot go on until the user changes something. Commands exit with status 2."""

    def __init__(self, *findings: Finding) -> None:
        super().__init__(*findings)
        self.findings = findings

    def __str__(self) -> str:
        return "\n".join(map(str, self.findings))


def refusal(code: str, cause: Message, remedy: Message, **place: Any) -> InputError:
    """An `InputError` with one finding; `place` takes the place fields of `Finding`."""
    return InputError(Finding(code=code, severity="error", message=cause, remedy=remedy, **place))
