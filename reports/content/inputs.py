"""The inputs as they were read, for the Data page, the import dialog and `inspect`."""

from collections.abc import Sequence

from engine.holdings import Holdings, PositionKind
from engine.i18n import _
from engine.intake.amounts import FUND_CURRENCY
from engine.market import PriceSeries, RateSeries
from engine.values import Floats
from reports.content.blocks import Amount, Block, Cell, Column, Table, Tile, Tiles

_PRINTED_ROWS = 60


def kind_title(kind: PositionKind) -> str:
    return {
        "security": _("Security"),
        "cash": _("Cash"),
        "future": _("Future"),
        "bond": _("Bond"),
        "option": _("Option"),
        "money_fund": _("Money fund"),
    }[kind]


def holdings_blocks(holdings: Holdings) -> list[Block]:
    tiles = [Tile(_("Positions"), len(holdings.positions))]
    if holdings.nav is not None:
        tiles.append(Tile(_("NAV"), Amount(holdings.nav, "money", 2)))
    if holdings.as_of is not None:
        tiles.append(Tile(_("Date of the holdings"), holdings.as_of))
    return [Tiles(tiles), holdings_table(holdings)]


def holdings_table(holdings: Holdings, more: dict[Column, Sequence[Cell]] | None = None) -> Table:
    """Without the columns that no position fills. `more` adds columns after the kind."""
    positions = holdings.positions

    def stated(field: str) -> list[Cell]:
        return [getattr(position, field) for position in positions]

    own = _("The fund's")
    columns: dict[Column, Sequence[Cell]] = {
        Column(_("Code")): stated("id"),
        Column(_("Name")): stated("name"),
        Column(_("Kind")): [kind_title(position.kind) for position in positions],
        **(more or {}),
        _numbers(_("Quantity"), stated("quantity")): stated("quantity"),
        _numbers(_("Price"), stated("price")): stated("price"),
        Column(_("Market value"), "money", 2): stated("market_value"),
        Column(_("Weight"), "percent"): stated("weight"),
        Column(_("Currency")): stated("currency"),
        Column(_("Value in")): [own if c == FUND_CURRENCY else c for c in stated("value_currency")],
        _numbers(_("Multiplier"), stated("multiplier")): stated("multiplier"),
        Column(_("Notional"), "money"): stated("notional"),
        _numbers(_("Delta"), stated("delta")): stated("delta"),
        _numbers(_("Duration"), stated("duration")): stated("duration"),
        Column(_("Underlying")): stated("underlying"),
    }
    used = {key: cells for key, cells in columns.items() if any(c is not None for c in cells)}
    rows = list(zip(*used.values(), strict=True))
    total: list[Cell] | None = None
    if (value := stated_total(holdings)) is not None:
        total = [value if key.title == _("Market value") else None for key in used]
        total[0] = _("Total")
    return Table(_("Holdings"), list(used), rows, total, printed_rows=_PRINTED_ROWS)


def stated_total(holdings: Holdings) -> float | None:
    """Of the market values, where every position states one and all are in one currency."""
    positions = holdings.positions
    values = [each.market_value for each in positions if each.market_value is not None]
    one_currency = len({each.value_currency or each.currency for each in positions}) == 1
    return sum(values) if one_currency and len(values) == len(positions) else None


def _numbers(title: str, cells: Sequence[Cell]) -> Column:
    """With as few decimals as show every value, up to four."""
    values = [cell for cell in cells if isinstance(cell, float)]
    fitting = (d for d in (0, 2, 3) if all(round(value, d) == value for value in values))
    return Column(title, "number", next(fitting, 4))


def series_table(series: Sequence[PriceSeries]) -> Table:
    named = any(one.name for one in series)
    columns = [
        Column(_("Code")),
        *[Column(_("Name"))] * named,
        Column(_("Read as"), help=_("Returns come from an adjusted price where there is one.")),
        *_span_columns(),
    ]
    rows: list[Sequence[Cell]] = [
        (one.id, *[one.name] * named, _content(one), *_span(one, one.close)) for one in series
    ]
    return Table(_("Prices"), columns, rows, printed_rows=_PRINTED_ROWS)


def rates_table(rates: Sequence[RateSeries]) -> Table:
    rows: list[Sequence[Cell]] = [
        (
            _("{quote} for 1 {base}", base=rate.base, quote=rate.quote or _("Base currency")),
            *_span(rate, rate.values),
        )
        for rate in rates
    ]
    return Table(_("Exchange rates"), [Column(_("Rate")), *_span_columns()], rows)


def _span_columns() -> list[Column]:
    return [
        Column(_("Days"), "integer", help=_("How many days have a value.")),
        Column(_("First date"), "date"),
        Column(_("First value"), "general", 7),
        Column(_("Last date"), "date"),
        Column(_("Last value"), "general", 7),
    ]


def _span(series: PriceSeries | RateSeries, values: Floats) -> tuple[Cell, ...]:
    first, last = series.dates[0].item(), series.dates[-1].item()
    return len(values), first, float(values[0]), last, float(values[-1])


def _content(series: PriceSeries) -> str:
    if series.kind == "income":
        return _("Income per 10,000 units")
    if series.kind == "yield":
        return _("Yield in percent")
    if series.close_is_adjusted:
        return _("Adjusted close")
    return _("Closing price") if series.adjusted is None else _("Close, with adjusted returns")
