"""The columns that positions can be grouped by: the holdings' own, and two that always exist."""

from collections.abc import Sequence

from engine.portfolio.book import ValuedPosition
from engine.portfolio.currencies import major

CURRENCY = "currency"
ASSET_CLASS = "asset_class"


def group_of(position: ValuedPosition, column: str) -> str:
    """Empty for a position that the column leaves blank."""
    if column in position.groups:
        return position.groups[column]
    if column == CURRENCY:
        return major(position.currency)
    return (position.asset_class or "") if column == ASSET_CLASS else ""


def members(positions: Sequence[ValuedPosition], column: str) -> dict[str, list[int]]:
    """The indices of each group's positions."""
    groups: dict[str, list[int]] = {}
    for index, position in enumerate(positions):
        groups.setdefault(group_of(position, column), []).append(index)
    return groups


def columns_of(positions: Sequence[ValuedPosition]) -> list[str]:
    """Every column that divides the positions into two groups or more."""
    own = (column for position in positions for column in position.groups)
    return [
        column
        for column in dict.fromkeys((*own, ASSET_CLASS, CURRENCY))
        if len({group_of(position, column) for position in positions}) > 1
    ]
