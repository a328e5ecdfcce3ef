"""The leading figure after trades that have not been made. They settle in base-currency cash."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from engine.findings import InputError, refusal
from engine.i18n import Message, msg
from engine.inputs import Inputs
from engine.models.base import NoFigure
from engine.portfolio.subject import Subject, find_id
from engine.progress import SILENT, Progress
from engine.regulation.regimes import apply_regime
from engine.settings import Settings
from engine.values import Floats, Frozen

TradeUnit = Literal["amount", "quantity", "fraction"]


class Trade(Frozen):
    """A purchase, or a sale if `size` is negative, of a position or of any price series.

    `size` is exposure in the base currency, a quantity, or a fraction of what is held.
    """

    id: str
    unit: TradeUnit = "amount"
    size: float


class Traded(Frozen):
    id: str
    name: str | None
    exposure_before: float
    exposure_after: float


class WhatIf(Frozen):
    model: str
    confidence: float
    horizon: int
    base_currency: str
    net_value: float | None
    var_before: float
    var_after: float
    es_before: float | None
    es_after: float | None
    trades: tuple[Traded, ...]


def subject_for(inputs: Inputs, settings: Settings, progress: Progress = SILENT) -> Subject:
    """As much of a run as a what-if needs: the book, and the official model's figures."""
    from engine.run import study_subject

    official = apply_regime(settings).replace(models=settings.models[:1])
    return study_subject(inputs, official, progress)[0]


def what_if(subject: Subject, trades: Sequence[Trade]) -> WhatIf:
    """The official model is fitted anew, on the same days. Raises `InputError`."""
    draft = _Draft(subject)
    try:
        before = subject.risk(subject.level)
        for trade in trades:
            draft.apply(trade)
        after = subject.risk_of(draft.table(), draft.gross(), subject.level, subject.dates)
    except NoFigure as failure:
        remedy = msg("Change the trades, or supply longer prices.")
        raise refusal("what-if-no-figure", failure.reason, remedy) from None
    return WhatIf(
        model=subject.model.id,
        confidence=subject.level.confidence,
        horizon=subject.level.horizon,
        base_currency=subject.book.base_currency,
        net_value=subject.book.net_value,
        var_before=before.var,
        var_after=after.var,
        es_before=before.es,
        es_after=after.es,
        trades=tuple(draft.traded.values()),
    )


class _Draft:
    """The book as a multiple of each position, and the money put into series that it lacks."""

    def __init__(self, subject: Subject) -> None:
        self._subject, self._positions = subject, subject.book.positions
        self._exposures = np.array([p.exposure if p.covered else 0.0 for p in self._positions])
        self._factors = np.ones(len(self._positions))
        self._added: dict[str, float] = {}
        self.traded: dict[str, Traded] = {}

    def apply(self, trade: Trade) -> None:
        id_ = self._identify(trade.id)
        lots = [index for index, position in enumerate(self._positions) if position.id == id_]
        if any(not self._positions[index].covered for index in lots):
            raise _refused(msg("{id} is left out of VaR, so a trade in it shows nothing.", id=id_))
        if moved := [index for index in lots if self._exposures[index]]:
            name, change = self._positions[moved[0]].name, self._resize(trade, moved)
        elif id_ in self._subject.series and all(self._is_plain(index) for index in lots):
            name, change = self._subject.series[id_].name or None, self._add(trade, id_)
        else:
            raise _refused(msg("{id} has no exposure to change.", id=id_))
        before = float(self._exposures[lots].sum())
        so_far = self.traded[id_].exposure_after if id_ in self.traded else before
        self.traded[id_] = Traded(
            id=id_, name=name, exposure_before=before, exposure_after=so_far + change
        )

    def table(self) -> Floats:
        added = [self._subject.outside_pnl(id_, amount) for id_, amount in self._added.items()]
        return np.column_stack([self._subject.table * self._factors, *added])

    def gross(self) -> float:
        added = sum(map(abs, self._added.values()))
        return float(np.abs(self._exposures * self._factors).sum()) + added

    def _identify(self, wanted: str) -> str:
        held = dict.fromkeys(position.id for position in self._positions)
        if found := find_id(wanted, held) or find_id(wanted, self._subject.series):
            return found
        raise _refused(msg("{id} is neither held nor in the prices.", id=wanted))

    def _is_plain(self, index: int) -> bool:
        return self._positions[index].kind == "security"

    def _resize(self, trade: Trade, lots: list[int]) -> float:
        """Several lots change in proportion, unless longs and shorts among them cancel."""
        if trade.unit != "fraction" and len({self._exposures[index] > 0 for index in lots}) > 1:
            lots = lots[:1]
        exposure = float(self._exposures[lots].sum())
        quantities = [self._positions[index].quantity or 0.0 for index in lots]
        if trade.unit == "quantity" and not all(quantities):
            raise _refused(msg("The holdings give no quantity for {id}.", id=trade.id))
        whole = {"amount": exposure, "quantity": sum(quantities), "fraction": 1.0}[trade.unit]
        self._factors[lots] += trade.size / whole
        return exposure * trade.size / whole

    def _add(self, trade: Trade, id_: str) -> float:
        series, amount = self._subject.series[id_], trade.size
        if trade.unit == "fraction":
            raise _refused(msg("{id} is not held, so there is no share of it to take.", id=id_))
        if trade.unit == "quantity":
            currencies = self._subject.currencies
            price = float(series.close[-1]) if series.kind == "price" else 1.0
            amount *= price * currencies.spot(series.currency or currencies.base)
        self._added[id_] = self._added.get(id_, 0.0) + amount
        return amount


def _refused(cause: Message) -> InputError:
    remedy = msg("Check the instrument, and give the trade as an amount of money.")
    return refusal("trade-invalid", cause, remedy)
