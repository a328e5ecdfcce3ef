"""One pass over one file: what it found, and where."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

from engine.findings import Finding, InputError, Severity, listed, refusal
from engine.i18n import Message, msg
from engine.intake.choices import EVERY_SHEET, settle_with
from engine.intake.files import InputFile
from engine.intake.grid import Grid
from engine.intake.sheets import Sheets, read_sheets
from engine.progress import SILENT, Progress

if TYPE_CHECKING:
    from engine.intake.table import Table


class Reading:
    """`tables` and `findings` keep what was found before any refusal, for the preview."""

    def __init__(
        self, file: InputFile, progress: Progress = SILENT, sheets: Sheets | None = None
    ) -> None:
        self.file, self.choices, self.role = file, file.choices, file.role
        self.progress = progress.part(0.4, 1)
        self.tables: list[Table] = []
        self.findings: list[Finding] = []
        self._opening, self._given = progress.part(0, 0.4), sheets

    @cached_property
    def sheets(self) -> Sheets:
        sheets = self._given or read_sheets(self.file, self._opening)
        self.findings += sheets.findings
        return sheets

    def grids(self) -> list[Grid]:
        """The chosen sheet, or else the visible ones."""
        grids, chosen = list(self.sheets.grids), self.choices.sheet
        if chosen in (None, EVERY_SHEET) or len(grids) == 1:
            return [grid for grid in grids if grid.name not in self.sheets.hidden] or grids
        if named := [grid for grid in grids if grid.name == chosen]:
            return named
        cause = msg(
            "There is no sheet named {name}. The sheets are: {names}.",
            name=chosen,
            names=listed([grid.name or "" for grid in grids]),
        )
        raise self.refusal("sheet-missing", cause, self.settle("sheet=NAME"))

    def settle(self, *settings: str) -> Message:
        return settle_with(self.role, *settings)

    def note(
        self,
        code: str,
        severity: Severity,
        cause: Message,
        remedy: Message | None = None,
        **place: Any,
    ) -> None:
        self.findings.append(
            Finding(
                code=code,
                severity=severity,
                message=cause,
                remedy=remedy,
                file=self.file.name,
                **place,
            )
        )

    def refusal(self, code: str, cause: Message, remedy: Message, **place: Any) -> InputError:
        return refusal(code, cause, remedy, file=self.file.name, **place)
