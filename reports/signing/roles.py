"""Who signs, and in which order."""

from collections.abc import Iterable

from engine.settings import SigningRole

ROLES: tuple[SigningRole, ...] = ("preparer", "reviewer", "approver")


def in_order(roles: Iterable[str]) -> tuple[SigningRole, ...]:
    """Each role once, in the order of signing."""
    named = set(roles)
    return tuple(role for role in ROLES if role in named)


def open_roles(
    signed: Iterable[SigningRole], required: Iterable[SigningRole]
) -> tuple[SigningRole, ...]:
    """The roles that may sign next: any after the last signer, up to the first that is required."""
    last = max((ROLES.index(role) for role in signed), default=-1)
    later, needed = ROLES[last + 1 :], {"preparer", *required}
    stop = next((index for index, role in enumerate(later) if role in needed), len(later))
    return later[: stop + 1]
