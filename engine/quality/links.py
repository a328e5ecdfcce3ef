"""What moves each position, once the user's exclusions, proxies and links are applied."""

from dataclasses import dataclass, replace

import numpy as np

from engine.findings import Finding, Severity, listed
from engine.holdings import Holdings, Position
from engine.i18n import Message, msg
from engine.intake.identifiers import code_of
from engine.intake.vocabulary import folded
from engine.market import PriceSeries
from engine.quality.docket import Docket
from engine.quality.matching import Matcher

#: No yield in percent is this high for long, and no bond's price this low.
_HIGHEST_YIELD = 25
#: A money fund's or a bond's price moves by less than this a day; an income or a yield by more.
_RESTLESS = 0.003
_BOARDS = {"SH": ("60", "68"), "SZ": ("00", "30")}


@dataclass(frozen=True)
class Link:
    """`own` and `driver` are ids of series."""

    position: Position
    own: str | None = None
    driver: str | None = None
    excluded: bool = False
    proxied: bool = False


def link_positions(holdings: Holdings, matcher: Matcher, docket: Docket) -> list[Link]:
    owned = {own.id for position in holdings.positions if (own := matcher.own(position))}
    links = [_link(each, holdings.file, matcher, owned, docket) for each in holdings.positions]
    respelt = [
        f"{k.position.id} = {k.own}"
        for k in links
        if k.own and k.driver and code_of(k.own) != code_of(k.position.id)
    ]
    if respelt:
        cause = msg(
            "These holdings were matched to prices under another spelling: {pairs}.",
            pairs=listed(list(dict.fromkeys(respelt))),
        )
        docket.add(Finding(code="ids-matched", severity="info", message=cause))
    _question_lots(links, holdings.file, docket)
    return links


def _link(
    position: Position, file: str | None, matcher: Matcher, owned: set[str], docket: Docket
) -> Link:
    def note(code: str, severity: Severity, cause: Message) -> None:
        docket.add(Finding(code=code, severity=severity, message=cause, instrument=position.id))

    own = None if position.kind == "cash" else matcher.own(position)
    underlying = matcher.named(position.underlying)
    follows = position.kind in ("future", "option") or position.duration is not None
    driver = (underlying or own) if follows else own
    # A decision on a series reaches all that follow it, unless it is a position's own.
    shared = driver is not None and (driver is own or driver.id not in owned)
    decision = docket.on_position(position.id, driver.id if driver and shared else None)
    if decision and decision.action == "exclude":
        note(
            "position-excluded",
            "warning",
            msg("{id} is left out of VaR by decision.", id=position.id),
        )
        return Link(position, _id_of(own), excluded=True)
    if position.kind == "cash":
        return Link(position)
    wanted = position.underlying if follows and position.underlying else position.id
    if decision and decision.series:
        wanted, driver = decision.series, matcher.named(decision.series)
        if decision.action == "proxy" and driver:
            note(
                "position-proxied",
                "warning",
                msg(
                    "{id} moves with its proxy {series}, so its own risk is not measured.",
                    id=position.id,
                    series=driver.id,
                ),
            )
            return Link(position, _id_of(own), driver.id, proxied=True)
        if follows and position.underlying:
            underlying = driver
        else:
            own = driver
    if driver is None and _is_empty(position):
        note(
            "position-empty",
            "info",
            msg("{id} has neither a holding nor prices, and adds nothing.", id=position.id),
        )
        return Link(position.replace(market_value=0.0), excluded=True)
    if driver is None:
        docket.add(matcher.missing(position, wanted, file))
        return Link(position)
    if position.underlying and driver is own:
        if follows and underlying is None:
            note(
                "underlying-missing",
                "warning",
                msg(
                    "{series} has no prices, so {id} moves with its own.",
                    id=position.id,
                    series=position.underlying,
                ),
            )
        position = position.replace(underlying=None)
    return Link(position, _id_of(own), driver.id)


def _id_of(series: PriceSeries | None) -> str | None:
    return series.id if series else None


def _is_empty(position: Position) -> bool:
    sizes = (position.quantity, position.market_value, position.weight, position.notional)
    return not any(sizes) and any(size is not None for size in sizes)


def _question_lots(links: list[Link], file: str | None, docket: Docket) -> None:
    """Lines under one code are lots of one instrument, unless their names say otherwise."""
    first: dict[str, Position] = {}
    for link in links:
        position = link.position
        if link.driver and link.own == link.driver and position.name:
            other = first.setdefault(link.driver, position)
            if folded(other.name or "") != folded(position.name):
                cause = msg(
                    "“{first}” and “{second}” both take the prices of {id}.",
                    first=other.name,
                    second=position.name,
                    id=link.driver,
                )
                remedy = msg("If they are two instruments, write each code with its exchange.")
                docket.add(
                    Finding(
                        code="id-shared",
                        severity="warning",
                        message=cause,
                        remedy=remedy,
                        file=file,
                        row=position.row,
                        instrument=position.id,
                    )
                )


def with_true_kind(series: PriceSeries, link: Link, docket: Docket) -> PriceSeries:
    """A wide file does not say which columns are yields or income, but the holdings do."""
    position, recent = link.position, series.close[-60:]
    level = float(np.abs(recent).mean())
    restless = len(recent) > 1 and np.abs(np.diff(recent)).mean() > _RESTLESS * level
    if series.kind == "price" and position.kind == "bond" and position.duration is not None:
        follows = link.own != link.driver
        if level < _HIGHEST_YIELD and (
            follows or (restless and (position.price or 100) > 2 * level)
        ):
            cause = msg(
                "{id} is read as a yield in percent, since a bond with a duration follows it.",
                id=series.id,
            )
            docket.add(
                _on_kind(series, "info" if follows and not link.proxied else "warning", cause)
            )
            series = replace(series, kind="yield", adjusted=None, close_is_adjusted=False)
    elif series.kind == "price" and position.kind == "money_fund" and restless and not link.proxied:
        cause = msg(
            "{id} moves too much for a money fund's price, and is read as its income per 10,000 "
            "units.",
            id=series.id,
        )
        docket.add(_on_kind(series, "warning", cause))
        series = replace(series, kind="income", adjusted=None, close_is_adjusted=False)
    if series.kind == "yield" and np.abs(series.close).max() < _HIGHEST_YIELD / 100:
        cause = msg(
            "The yields of {id} are all below 0.25, and are read as percent. If 0.03 means 3%, "
            "the risk is 100 times too small.",
            id=series.id,
        )
        docket.add(_on_kind(series, "warning", cause))
    return series


def with_true_close(series: PriceSeries) -> PriceSeries:
    """A mainland share trades in cents, so any other close is adjusted, whatever its header."""
    code, close = code_of(series.id), float(series.close[-1])
    is_share = code.exchange in ("SH", "SZ") and code.symbol.startswith(_BOARDS[code.exchange])
    off_tick = series.kind == "price" and abs(close - round(close, 2)) > 5e-5
    return replace(series, close_is_adjusted=True) if is_share and off_tick else series


def _on_kind(series: PriceSeries, severity: Severity, cause: Message) -> Finding:
    remedy = msg(
        "If that is wrong, correct the holdings or say in the import dialog what the file holds."
    )
    return Finding(
        code="series-kind",
        severity=severity,
        message=cause,
        remedy=remedy,
        file=series.file,
        instrument=series.id,
    )
