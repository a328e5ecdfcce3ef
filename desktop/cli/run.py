"""`tailmark run`: holdings and prices in, the month-end report out."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from desktop.cli import flags
from desktop.cli.common import LIMIT_BREACHED, print_blocks, print_findings, progress_bar
from desktop.cli.job import Delivery, Job, read_previous, run_job
from desktop.cli.reading import ReadFlag
from desktop.cli.settings_file import load_settings, with_flags
from desktop.cli.signer_flags import TimestampFlag, TokenFlag, TokenKeyFlag, signer_from_flags
from engine.i18n import _

if TYPE_CHECKING:
    from engine.inputs import Role
    from engine.result import RunResult

_MOST_FINDINGS = 20


def _file(help: str) -> typer.models.OptionInfo:
    option: typer.models.OptionInfo = typer.Option(metavar="FILE", help=help)
    return option


def run(
    holdings: flags.HoldingsFlag,
    prices: flags.PricesFlag,
    out: flags.OutFlag,
    fx: flags.FxFlag = None,
    as_of: flags.AsOfFlag = None,
    base_currency: flags.CurrencyFlag = None,
    nav: Annotated[float | None, typer.Option(help=_("The NAV, in the base currency."))] = None,
    settings: flags.SettingsFlag = None,
    model: flags.ModelsFlag = None,
    confidence: flags.ConfidencesFlag = None,
    horizon: flags.HorizonsFlag = None,
    window: flags.WindowFlag = None,
    backtest_days: Annotated[
        int | None, typer.Option(metavar="N", help=_("How many days to backtest."))
    ] = None,
    refit_every: Annotated[
        int | None, typer.Option(metavar="N", help=_("The days between refits in the backtest."))
    ] = None,
    reported: Annotated[
        Path | None, _file(_("The VaR that was reported, with each day's P&L."))
    ] = None,
    reported_confidence: Annotated[
        float | None, typer.Option(metavar="C", help=_("The confidence of the reported VaR."))
    ] = None,
    macro: Annotated[Path | None, _file(_("A monthly macro series, for GARCH-MIDAS."))] = None,
    assessment: Annotated[Path | None, _file(_("A strategy assessment."))] = None,
    previous: Annotated[
        Path | None, _file(_("The previous report's folder or results.json."))
    ] = None,
    regime: Annotated[
        str | None,
        typer.Option(metavar="NAME", help=_("The rules: basel, frtb, ucits, sec or none.")),
    ] = None,
    fail_on_breach: Annotated[
        bool, typer.Option("--fail-on-breach", help=_("Exit with status 3 if a limit is breached."))
    ] = False,
    language: flags.LanguageFlag = None,
    sign: Annotated[Path | None, _file(_("Sign with this PKCS#12 key."))] = None,
    require: Annotated[
        list[str] | None,
        typer.Option(
            metavar="ROLE", help=_("Also require the reviewer's or approver's signature.")
        ),
    ] = None,
    omit_inputs: Annotated[
        bool, typer.Option("--omit-inputs", help=_("Keep the input data out of the PDF."))
    ] = False,
    token: TokenFlag = None,
    token_key: TokenKeyFlag = None,
    timestamp: TimestampFlag = None,
    read: ReadFlag = None,
    jobs: Annotated[
        int | None, typer.Option(metavar="N", min=1, help=_("How many cores to use."))
    ] = None,
    overwrite: flags.OverwriteFlag = False,
) -> None:
    from engine.intake.files import open_files
    from engine.strategy.assessment import load_assessment

    chosen = with_flags(
        load_settings(settings),
        {
            "--as-of": ("as_of", as_of),
            "--base-currency": ("base_currency", base_currency and base_currency.upper()),
            "--nav": ("nav", nav),
            "--model": ("models", model),
            "--confidence": ("confidences", confidence),
            "--horizon": ("horizons", horizon),
            "--window": ("window", window),
            "--backtest-days": ("backtest.days", backtest_days),
            "--refit-every": ("backtest.refit_every", refit_every),
            "--reported-confidence": ("backtest.reported_confidence", reported_confidence),
            "--regime": ("rules.regime", regime),
            "--language": ("report.language", language),
            "--require": ("report.required_roles", require),
            "--omit-inputs": ("report.embed_inputs", False if omit_inputs else None),
        },
    )
    paths: dict[Role, Path | list[Path] | None] = {
        "holdings": holdings,
        "prices": prices,
        "rates": fx,
        "reported": reported,
        "macro": macro,
    }
    job = Job(
        tuple(
            f for role, path in paths.items() if path for f in open_files(path, role, read or ())
        ),
        chosen,
        load_assessment(assessment) if assessment else None,
        read_previous(previous) if previous else None,
    )
    signer = signer_from_flags(sign, token, token_key, timestamp)
    result = deliver(job, Delivery(out, signer, overwrite), jobs)
    if fail_on_breach and result.rules is not None and result.rules.breached:
        raise typer.Exit(LIMIT_BREACHED)


def deliver(job: Job, delivery: Delivery, jobs: int | None = None) -> "RunResult":
    """Run the job with a progress bar, and print page one."""
    with progress_bar(_("Calculating")) as progress:
        result = run_job(job, delivery, progress, jobs)
    from reports.content.summary import section

    warnings = [finding for finding in result.findings if finding.severity != "info"]
    print_findings(warnings[:_MOST_FINDINGS])
    print_blocks(section(result, draft=delivery.signer is None).blocks)
    print("\n" + _("The report is in {folder}", folder=delivery.folder.resolve()))
    return result
