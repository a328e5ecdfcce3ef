"""The user's decisions about doubtful data."""

import datetime as dt
from collections.abc import Iterable
from typing import Literal, Self

from pydantic import Field, model_validator

from engine.values import Frozen

Action = Literal["accept", "adjust", "exclude", "proxy", "link"]


class Decision(Frozen):
    """`accept` and `adjust` answer one finding, known by its `code`, `instrument` and `date`.

    For `adjust`, `value` is the new shares per old one of a corporate action, or the right price
    for a day; without it, the jump or the day is taken out. The other actions are about a
    position: `exclude` leaves it out of VaR, `proxy` moves it with another `series`, and `link`
    says that `series` is its own under another code.
    """

    instrument: str = ""
    action: Action
    code: str | None = None
    date: dt.date | None = None
    value: float | None = Field(default=None, gt=0)
    series: str | None = None
    note: str = ""

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if self.action in ("proxy", "link") and not self.series:
            raise ValueError("a proxy or a link needs a series")
        if self.action in ("accept", "adjust") and not self.code:
            raise ValueError("accepting or adjusting needs the code of a finding")
        if self.action != "accept" and not self.instrument:
            raise ValueError("the decision needs an instrument")
        return self

    @property
    def subject(self) -> tuple[str, str | None, dt.date | None]:
        """Two decisions with one subject contradict each other."""
        if self.action in ("accept", "adjust"):
            return self.instrument, self.code, self.date
        return self.instrument, None, None


class DataSettings(Frozen):
    """Of two decisions on one subject, the later stands."""

    decisions: tuple[Decision, ...] = ()

    def deciding(self, decisions: Iterable[Decision]) -> "DataSettings":
        """With these added, in place of any that they contradict."""
        standing = {each.subject: each for each in (*self.decisions, *decisions)}
        return self.replace(decisions=tuple(standing.values()))

    def without(self, decisions: Iterable[Decision]) -> "DataSettings":
        undone = set(decisions)
        return self.replace(decisions=tuple(d for d in self.decisions if d not in undone))
