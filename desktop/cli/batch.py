"""`tailmark batch`: a list of funds in, a folder for each and one summary sheet out."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from desktop.cli import common, flags
from desktop.cli.reading import ReadFlag
from desktop.cli.settings_file import load_settings, with_flags
from desktop.cli.signer_flags import TimestampFlag, TokenFlag, TokenKeyFlag, signer_from_flags
from engine.files import write_file
from engine.findings import refusal
from engine.i18n import Language, _, msg, speaking

if TYPE_CHECKING:
    from desktop.batch.outcome import Outcome

_MOST_FINDINGS = 5
#: More at once must be asked for, since each large fund needs memory of its own.
_USUAL_JOBS = 4


def batch(
    funds: Annotated[
        Path,
        typer.Argument(
            metavar="LIST", help=_("A CSV or Excel sheet with the columns fund and holdings.")
        ),
    ],
    out: Annotated[
        Path, typer.Option(metavar="DIR", help=_("Where the funds' folders and the summary go."))
    ],
    prices: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help=_("Prices for funds that name none. Repeatable.")),
    ] = None,
    fx: flags.FxFlag = None,
    as_of: flags.AsOfFlag = None,
    settings: flags.SettingsFlag = None,
    model: flags.ModelsFlag = None,
    language: flags.LanguageFlag = None,
    previous: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help=_("The last batch's folder, to compare with.")),
    ] = None,
    sign: Annotated[
        Path | None, typer.Option(metavar="FILE", help=_("Sign with this PKCS#12 key."))
    ] = None,
    token: TokenFlag = None,
    token_key: TokenKeyFlag = None,
    timestamp: TimestampFlag = None,
    read: ReadFlag = None,
    jobs: Annotated[
        int | None, typer.Option(metavar="N", min=1, max=60, help=_("How many funds run at once."))
    ] = None,
    fail_on_breach: Annotated[
        bool, typer.Option("--fail-on-breach", help=_("Exit with status 3 if a limit is breached."))
    ] = False,
    overwrite: flags.OverwriteFlag = False,
    as_json: common.JsonFlag = False,
) -> None:
    from desktop.batch.funds import Shared, read_funds
    from desktop.batch.workers import Batch, run_batch

    given: dict[str, tuple[str, object]] = {
        "--as-of": ("as_of", as_of),
        "--model": ("models", model),
        "--language": ("report.language", language),
    }
    chosen = with_flags(load_settings(settings), given)
    shared = Shared({"prices": prices or (), "fx": fx or ()}, settings, given, previous, read or ())
    work = Batch(read_funds(funds), shared, out, overwrite)
    _check_folders(out, previous)
    signer = signer_from_flags(sign, token, token_key, timestamp)
    with common.progress_bar(_("Calculating")) as progress:
        outcomes = run_batch(work, signer, jobs or min(os.cpu_count() or 1, _USUAL_JOBS), progress)
    _print_refusals(outcomes)
    _summarise(outcomes, out, chosen.report.language, as_json)
    raise typer.Exit(exit_status(outcomes, fail_on_breach))


def exit_status(outcomes: "Sequence[Outcome]", fail_on_breach: bool) -> int:
    """The gravest ending: a fund without a report outranks a breach."""
    endings = {outcome.status for outcome in outcomes}
    if "failed" in endings:
        return common.FAULT
    if "refused" in endings:
        return common.BAD_INPUT
    breached = any(outcome.limits == "breach" for outcome in outcomes)
    return common.LIMIT_BREACHED if fail_on_breach and breached else 0


def _check_folders(out: Path, previous: Path | None) -> None:
    """Refuse now what would otherwise fail only after every fund was calculated."""
    from desktop.batch.funds import SUMMARY_NAME
    from engine.files import unwritable

    if previous is not None and not previous.is_dir():
        cause, remedy = msg("There is no such folder."), msg("Check the name and the folder.")
        raise refusal("file-missing", cause, remedy, file=str(previous))
    summary = out / SUMMARY_NAME
    try:
        out.mkdir(parents=True, exist_ok=True)
        if summary.exists():
            summary.open("r+b").close()
    except OSError as error:
        raise unwritable(summary, error) from None


def _print_refusals(outcomes: "Sequence[Outcome]") -> None:
    for outcome in outcomes:
        if outcome.risk is None:
            typer.echo(_("{fund} has no report.", fund=outcome.fund or "?"), err=True)
            common.print_findings(outcome.findings[:_MOST_FINDINGS])


def _summarise(outcomes: "Sequence[Outcome]", out: Path, language: Language, as_json: bool) -> None:
    from desktop.batch.funds import SUMMARY_NAME
    from desktop.batch.summary import brief_table, summary_table
    from reports.content.blocks import Section
    from reports.excel.workbook import write_sections

    with speaking(language):
        sheet = write_sections([Section(_("Summary"), [summary_table(outcomes)])])
    write_file(out / SUMMARY_NAME, sheet)
    if as_json:
        common.print_json({"format": 1, "funds": outcomes})
    else:
        common.print_blocks([brief_table(outcomes)])
        print("\n" + _("The summary is in {path}", path=(out / SUMMARY_NAME).resolve()))
