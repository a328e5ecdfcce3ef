"""Which series belongs to each position."""

import difflib
import re
from collections.abc import Iterable, Sequence

from engine.findings import Finding, listed
from engine.holdings import Holdings, Position
from engine.i18n import msg
from engine.intake.identifiers import (
    candidates_for,
    code_of,
    exchange_of,
    looks_like_code,
    match_ids,
)
from engine.intake.vocabulary import folded
from engine.market import PriceSeries


class Matcher:
    """Finds series by the codes in the holdings and in the decisions."""

    def __init__(
        self, holdings: Holdings, series: Iterable[PriceSeries], more: Iterable[str] = ()
    ) -> None:
        self.by_id = {one.id: one for one in series}
        held = [each for each in holdings.positions if each.kind != "cash"]
        self._matches = match_ids([each.id for each in held], self.by_id)
        self._others = match_ids([*(p.underlying for p in held if p.underlying), *more], self.by_id)
        self._candidates = candidates_for([each.id for each in held], self.by_id)
        self._by_name: dict[str, list[str]] = {}
        for one in self.by_id.values():
            for name in {folded(one.name), "" if looks_like_code(one.id) else folded(one.id)} - {
                ""
            }:
                self._by_name.setdefault(name, []).append(one.id)

    def named(self, name: str | None) -> PriceSeries | None:
        """An underlying, a proxy or a link."""
        return self.by_id.get(self._others.get(name or "", ""))

    def own(self, position: Position) -> PriceSeries | None:
        code, match = code_of(position.id), self._matches.get(position.id)
        markets = {exchange_of(text) for text in position.groups.values() if len(text) > 1} & {
            "SH",
            "SZ",
            "HK",
        }
        rivals = self._candidates.get(position.id, [])
        if (
            markets
            and code.exchange is None
            and code.symbol.isdecimal()
            and position.id not in rivals
        ):
            fitting = [each for each in rivals if code_of(each).exchange in (None, *markets)]
            return self.by_id[fitting[0]] if len(fitting) == 1 else None
        if match is None:
            return None if rivals else self._by_its_name(position)
        found = code_of(match)
        # 000001 in a portfolio is a Shenzhen stock far more often than the Shanghai index.
        an_index = (
            code.exchange is None and found.exchange == "SH" and found.symbol.startswith("000")
        )
        return None if an_index else self.by_id[match]

    def _by_its_name(self, position: Position) -> PriceSeries | None:
        """Only where one side has no code: two codes under one name are two instruments."""
        ids = self._by_name.get(folded(position.name or position.id), [])
        uncoded = position.id == position.name or not looks_like_code(position.id)
        ids = [each for each in ids if uncoded or not looks_like_code(each)]
        return self.by_id[ids[0]] if len(ids) == 1 else None

    def missing(self, position: Position, wanted: str, file: str | None) -> Finding:
        """Why the position has no series; `wanted` is its own code, its underlying or its proxy."""
        code, remedy = (
            "no-prices",
            msg(
                "Add its prices. Or, on the Data page, choose its series, map it to a proxy or "
                "exclude it."
            ),
        )
        if wanted != position.id:
            cause = msg(
                "{id} moves with {series}, which has no prices on or before the as-of date.",
                id=position.id,
                series=wanted,
            )
        elif rivals := self._candidates.get(position.id):
            code = "id-ambiguous"
            cause = msg(
                "{id} may or may not be one of {series}, and no guess is made.",
                id=position.id,
                series=listed(rivals),
            )
            remedy = msg(
                "Write the code with its exchange in both files, or choose its series on the "
                "Data page."
            )
        else:
            label = (
                position.id
                if position.name in (None, position.id)
                else f"{position.id} ({position.name})"
            )
            cause = msg("{id} has no prices on or before the as-of date.", id=label)
        return Finding(
            code=code,
            severity="error",
            message=cause,
            remedy=remedy,
            file=file,
            row=position.row,
            instrument=position.id,
        )


def likeliest_first(position: Position, series: Sequence[PriceSeries]) -> list[PriceSeries]:
    """An order in which to offer the series to the user, who decides."""
    names = {folded(position.id).lstrip("0"), folded(position.name or "")} - {""}

    def distance(one: PriceSeries) -> int:
        own = {
            folded(code_of(one.id).root),
            folded(one.name),
            *map(folded, re.split(r"[_ ]", one.id)),
        } - {""}
        return 0 if names & own else 1 if one.id in near else 2

    near = set(difflib.get_close_matches(position.id, [one.id for one in series[:500]], cutoff=0.8))
    return sorted(series, key=distance)
