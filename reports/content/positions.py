"""What the portfolio holds, the largest exposure first."""

from engine.i18n import _
from engine.portfolio.book import ValuedPosition
from engine.result import RunResult
from reports.content.blocks import Cell, Column, Section, Status, Table
from reports.content.formats import in_currency

_PRINTED = 30


def section(result: RunResult) -> Section:
    return Section(_("Positions"), [positions_table(result)])


def positions_table(result: RunResult) -> Table:
    positions = sorted(result.positions, key=lambda p: -max(abs(p.exposure), abs(p.market_value)))
    whole = result.analysis.net_value if result.analysis else None
    columns = _columns(result)
    rows = [_row(position, whole) for position in positions]
    total: list[Cell] = [_("Total"), None, None, None, None, result.market_value]
    total += [sum(p.exposure for p in positions), whole and result.market_value / whole, None]
    # A column that would say nothing is left out, to make room for the names.
    says = [any(row[index] is not None for row in rows) for index in range(len(columns))]
    says[6] = any(p.exposure != p.market_value and p.kind != "cash" for p in positions)
    kept = [index for index, speaks in enumerate(says) if speaks]
    return Table(
        in_currency(_("Positions"), result.base_currency),
        [columns[index] for index in kept],
        [[row[index] for index in kept] for row in rows],
        [total[index] for index in kept],
        note=_(
            "Prices are in each position's own currency. Gross exposure at risk is {gross:,.2f}.",
            gross=result.gross_exposure,
        ),
        printed_rows=_PRINTED,
    )


def _columns(result: RunResult) -> list[Column]:
    whole_units = all(p.quantity is None or p.quantity.is_integer() for p in result.positions)
    in_cents = all(p.price is None or round(p.price, 2) == p.price for p in result.positions)
    return [
        Column(_("Code")),
        Column(_("Name")),
        Column(_("Currency")),
        Column(_("Quantity"), "number", 0 if whole_units else 2),
        Column(_("Price"), "number", 2 if in_cents else 4),
        Column(_("Market value"), "money"),
        Column(
            _("Exposure"),
            "money",
            help=_("The money that moves with the price: for a derivative, its notional."),
        ),
        Column(
            _("Weight"),
            "percent",
            help=_("The market value as a share of the NAV, or of the total where none is given."),
        ),
        Column(_("Remark")),
    ]


def _row(position: ValuedPosition, whole: float | None) -> list[Cell]:
    return [
        position.id,
        position.name,
        position.currency,
        position.quantity,
        position.price,
        position.market_value,
        position.exposure,
        whole and position.market_value / whole,
        None if position.covered else Status("warning", _("Not in VaR")),
    ]
