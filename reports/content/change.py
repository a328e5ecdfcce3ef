"""What changed since the previous report."""

from engine.i18n import _
from engine.models.registry import model_title
from engine.portfolio.previous import TrendPoint
from engine.portfolio.results import Change, Mover, Split
from engine.result import RunResult
from reports.content.blocks import (
    Amount,
    Block,
    Cell,
    Chart,
    Column,
    Missing,
    Notice,
    Paragraph,
    Section,
    Table,
    Tile,
    Tiles,
    Trace,
)
from reports.content.formats import days_text, level_text, money

_PRINTED_MOVERS = 10
_PRINTED_REPORTS = 13
#: Refitting a model to returns that differ in their last digit moves VaR by less than this share.
_NOISE = 1e-5


def section(result: RunResult) -> Section | None:
    return None if result.change is None else Section(_("What changed"), blocks(result))


def blocks(result: RunResult) -> list[Block]:
    if (change := result.change) is None:
        return []
    found: list[Block] = [Paragraph(text) for text in [summary(result)] if text]
    if change.reason is not None:
        found.append(Notice("warning", str(change.reason)))
    found += [Notice("neutral", str(note)) for note in change.notes]
    if change.split is not None:
        found += [_tiles(change, change.split), _steps(change, change.split)]
    if change.movers:
        found.append(_movers(change))
    alike = [point for point in change.trend if _level(point) == _level(change.now)]
    if len(alike) > 2:
        found.append(_trend_chart(alike))
    if len(change.trend) > 1:
        found.append(_trend_table(change))
    return found


def summary(result: RunResult) -> str | None:
    """One or two sentences for page one; None where there is nothing to compare."""
    if (change := result.change) is None or (split := change.split) is None:
        return None
    currency, before = result.base_currency, change.before.var or 0.0
    moved = (change.now.var or 0.0) - before
    values = {"date": change.before.as_of.isoformat(), "amount": money(abs(moved), currency)}
    if not any(_matters(part, change) for part in (split.positions, split.market, split.method)):
        return _("VaR is unchanged since the report of {date}.", **values)
    if moved > 0:
        first = _("VaR rose by {amount} since the report of {date}.", **values)
    else:
        first = _("VaR fell by {amount} since the report of {date}.", **values)
    parts = {name: _signed(part, currency) for name, part in split}
    if _matters(split.method, change):
        second = _("Positions: {positions}; market: {market}; method and data: {method}.", **parts)
    else:
        second = _("Positions: {positions}; market: {market}.", **parts)
    return _("{first} {second}", first=first, second=second)


def _matters(part: float, change: Change) -> bool:
    return abs(part) > _NOISE * abs(change.now.var or 0.0)


def _signed(amount: float, currency: str) -> str:
    sign = "" if not round(amount, 2) else "+" if amount > 0 else "−"
    return sign + money(abs(amount), currency).strip()


def _tiles(change: Change, split: Split) -> Tiles:
    def amount(value: float) -> Amount:
        return Amount(value, "money", currency=change.now.base_currency)

    before, now = change.before.var or 0.0, change.now.var or 0.0
    relative = f"{now / before - 1:+z.1%}" if before > 0 else ""
    tiles = [
        Tile(_("Change in VaR"), amount(now - before), relative),
        Tile(_("From positions"), amount(split.positions), help=_positions_help()),
        Tile(_("From the market"), amount(split.market), help=_market_help()),
    ]
    if _matters(split.method, change):
        tiles.append(Tile(_("From method and data"), amount(split.method), help=_method_help()))
    return Tiles(tiles)


def _positions_help() -> str:
    return _("Today's holdings in place of the previous ones, in the market of the previous date.")


def _market_help() -> str:
    return _("The new prices, and the days that entered and left the model's window.")


def _method_help() -> str:
    return _("The previous positions and date, with today's settings and corrected prices.")


def _steps(change: Change, split: Split) -> Table:
    columns = (Column(_("Step")), Column(_("VaR"), "money"), Column(_("What it is")))
    before = _("VaR on {date}", date=change.before.as_of.isoformat())
    rows = [
        (before, change.before.var, _("As reported in run {id}.", id=change.previous_run)),
        (_("Method and data"), split.method, _method_help()),
        (_("Positions"), split.positions, _positions_help()),
        (_("Market"), split.market, _market_help()),
    ]
    total = (_("VaR on {date}", date=change.now.as_of.isoformat()), change.now.var, None)
    return Table(_("From the previous VaR to this one"), columns, rows, total)


def _movers(change: Change) -> Table:
    about = _("The instrument's part of the total VaR.")
    columns = (
        Column(_("Code")),
        Column(_("Name")),
        Column(_("Exposure before"), "money"),
        Column(_("Exposure now"), "money"),
        Column(_("Component before"), "money", help=about),
        Column(_("Component now"), "money", help=about),
        Column(_("Change"), "money", help=_("The change in the component, from every cause.")),
    )
    rows = [_mover_row(mover) for mover in change.movers]
    return Table(_("The largest movers"), columns, rows, printed_rows=_PRINTED_MOVERS)


def _mover_row(mover: Mover) -> list[Cell]:
    absent = Missing(_("That report has no components."))
    before, now = mover.component_before, mover.component_now
    return [
        *(mover.id, mover.name, mover.exposure_before, mover.exposure_now),
        absent if before is None else before,
        absent if now is None else now,
        None if before is None or now is None else now - before,
    ]


def _level(point: TrendPoint) -> tuple[str, float, int]:
    return point.base_currency, point.basis.confidence, point.basis.horizon


def _trend_chart(points: list[TrendPoint]) -> Chart:
    dates = [point.as_of for point in points]
    return Chart(
        _("VaR and ES in past reports"),
        [
            Trace(_("VaR"), dates, [point.var for point in points]),
            Trace(_("ES"), dates, [point.es for point in points]),
        ],
        y_label=points[-1].base_currency,
        y_kind="money",
        note=_("Only reports at today's confidence, horizon and currency are drawn."),
    )


def _trend_table(change: Change) -> Table:
    absent = Missing(_("The model gave no figure."))
    columns = (
        Column(_("As-of date"), "date"),
        Column(_("Model")),
        Column(_("Measured at")),
        Column(_("VaR"), "money"),
        Column(_("ES"), "money"),
        Column(_("Net value"), "money", help=_("The NAV, or else the market value.")),
        Column(_("VaR / portfolio value"), "percent"),
    )
    rows: list[list[Cell]] = []
    for point in reversed(change.trend):
        currency, confidence, horizon = _level(point)
        basis = ", ".join(filter(None, (level_text(confidence), days_text(horizon), currency)))
        share = point.var / point.net_value if point.var is not None and point.net_value else None
        figures = [absent if value is None else value for value in (point.var, point.es)]
        model = str(model_title(point.basis.model))
        rows.append([point.as_of, model, basis, *figures, point.net_value, share])
    return Table(_("Past reports"), columns, rows, printed_rows=_PRINTED_REPORTS)
