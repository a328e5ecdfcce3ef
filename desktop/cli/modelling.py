"""What `fit` and `backtest` share: the flags that choose series, and models with their options."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from engine.findings import Finding, refusal
from engine.i18n import _, msg

if TYPE_CHECKING:
    from engine.models.base import Model
    from engine.models.sample import Sample


class Input(StrEnum):
    prices = "prices"
    returns = "returns"


def parse_date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise typer.BadParameter(_("Write the date as YYYY-MM-DD.")) from None


ColumnsFlag = Annotated[
    list[str] | None,
    typer.Option("--column", metavar="NAME", help=_("A series. Repeatable; by default all.")),
]
InputFlag = Annotated[
    Input, typer.Option("--input", help=_("Whether the file holds prices or percent returns."))
]
FromFlag = Annotated[
    date | None,
    typer.Option("--from", metavar="DATE", parser=parse_date, help=_("The first date to read.")),
]
ToFlag = Annotated[
    date | None,
    typer.Option("--to", metavar="DATE", parser=parse_date, help=_("The last date to read.")),
]
SetFlag = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="[MODEL:]NAME=VALUE",
        help=_("An option of a model, such as ar=1 or ewma:decay=0.97. Repeatable."),
    ),
]
MacroFlag = Annotated[
    Path | None,
    typer.Option("--macro", metavar="FILE", help=_("A monthly macro series for GARCH-MIDAS.")),
]
MacroColumnFlag = Annotated[
    str | None,
    typer.Option("--macro-column", metavar="NAME", help=_("The macro file's column to use.")),
]
SeedFlag = Annotated[
    int, typer.Option("--seed", metavar="N", min=0, help=_("The seed of all random draws."))
]


def build_models(ids: Sequence[str], assignments: Sequence[str] | None, seed: int) -> "list[Model]":
    """Each model once. An option without a model's id goes to every model that has it."""
    from engine.models.registry import build_model

    plain = {id: build_model(id, {}, seed) for id in ids}
    options: dict[str, dict[str, str]] = {id: {} for id in plain}
    for assignment in assignments or ():
        key, equals, value = (part.strip() for part in assignment.partition("="))
        owner, _colon, name = key.rpartition(":")
        if not (equals and name):
            cause = msg("The option {text} is not written as NAME=VALUE.", text=assignment)
            raise refusal("option-malformed", cause, msg("Write it like this: --set decay=0.97"))
        if owner and owner not in plain:
            cause = msg("The option {text} is for a model that was not chosen.", text=assignment)
            remedy = msg("Choose from: {names}.", names=", ".join(plain))
            raise refusal("option-unknown", cause, remedy)
        owners = [id for id, model in plain.items() if name in model.Options.model_fields]
        # With no owner the first model is asked, and refuses with the list of its own options.
        for id in [owner] if owner else owners or list(plain)[:1]:
            options[id][name] = value
    return [build_model(id, values, seed) for id, values in options.items()]


def with_macro(
    samples: "Sequence[Sample]", path: Path | None, column: str | None, read: Sequence[str] = ()
) -> "tuple[list[Sample], tuple[Finding, ...]]":
    """The samples with the file's macro series attached, if a file was given."""
    from engine.intake.files import open_files
    from engine.intake.load import read_macro

    if path is None:
        return list(samples), ()
    macro, findings = read_macro(open_files(path, "macro", read)[0], column)
    return [replace(sample, macro=macro) for sample in samples], tuple(findings)
