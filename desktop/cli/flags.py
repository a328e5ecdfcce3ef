"""The flags that describe a fund, for every command that takes one."""

from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from engine.i18n import _


def _date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise typer.BadParameter(_("Write the date as YYYY-MM-DD.")) from None


HoldingsFlag = Annotated[Path, typer.Option(metavar="FILE", help=_("The holdings file."))]
PricesFlag = Annotated[
    list[Path], typer.Option(metavar="FILE", help=_("A file or folder of prices. Repeatable."))
]
FxFlag = Annotated[
    list[Path] | None, typer.Option(metavar="FILE", help=_("A file of exchange rates. Repeatable."))
]
AsOfFlag = Annotated[
    date | None,
    typer.Option(
        metavar="DATE",
        parser=_date,
        help=_("The valuation date. By default that of the holdings, or the last in the prices."),
    ),
]
CurrencyFlag = Annotated[
    str | None, typer.Option(metavar="CODE", help=_("The currency to report in, such as CNY."))
]
SettingsFlag = Annotated[
    Path | None, typer.Option(metavar="FILE", help=_("A TOML file of settings. Flags override it."))
]
ModelsFlag = Annotated[
    list[str] | None,
    typer.Option(metavar="ID", help=_("A model. Repeatable: the first is the official one.")),
]
ConfidencesFlag = Annotated[
    list[float] | None, typer.Option(metavar="C", help=_("A confidence, such as 0.99. Repeatable."))
]
HorizonsFlag = Annotated[
    list[int] | None, typer.Option(metavar="DAYS", help=_("A horizon in days. Repeatable."))
]
WindowFlag = Annotated[
    int | None, typer.Option(metavar="N", help=_("The days of history that each model uses."))
]
LanguageFlag = Annotated[
    str | None, typer.Option(metavar="en|zh", help=_("The language of the report."))
]
OutFlag = Annotated[Path, typer.Option(metavar="DIR", help=_("The folder for the report."))]
OverwriteFlag = Annotated[
    bool,
    typer.Option(
        "--overwrite", help=_("Replace a signed report there. The old one is kept aside.")
    ),
]
