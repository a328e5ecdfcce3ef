"""`tailmark what-if`: the leading figure before and after trades."""

import math
from typing import TYPE_CHECKING, Annotated

import typer

from desktop.cli import flags
from desktop.cli.common import JsonFlag, print_blocks, print_findings, print_json, progress_bar
from desktop.cli.job import Job
from desktop.cli.reading import ReadFlag
from desktop.cli.settings_file import load_settings, with_flags
from engine.findings import by_severity, refusal
from engine.i18n import _, msg

if TYPE_CHECKING:
    from engine.portfolio.what_if import Trade, TradeUnit

_MOST_FINDINGS = 20


def _trade_flag(help: str) -> typer.models.OptionInfo:
    option: typer.models.OptionInfo = typer.Option(metavar="ID=N", help=help)
    return option


def what_if(
    holdings: flags.HoldingsFlag,
    prices: flags.PricesFlag,
    amount: Annotated[
        list[str] | None,
        _trade_flag(_("Buy this much exposure, in the base currency. A sale is negative.")),
    ] = None,
    quantity: Annotated[
        list[str] | None, _trade_flag(_("Buy this many shares or contracts."))
    ] = None,
    percent: Annotated[
        list[str] | None, _trade_flag(_("Change a position by this percentage. -100 closes it."))
    ] = None,
    fx: flags.FxFlag = None,
    as_of: flags.AsOfFlag = None,
    base_currency: flags.CurrencyFlag = None,
    nav: Annotated[float | None, typer.Option(help=_("The NAV, in the base currency."))] = None,
    settings: flags.SettingsFlag = None,
    model: Annotated[str | None, typer.Option(metavar="ID", help=_("The model."))] = None,
    confidence: Annotated[
        float | None, typer.Option(metavar="C", help=_("The confidence, such as 0.99."))
    ] = None,
    horizon: Annotated[
        int | None, typer.Option(metavar="DAYS", help=_("The horizon in days."))
    ] = None,
    window: flags.WindowFlag = None,
    read: ReadFlag = None,
    as_json: JsonFlag = False,
) -> None:
    from engine.intake.files import open_files

    trades = _trades({"amount": amount, "quantity": quantity, "fraction": percent})
    chosen = with_flags(
        load_settings(settings),
        {
            "--as-of": ("as_of", as_of),
            "--base-currency": ("base_currency", base_currency and base_currency.upper()),
            "--nav": ("nav", nav),
            "--model": ("models", None if model is None else [model]),
            "--confidence": ("confidences", None if confidence is None else [confidence]),
            "--horizon": ("horizons", None if horizon is None else [horizon]),
            "--window": ("window", window),
        },
    )
    files = (
        *open_files(holdings, "holdings", read or ()),
        *open_files(prices, "prices", read or ()),
        *(open_files(fx, "rates", read or ()) if fx else ()),
    )
    _answer(Job(files, chosen), trades, as_json)


def _answer(job: Job, trades: "list[Trade]", as_json: bool) -> None:
    from engine.portfolio import what_if as engine
    from reports.content.what_if import blocks

    with progress_bar(_("Calculating")) as progress:
        inputs = job.inputs(progress.part(0, 0.4))
        subject = engine.subject_for(inputs, job.settings, progress.part(0.4, 1))
    outcome = engine.what_if(subject, trades)
    noted = (*subject.prepared.findings, *subject.book.findings, *subject.measured.findings)
    findings = by_severity(noted)
    if as_json:
        print_json({**outcome.model_dump(mode="json"), "findings": findings})
    else:
        print_findings([each for each in findings if each.severity != "info"][:_MOST_FINDINGS])
        print_blocks(blocks(outcome))


def _trades(given: "dict[TradeUnit, list[str] | None]") -> "list[Trade]":
    trades = [_trade(text, unit) for unit, texts in given.items() for text in texts or ()]
    if not trades:
        remedy = msg("Give --amount, --quantity or --percent, such as --percent 600036=-50.")
        raise refusal("trade-missing", msg("No trade was given."), remedy)
    return trades


def _trade(text: str, unit: "TradeUnit") -> "Trade":
    from engine.portfolio.what_if import Trade

    id_, _equals, number = text.rpartition("=")
    try:
        size = float(number.removesuffix("%")) / 100 if unit == "fraction" else float(number)
    except ValueError:
        size = math.nan
    if not id_.strip() or not math.isfinite(size):
        raise refusal(
            "trade-unreadable",
            msg("The trade {text} cannot be read.", text=text),
            msg("Write the code, an equals sign and a plain number, such as 600036=-50."),
        )
    return Trade(id=id_.strip(), unit=unit, size=size)
