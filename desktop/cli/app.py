"""The commands, and how each kind of ending becomes an exit status."""

import io
import sys
from collections.abc import Callable, Sequence
from typing import Annotated

import typer

from desktop.cli import strategy
from desktop.cli.backtest import backtest
from desktop.cli.batch import batch
from desktop.cli.common import BAD_INPUT, FAULT, print_findings, print_json
from desktop.cli.demo import demo
from desktop.cli.fit import fit
from desktop.cli.inspect import inspect
from desktop.cli.keygen import keygen
from desktop.cli.run import run
from desktop.cli.sign import sign
from desktop.cli.validate import validate
from desktop.cli.verify import verify
from desktop.cli.what_if import what_if
from desktop.log import fault_advice, log_fault
from engine import __version__
from engine.findings import InputError
from engine.i18n import _

_COMMANDS: dict[Callable[..., None], str] = {
    demo: _("Do the whole job on a built-in sample, signed with a throwaway key."),
    run: _("Calculate the risk and write the month-end report."),
    batch: _("Run a list of funds, into a folder each, with one summary sheet."),
    inspect: _("Show how a file of holdings or prices is read."),
    what_if: _("Show the effect on the risk of changing positions."),
    fit: _("Estimate a model on one or more series."),
    backtest: _("Backtest models out of sample, or the VaR that was reported."),
    validate: _("Print the papers' published figures beside ours."),
    keygen: _("Create a signing key and its certificate."),
    sign: _("Countersign a report, in place."),
    verify: _("Check a report's signatures, and recompute its figures."),
}
_MOST_FINDINGS = 50

app = typer.Typer(
    help=_("Market-risk reporting. With no command, or with a workspace file, opens the window."),
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"Tailmark {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help=_("Print the version.")
        ),
    ] = False,
) -> None:
    pass


for _command, _help in _COMMANDS.items():
    app.command(help=_help)(_command)
app.add_typer(strategy.app, name="strategy")


def main(argv: Sequence[str]) -> int:
    """Run one command and give its exit status. A user never sees a traceback."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A Windows code page cannot hold every name, and that must not fail a finished job.
            stream.reconfigure(errors="backslashreplace")
    try:
        app(list(argv), prog_name="tailmark")
    except SystemExit as ending:
        return ending.code if isinstance(ending.code, int) else int(ending.code is not None)
    except InputError as error:
        _refuse(error, "--json" in argv)
        return BAD_INPUT
    except Exception as error:
        log_fault(error)
        print(fault_advice(error), file=sys.stderr)
        return FAULT
    return 0


def _refuse(error: InputError, as_json: bool) -> None:
    print_findings(error.findings[:_MOST_FINDINGS])
    if len(error.findings) > _MOST_FINDINGS:
        print(_("There are {count:,} in all.", count=len(error.findings)), file=sys.stderr)
    if as_json:
        print_json({"findings": error.findings})
