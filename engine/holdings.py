"""What the portfolio holds, as the holdings file states it."""

import datetime as dt
from typing import Literal

from pydantic import Field

from engine.values import Frozen

PositionKind = Literal["security", "cash", "future", "bond", "option", "money_fund"]


class Position(Frozen):
    """One line of the holdings; a field that the file lacks is None. A short is negative.

    `currency` is that of the instrument's prices. `market_value`, `price` and `notional` are in
    `value_currency` where that is set, else in `currency`. `weight` is a fraction of the NAV.
    `asset_class` is the file's own word, and `kind` how Tailmark treats the line. `underlying`
    names the series that drives a derivative, or the yield series of a bond with a `duration`
    (modified, in years). `delta` is per unit of the underlying. `groups` holds the columns to
    group by, such as sector or desk.
    """

    id: str
    name: str | None = None
    quantity: float | None = None
    market_value: float | None = None
    weight: float | None = None
    price: float | None = None
    currency: str | None = None
    value_currency: str | None = None
    asset_class: str | None = None
    kind: PositionKind = "security"
    multiplier: float | None = None
    notional: float | None = None
    delta: float | None = None
    duration: float | None = None
    underlying: str | None = None
    groups: dict[str, str] = Field(default_factory=dict)
    row: int | None = None


class Holdings(Frozen):
    """A holdings file: its lines, and the NAV, date and currency where it states them."""

    positions: tuple[Position, ...]
    nav: float | None = None
    as_of: dt.date | None = None
    currency: str | None = None
    file: str | None = None
