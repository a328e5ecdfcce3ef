"""What the analysis of a portfolio gives. Money is in the base currency.

VaR, ES and a drawdown are positive for a loss; a `pnl` is negative for one.
"""

import datetime as dt

from engine.i18n import Message
from engine.portfolio.previous import TrendPoint
from engine.portfolio.settings import Shock
from engine.values import Frozen


class Attribution(Frozen):
    """One line's part in VaR or in ES.

    `marginal` is the change for one more unit of money in the line, and None for a line with no
    net exposure. `incremental` is what the total loses when the line is closed.
    """

    component: float
    marginal: float | None
    incremental: float
    standalone: float


class Contribution(Frozen):
    """A position or a group. If `estimated`, its incremental and stand-alone figures come from a
    formula and not from fitting the model anew.
    """

    name: str
    exposure: float
    var: Attribution
    es: Attribution | None
    estimated: bool = False


class Breakdown(Frozen):
    """The whole risk split by one `column`, or by position, in their order, where that is None.

    A benefit is the sum of the stand-alone figures less the total.
    """

    column: str | None
    lines: tuple[Contribution, ...]
    var_benefit: float
    es_benefit: float | None


class Contributions(Frozen):
    """The official model's leading figure, and where it comes from."""

    model: str
    confidence: float
    horizon: int
    var: float
    es: float | None
    method: Message
    positions: Breakdown
    groups: tuple[Breakdown, ...]


class StressedFigure(Frozen):
    confidence: float
    horizon: int
    var: float
    es: float


class StressedVar(Frozen):
    """Historical simulation on 250 days: `chosen`, or the worst since `searched_from`."""

    start: dt.date
    end: dt.date
    chosen: bool
    searched_from: dt.date
    figures: tuple[StressedFigure, ...]


class PositionPnl(Frozen):
    id: str
    name: str | None
    pnl: float


class Replay(Frozen):
    """Today's portfolio held through a past period.

    `pnl` is that of the positions with prices then, which make up `coverage` of the gross
    exposure. It is None where they are too few to speak for the portfolio. A built-in crisis has
    a `name_zh`, and the user's own period has none.
    """

    name: str
    name_zh: str = ""
    start: dt.date
    end: dt.date
    pnl: float | None
    coverage: float
    positions_left_out: int
    worst: PositionPnl | None


class ScenarioOutcome(Frozen):
    """`unmatched` holds the shocks that moved nothing; `pnl` is None if none moved anything."""

    name: str
    shocks: tuple[Shock, ...]
    unmatched: tuple[Shock, ...]
    pnl: float | None
    positions_moved: int
    worst: PositionPnl | None


class BadDay(Frozen):
    date: dt.date
    pnl: float
    worst: PositionPnl | None


class Drawdown(Frozen):
    """The deepest fall from a peak. `peak` is None for the start of the history.

    With a `share`, returns were compounded on the net value; without, P&L was added up.
    """

    loss: float
    share: float | None
    peak: dt.date | None
    trough: dt.date
    recovered: dt.date | None


class Stress(Frozen):
    """`reason` says why there is no stressed VaR."""

    stressed: StressedVar | None
    reason: Message | None
    replays: tuple[Replay, ...]
    scenarios: tuple[ScenarioOutcome, ...]
    worst_days: tuple[BadDay, ...]
    drawdown: Drawdown | None


class Analysis(Frozen):
    """`reason` says why there are no contributions. `net_value` is what shares are taken of."""

    net_value: float | None
    contributions: Contributions | None
    reason: Message | None
    stress: Stress


class Split(Frozen):
    """Three parts that add up to the change in VaR. `method` includes restated prices."""

    positions: float
    market: float
    method: float


class Mover(Frozen):
    """An instrument then and now. A component is None where that report has none."""

    id: str
    name: str | None
    exposure_before: float
    exposure_now: float
    component_before: float | None
    component_now: float | None


class Change(Frozen):
    """Against the previous report. `reason` says why there is no `split`.

    `movers` has the largest first, and `trend` runs from the oldest report to this one.
    """

    previous_run: str
    before: TrendPoint
    now: TrendPoint
    split: Split | None
    reason: Message | None
    notes: tuple[Message, ...]
    movers: tuple[Mover, ...]
    trend: tuple[TrendPoint, ...]
