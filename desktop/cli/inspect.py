"""`tailmark inspect`: what a file is read as, before anything is calculated from it."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from desktop.cli.common import JsonFlag, print_blocks, print_findings, print_json
from desktop.cli.reading import ReadFlag
from engine.findings import Finding, by_severity, refusal
from engine.i18n import _, msg

if TYPE_CHECKING:
    from engine.intake.files import InputFile
    from engine.market import Dated
    from engine.values import Floats
    from reports.content.blocks import Block

_Outcome = tuple[dict[str, Any], "list[Block]", tuple[Finding, ...]]


class Kind(StrEnum):
    holdings = "holdings"
    prices = "prices"
    rates = "rates"


def inspect(
    file: Annotated[Path, typer.Argument(help=_("A file, or a folder of price files."))],
    kind: Annotated[Kind, typer.Option(help=_("What the file holds."))],
    read: ReadFlag = None,
    as_json: JsonFlag = False,
) -> None:
    from engine.intake.files import open_files

    files = open_files(file, kind.value, read or ())
    reader = {Kind.holdings: _holdings, Kind.prices: _prices, Kind.rates: _rates}[kind]
    content, blocks, findings = reader(files)
    if as_json:
        print_json({**content, "findings": by_severity(findings)})
    else:
        print_blocks(blocks)
        print_findings(by_severity(findings))


def _holdings(files: "tuple[InputFile, ...]") -> _Outcome:
    from engine.intake.load import read_holdings
    from reports.content.inputs import holdings_blocks

    if len(files) > 1:
        cause = msg("Holdings are read from one file, and this is a folder of several.")
        raise refusal("file-expected", cause, msg("Choose a file."))
    holdings, findings = read_holdings(files[0])
    positions = [position.model_dump() for position in holdings.positions]
    content = {"positions": positions, "nav": holdings.nav, "as_of": holdings.as_of}
    return {**content, "currency": holdings.currency}, holdings_blocks(holdings), findings


def _prices(files: "tuple[InputFile, ...]") -> _Outcome:
    from engine.intake.load import read_all_prices
    from reports.content.inputs import series_table

    series, findings = read_all_prices(files)
    entries = [
        {
            **_entry(one.id, one, one.close),
            "name": one.name or None,
            "kind": one.kind,
            "currency": one.currency,
            "adjusted": one.adjusted is not None or one.close_is_adjusted,
            "total_return": float(one.levels[-1] / one.levels[0] - 1)
            if one.kind == "price" and one.levels.min() > 0
            else None,
        }
        for one in series
    ]
    return {"series": entries}, [series_table(series)], findings


def _rates(files: "tuple[InputFile, ...]") -> _Outcome:
    from engine.intake.load import read_all_rates
    from reports.content.inputs import rates_table

    rates, findings = read_all_rates(files)
    entries = [_entry(rate.base + (rate.quote or ""), rate, rate.values) for rate in rates]
    return {"series": entries}, [rates_table(rates)], findings


def _entry(id_: str, series: "Dated", values: "Floats") -> dict[str, Any]:
    return {
        "id": id_,
        "count": len(values),
        "first_date": str(series.dates[0]),
        "last_date": str(series.dates[-1]),
        "first": float(values[0]),
        "last": float(values[-1]),
    }
