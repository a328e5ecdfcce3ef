"""A published figure beside ours, and how close the two must be."""

from typing import Literal

from pydantic import computed_field

from engine.i18n import Message
from engine.values import Frozen

#: `shown` figures are not expected to match, and their table's note says why.
Rule = Literal["within", "at_least", "at_most", "shown"]


class Figure(Frozen):
    """`reference` is the published figure, or the best that an independent fit has reached."""

    series: str
    name: str
    reference: float
    ours: float | None
    rule: Rule = "shown"
    tolerance: float = 0.0

    @computed_field  # type: ignore[prop-decorator]
    @property
    def agrees(self) -> bool | None:
        if self.rule == "shown":
            return None
        if self.ours is None:
            return False
        gap = self.ours - self.reference
        return {"within": abs(gap), "at_least": -gap, "at_most": gap}[self.rule] <= self.tolerance


class Comparison(Frozen):
    """One published table. `standard` says in words what counts as agreement."""

    id: str
    title: Message
    standard: Message
    note: Message | None = None
    figures: tuple[Figure, ...]

    @property
    def checked(self) -> list[Figure]:
        return [figure for figure in self.figures if figure.agrees is not None]

    @property
    def misses(self) -> list[Figure]:
        return [figure for figure in self.figures if figure.agrees is False]
