"""The user's own scenarios, applied to today's exposures.

A position takes one price shock: the one for its instrument, else for its underlying or proxy,
else for a group that it is in, else for all prices. A yield shock adds −duration × the change, and
a currency shock compounds with both. Among shocks of one rank the last one listed counts.
"""

from collections.abc import Sequence

import numpy as np

from engine.findings import Finding
from engine.i18n import msg
from engine.portfolio.currencies import major
from engine.portfolio.groups import group_of
from engine.portfolio.moves import Leg, profit
from engine.portfolio.replays import worst_position
from engine.portfolio.results import ScenarioOutcome
from engine.portfolio.settings import Scenario, Shock
from engine.portfolio.wording import some_of


class _Shocks:
    """Looks up the shocks that reach a position, and remembers which were used."""

    def __init__(self, shocks: Sequence[Shock], base: str) -> None:
        self._base = base
        self._named = {(s.target, "" if s.target == "all" else s.name): s for s in shocks}
        self._groups = [shock for shock in reversed(shocks) if shock.target == "group"]
        self.used: set[Shock] = set()

    def pnl(self, leg: Leg) -> float | None:
        """None for a position that no shock reaches."""
        position = leg.position
        if not position.covered or not (position.exposure or position.market_value):
            return None
        price, rate, currency = self._price(leg), self._yield(leg), self._currency(leg)
        reaching = {shock for shock in (price, rate, currency) if shock is not None}
        if not reaching:
            return None
        self.used |= reaching
        own = price.size if price else 0.0
        own -= (position.duration or 0.0) * rate.size if rate else 0.0
        move = currency.size if currency else 0.0
        if currency and currency.name == self._base:
            move = 1 / (1 + move) - 1
        return float(profit(position, np.array(own), np.array(move)))

    def _price(self, leg: Leg) -> Shock | None:
        position, driver = leg.position, leg.driver
        if driver is None:
            return None
        by_price = driver.kind == "price"
        in_group = (s for s in self._groups if group_of(position, s.column) == s.name)
        return (
            self._named.get(("instrument", position.id))
            or (self._named.get(("instrument", driver.id)) if by_price else None)
            or next(in_group, None)
            or (self._named.get(("all", "")) if by_price else None)
        )

    def _yield(self, leg: Leg) -> Shock | None:
        if leg.driver is None or not leg.position.duration:
            return None
        return self._named.get(("yield", leg.driver.id)) or self._named.get(("yield", ""))

    def _currency(self, leg: Leg) -> Shock | None:
        """A shock to the base currency moves every other one the opposite way."""
        currency = major(leg.position.currency)
        if currency == self._base:
            return None
        return self._named.get(("currency", currency)) or self._named.get(("currency", self._base))


def apply_scenario(scenario: Scenario, legs: Sequence[Leg], base: str) -> ScenarioOutcome:
    shocks = _Shocks(scenario.shocks, base)
    moves = [shocks.pnl(leg) for leg in legs]
    pnl = np.array([move or 0.0 for move in moves])
    return ScenarioOutcome(
        name=scenario.name,
        shocks=scenario.shocks,
        unmatched=tuple(shock for shock in scenario.shocks if shock not in shocks.used),
        pnl=float(pnl.sum()) if shocks.used else None,
        positions_moved=sum(move is not None for move in moves),
        worst=worst_position([leg.position for leg in legs], pnl),
    )


def scenario_findings(outcomes: Sequence[ScenarioOutcome], legs: Sequence[Leg]) -> list[Finding]:
    findings = [
        Finding(
            code="shock-unmatched",
            severity="warning",
            message=msg(
                "In the scenario {scenario}, the shock to “{name}” moves no position.",
                scenario=outcome.name,
                name=shock.name
                or (msg("All yields") if shock.target == "yield" else msg("All prices")),
            ),
            remedy=msg("Check its name against the holdings, or remove it."),
        )
        for outcome in outcomes
        for shock in outcome.unmatched
    ]
    moves_yields = any(s.target == "yield" for outcome in outcomes for s in outcome.shocks)
    bonds = [leg.position for leg in legs if leg.position.kind == "bond" and leg.driver]
    if moves_yields and (unmoved := [bond.id for bond in bonds if bond.duration is None]):
        cause = msg(
            "Yield shocks leave out {names}, for lack of a duration.", names=some_of(unmoved)
        )
        remedy = msg("Add the modified duration of each bond to the holdings.")
        findings.append(
            Finding(code="shock-without-duration", severity="warning", message=cause, remedy=remedy)
        )
    return findings
