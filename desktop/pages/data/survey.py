"""What the Data page shows of the inputs, worked out off the window's thread."""

from collections.abc import Sequence
from dataclasses import dataclass

from desktop.pages.data.outcome import span_of
from engine.findings import Finding, InputError, by_severity
from engine.i18n import _
from engine.inputs import Inputs
from engine.portfolio.valuation import build_book
from engine.progress import Progress
from engine.quality.prepare import examine
from engine.quality.prepared import Prepared
from engine.settings import Settings
from reports.content.blocks import Cell, Column, Status, Table, Tile
from reports.content.findings import findings_table
from reports.content.inputs import holdings_table, rates_table, series_table

#: What valuation finds that a proxy or an exclusion answers.
_ANSWERABLE = ("history-shortened",)


@dataclass(frozen=True)
class Survey:
    """`open` holds the errors and the warnings that no decision has answered."""

    prepared: Prepared
    open: tuple[Finding, ...]
    tiles: tuple[Tile, ...]
    positions: Table
    prices: Table
    rates: Table
    notes: Table


def survey(inputs: Inputs, settings: Settings, progress: Progress) -> Survey:
    prepared = examine(inputs, settings, progress.part(0, 0.6))
    findings, coverage = list(prepared.findings), None
    if not any(finding.severity == "error" for finding in findings):
        try:
            book = build_book(prepared, settings)
            findings += [f for f in book.findings if f.code in _ANSWERABLE]
            coverage = book.coverage
        except InputError as error:
            findings += error.findings
    progress.step(0.9)
    decided = ("position-excluded", "position-proxied")
    is_open = {f: f.severity != "info" and f.code not in decided for f in by_severity(findings)}
    return Survey(
        prepared=prepared,
        open=tuple(finding for finding, waits in is_open.items() if waits),
        tiles=_tiles(inputs, prepared, coverage),
        positions=holdings_table(prepared.holdings, {Column(_("Moves with")): _drivers(prepared)}),
        prices=series_table(inputs.prices),
        rates=rates_table(inputs.rates),
        notes=findings_table(finding for finding, waits in is_open.items() if not waits),
    )


def _tiles(inputs: Inputs, prepared: Prepared, coverage: float | None) -> tuple[Tile, ...]:
    holdings = inputs.holdings
    rates = _("Exchange rates: {count:,}", count=len(inputs.rates)) if inputs.rates else ""
    left_out = _(
        "Left out: {count:,}. By proxy: {proxies:,}.",
        count=len(prepared.excluded),
        proxies=len(prepared.proxied),
    )
    return (
        Tile(_("Positions"), f"{len(holdings.positions):,}", holdings.file or ""),
        Tile(_("Price series"), f"{len(inputs.prices):,}", span_of(inputs.prices)),
        Tile(
            _("As-of date"),
            prepared.as_of,
            rates,
            _("Nothing dated later is used. Change it in the settings of the Risk page."),
        ),
        Tile(
            _("Covered by VaR"),
            "–"
            if coverage is None
            else f"{coverage if coverage == 1 else min(coverage, 0.999):.1%}",
            left_out,
            _("The share of the portfolio whose risk is measured."),
        ),
    )


def _drivers(prepared: Prepared) -> Sequence[Cell]:
    def text(index: int) -> Cell:
        driver = prepared.drivers[index]
        if index in prepared.excluded:
            return Status("warning", _("Left out"))
        if driver is None:
            is_cash = prepared.holdings.positions[index].kind == "cash"
            return "" if is_cash else Status("bad", _("No prices"))
        return (
            Status("warning", _("Proxy {series}", series=driver.id))
            if index in prepared.proxied
            else driver.id
        )

    return [text(index) for index in range(len(prepared.drivers))]
