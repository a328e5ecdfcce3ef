"""What the commands share: output, progress and the key's password.

A command raises `InputError` for bad input; the application prints it and exits with status 2.
"""

import json
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

import typer

from engine.findings import Finding, refusal
from engine.i18n import Message, _, msg
from engine.progress import SILENT, Progress

if TYPE_CHECKING:
    from reports.content.blocks import Block

VERIFICATION_FAILED = 1
BAD_INPUT = 2
LIMIT_BREACHED = 3
#: A fault of Tailmark's own, which no script should take for a verdict on the input.
FAULT = 70

JsonFlag = Annotated[bool, typer.Option("--json", help=_("Print JSON and nothing else."))]


def print_json(value: object) -> None:
    """Plain data or a pydantic model. ASCII only, so that no code page can garble it."""
    print(json.dumps(value, indent=1, allow_nan=False, default=_jsonable))


def _jsonable(value: object) -> object:
    dump = getattr(value, "model_dump", None)
    return dump(mode="json") if dump else str(value)


def print_blocks(blocks: "Iterable[Block]") -> None:
    from desktop.cli.terminal import show

    show(blocks)


def print_findings(findings: Iterable[Finding]) -> None:
    """On standard error, which keeps standard output for the answer."""
    from reports.content.findings import severity_status

    for finding in findings:
        about = f" ({finding.model})" if finding.model else ""
        print(f"{severity_status(finding).label}{about}: {finding}", file=sys.stderr)


@contextmanager
def progress_bar(label: str) -> Iterator[Progress]:
    """A bar on standard error where that is a terminal, and silence elsewhere."""
    if not sys.stderr.isatty():
        yield SILENT
        return
    from rich import console, progress

    text = progress.TextColumn("{task.description}", markup=False)
    columns = (progress.BarColumn(), progress.TaskProgressColumn(), text)
    with progress.Progress(*columns, console=console.Console(stderr=True), transient=True) as bar:
        task = bar.add_task(label, total=1)

        def listen(done: float, step: Message | None) -> None:
            bar.update(task, completed=done, description=str(step) if step else None)

        yield Progress(listen)


def key_password(confirm: bool = False) -> str:
    """From `TAILMARK_KEY_PASSWORD` or a prompt, never from an argument that others could see."""
    password = os.environ.get("TAILMARK_KEY_PASSWORD")
    if password is not None:
        return password
    try:
        prompt = _("The key's password")
        return str(typer.prompt(prompt, hide_input=True, confirmation_prompt=confirm, err=True))
    except typer.Abort:
        raise refusal(
            "password-missing",
            msg("No password was given for the key."),
            msg("Type it at the prompt, or set TAILMARK_KEY_PASSWORD."),
        ) from None
