"""What the strategy commands share."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from desktop.cli.common import BAD_INPUT, print_blocks, print_findings, print_json
from engine.findings import Finding, refusal
from engine.i18n import _, msg

if TYPE_CHECKING:
    from engine.strategy.assessment import Assessment
    from reports.content.blocks import Block

FileArgument = Annotated[Path, typer.Argument(metavar="FILE", help=_("The assessment's file."))]


def keep(file: Path, before: "Assessment", after: "Assessment") -> None:
    """Save the assessment if the command changed it."""
    from engine.strategy.assessment import save_assessment

    if after != before:
        save_assessment(file, after)


def answer(
    data: Mapping[str, object] | None, blocks: "Iterable[Block]", findings: Iterable[Finding]
) -> None:
    """Print `data` as JSON where there is any, else the blocks. An error gives exit status 2."""
    findings = list(findings)
    if data is None:
        print_blocks(map(_whole, blocks))
        print_findings(findings)
    else:
        print_json({**data, "findings": findings})
    if any(finding.severity == "error" for finding in findings):
        raise typer.Exit(BAD_INPUT)


def _whole(block: "Block") -> "Block":
    """A table with all its rows: here there is no workbook to hold the rest."""
    from reports.content.blocks import Table

    return (
        replace(block, printed_rows=None)
        if isinstance(block, Table) and block.printed_rows
        else block
    )


def require_new(path: Path) -> None:
    if path.exists():
        cause, remedy = msg("The file exists already."), msg("Choose another name.")
        raise refusal("file-exists", cause, remedy, file=str(path))
