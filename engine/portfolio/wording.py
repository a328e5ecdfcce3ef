"""Pieces of the sentences that name positions."""

from collections.abc import Iterable

from engine.i18n import Message, msg

_NAMED = 5


def some_of(names: Iterable[str]) -> Message:
    """The first few names, and how many more there are."""
    distinct = list(dict.fromkeys(names))
    first = ", ".join(distinct[:_NAMED])
    if len(distinct) <= _NAMED:
        return Message.verbatim(first)
    return msg("{names} and {count:,} more", names=first, count=len(distinct) - _NAMED)
