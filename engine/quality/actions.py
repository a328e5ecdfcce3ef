"""What can be decided about each kind of finding."""

from engine.findings import Finding
from engine.quality.settings import Action

_DOUBT: tuple[Action, ...] = ("accept", "proxy", "exclude")
_FAULT: tuple[Action, ...] = ("accept", "adjust", "proxy", "exclude")
_ACTIONS: dict[str, tuple[Action, ...]] = {
    **dict.fromkeys(("corporate-action", "large-move", "spike"), _FAULT),
    **dict.fromkeys(("conflicting-dates", "unreadable-price"), _FAULT),
    **dict.fromkeys(("stale-prices", "short-series", "old-price", "calendar-differs"), _DOUBT),
    **dict.fromkeys(("not-daily", "series-conflict", "many-jumps", "series-kind"), _DOUBT),
    **dict.fromkeys(("short-history", "history-shortened", "no-duration"), ("proxy", "exclude")),
    "price-not-positive": ("adjust", "proxy", "exclude"),
    "no-prices": ("link", "proxy", "exclude"),
    "id-ambiguous": ("link", "proxy", "exclude"),
    "price-needed": ("adjust", "exclude"),
    "id-shared": ("accept", "exclude"),
    "value-mismatch": ("accept", "adjust", "exclude"),
    "rate-implausible": ("accept", "adjust"),
    "rate-not-positive": ("adjust",),
    "rate-spike": ("accept", "adjust"),
    "position-excluded": (),
    "position-proxied": (),
}


def actions_for(finding: Finding) -> tuple[Action, ...]:
    """A note needs no decision. Any warning can be accepted, and any position excluded."""
    if finding.severity == "info":
        return ()
    usual: tuple[Action, ...] = ("accept",) if finding.severity == "warning" else ("exclude",)
    actions = _ACTIONS.get(finding.code, usual)
    return actions if finding.instrument else tuple(a for a in actions if a == "accept")
