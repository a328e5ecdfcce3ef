"""`tailmark validate`: the papers' published figures beside ours."""

from pathlib import Path
from typing import Annotated

import typer

from desktop.cli.common import (
    VERIFICATION_FAILED,
    JsonFlag,
    print_blocks,
    print_findings,
    print_json,
    progress_bar,
)
from engine.i18n import _


def validate(
    folder: Annotated[
        Path, typer.Argument(metavar="DATA_FOLDER", help=_("The folder of the papers' samples."))
    ],
    json: JsonFlag = False,
) -> None:
    from engine.models.published.compare import compare_with_papers
    from reports.content.models_published import blocks

    with progress_bar(_("Fitting")) as progress:
        comparisons, findings = compare_with_papers(folder, progress)
    if json:
        print_json({"comparisons": comparisons, "findings": findings})
    else:
        print_blocks(blocks(comparisons))
        print_findings(findings)
    if any(comparison.misses for comparison in comparisons):
        raise typer.Exit(VERIFICATION_FAILED)
