"""The tree of groups and indicators: reading it, and editing it."""

import re
import unicodedata
from collections.abc import Collection, Iterator, Sequence
from itertools import count
from statistics import fmean

from engine.findings import refusal
from engine.i18n import Message, msg
from engine.strategy.assessment import Assessment, Factor
from engine.strategy.entries import parse_entry
from engine.strategy.preset import label, spellings

TOP = msg("Strategic factor")
_HEAVIEST = 100


class Tree:
    """The factors in reading order. With `kept`, only those indicators and the groups above them.

    None stands for the top of the tree.
    """

    def __init__(self, factors: Sequence[Factor], kept: Collection[str] | None = None) -> None:
        self._by_id = {factor.id: factor for factor in factors}
        if kept is not None:
            needed = {above.id for id in kept for above in self.path(id)}
            self._by_id = {id: factor for id, factor in self._by_id.items() if id in needed}
        self._children: dict[str | None, list[Factor]] = {}
        for factor in self._by_id.values():
            self._children.setdefault(factor.parent, []).append(factor)

    def __getitem__(self, id: str) -> Factor:
        return self._by_id[id]

    def __contains__(self, id: object) -> bool:
        return id in self._by_id

    def name(self, id: str | None) -> Message:
        return TOP if id is None else label(self[id])

    def children(self, id: str | None) -> list[Factor]:
        return self._children.get(id, [])

    def walk(self, id: str | None = None) -> Iterator[Factor]:
        """Everything under a group, each group before its members."""
        for child in self.children(id):
            yield child
            yield from self.walk(child.id)

    def indicators(self, id: str | None = None) -> list[Factor]:
        """The indicators under a group; an indicator gives itself."""
        if id is not None and not self[id].group:
            return [self[id]]
        return [factor for factor in self.walk(id) if not factor.group]

    def path(self, id: str | None) -> list[Factor]:
        """The groups from the top down to the factor, and the factor itself."""
        return [] if id is None else [*self.path(self[id].parent), self[id]]

    def nodes(self) -> list[str | None]:
        """The groups with two members or more, whose members must be compared."""
        groups = [None, *(factor.id for factor in self.walk() if factor.group)]
        return [group for group in groups if len(self.children(group)) > 1]


def simplified(text: str) -> str:
    """A name without its case, spaces and punctuation, for matching."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold())


def find_factor(factors: Sequence[Factor], name: str) -> Factor:
    """The factor with this id, or this name in any language."""
    for factor in sorted(factors, key=lambda factor: factor.id != name):
        if simplified(name) in map(simplified, spellings(factor)):
            return factor
    raise refusal(
        "factor-unknown",
        msg("There is no factor called {name}.", name=name),
        msg("Use a name from the list of factors."),
    )


def add_factor(
    assessment: Assessment, name: str, parent: str | None = None, *, group: bool = False
) -> Assessment:
    """Append a factor. A new indicator's stated weight is the mean of the others'.

    It joins the last Delphi round if nobody has answered that yet.
    """
    _require_group(assessment, parent)
    weights = [factor.weight for factor in assessment.factors if not factor.group]
    factor = Factor(
        id=_unused_id(assessment),
        name=_free_name(assessment.factors, name),
        parent=parent,
        group=group,
        weight=0 if group else round(fmean(weights or [0.05]), 4),
    )
    rounds = list(assessment.delphi.rounds)
    if not group and rounds and not any(rounds[-1].ratings.values()):
        rounds[-1] = rounds[-1].replace(factors=(*rounds[-1].factors, factor.id))
    delphi = assessment.delphi.replace(rounds=rounds)
    return assessment.replace(factors=(*assessment.factors, factor), delphi=delphi)


def change_factor(assessment: Assessment, id: str, **changes: object) -> Assessment:
    """Rename a factor, move it to another group, or set its direction or stated weight."""
    tree = Tree(assessment.factors)
    if isinstance(name := changes.get("name"), str):
        changes["name"] = _free_name([f for f in assessment.factors if f.id != id], name)
    if isinstance(parent := changes.get("parent"), str):
        _require_group(assessment, parent)
        if tree[id] in tree.path(parent):
            raise refusal(
                "factor-inside-itself",
                msg("{name} cannot be moved into itself.", name=tree.name(id)),
                msg("Choose a group outside it."),
            )
    if isinstance(weight := changes.get("weight"), str):
        changes["weight"] = _weight(tree.name(id), weight)
    changed = tree[id].replace(**changes)
    return assessment.replace(factors=[changed if f.id == id else f for f in assessment.factors])


def remove_factor(assessment: Assessment, id: str) -> Assessment:
    """Remove a factor and all under it. What was entered for them stays, in case they return."""
    gone = {id, *(factor.id for factor in Tree(assessment.factors).walk(id))}
    return assessment.replace(factors=[f for f in assessment.factors if f.id not in gone])


def _weight(name: Message, text: str) -> float:
    weight = parse_entry(text)
    if not isinstance(weight, float) or not 0 <= weight <= _HEAVIEST:
        raise refusal(
            "weight-unreadable",
            msg("“{text}” cannot be the weight of {name}.", text=text, name=name),
            msg("Enter a number from 0 to 100, such as 0.05."),
        )
    return weight


def _unused_id(assessment: Assessment) -> str:
    # An id that a removed factor had would inherit its ratings and values.
    used = {factor.id for factor in assessment.factors}
    used.update(id for round in assessment.delphi.rounds for id in round.factors)
    used.update(id for j in assessment.judgements for id in (j.first, j.second))
    firms = (*assessment.latest.firms, *assessment.earlier.firms)
    used.update(id for firm in firms for id in firm.values)
    return next(id for number in count(1) if (id := f"factor_{number}") not in used)


def _free_name(others: Sequence[Factor], name: str) -> str:
    name = " ".join(name.split())
    if not simplified(name):
        raise refusal("factor-unnamed", msg("A factor needs a name."), msg("Type a name for it."))
    if any(simplified(name) in (simplified(f.name), simplified(str(label(f)))) for f in others):
        raise refusal(
            "factor-repeated",
            msg("There is already a factor called {name}.", name=name),
            msg("Give it another name."),
        )
    return name


def _require_group(assessment: Assessment, id: str | None) -> None:
    tree = Tree(assessment.factors)
    if id is not None and not tree[id].group:
        raise refusal(
            "factor-not-a-group",
            msg("{name} is an indicator, so nothing can go under it.", name=tree.name(id)),
            msg("Choose a group."),
        )
