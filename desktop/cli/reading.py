"""The flag that settles what a file leaves open, for every command that reads one."""

from typing import Annotated

import typer

from engine.i18n import _

ReadFlag = Annotated[
    list[str] | None,
    typer.Option(
        "--read",
        metavar="ROLE:KEY=VALUE",
        help=_(
            "How to read a file that leaves it open, such as date-order=dmy, decimal=comma or "
            "holdings:quantity=HEADER. May be repeated."
        ),
    ),
]
