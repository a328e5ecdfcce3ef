"""The instruments, groups and series that the forms offer."""

from collections.abc import Sequence
from dataclasses import dataclass

from desktop.session import Session
from engine.holdings import Position
from engine.portfolio.book import ValuedPosition
from engine.portfolio.currencies import major
from engine.portfolio.groups import ASSET_CLASS, CURRENCY


@dataclass(frozen=True)
class Names:
    """Each maps a value to the text that stands for it; `groups` does so for each column."""

    held: dict[str, str]
    prices: dict[str, str]
    yields: dict[str, str]
    underlyings: dict[str, str]
    groups: dict[str, dict[str, str]]


def names_in(session: Session) -> Names:
    inputs, result = session.inputs, session.result
    positions: Sequence[Position | ValuedPosition] = inputs.holdings.positions if inputs else ()
    if result is not None and not (session.stale and positions):
        positions = result.positions
    series = inputs.prices if inputs else ()
    groups: dict[str, set[str | None]] = {}
    for position in positions:
        built_in = {ASSET_CLASS: position.asset_class, CURRENCY: major(position.currency or "")}
        for column, group in (*position.groups.items(), *built_in.items()):
            groups.setdefault(column, set()).add(group)
    prices = {each.id: _text(each.id, each.name) for each in series if each.kind != "yield"}
    drivers = (p.underlying if isinstance(p, Position) else p.driver for p in positions)
    return Names(
        held={each.id: _text(each.id, each.name) for each in positions},
        prices=prices,
        yields={each.id: _text(each.id, each.name) for each in series if each.kind == "yield"},
        underlyings={id_: prices[id_] for id_ in drivers if id_ in prices},
        groups={
            column: {name: name for name in sorted(filter(None, names))}
            for column, names in groups.items()
            if any(names)
        },
    )


def _text(id_: str, name: str | None) -> str:
    return f"{id_}  {name}" if name and name != id_ else id_
