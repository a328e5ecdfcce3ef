"""What a strategy assessment gives: the trail from ratings to scores, and Strategic VaR.

Returns and VaR are fractions here, not percent, unless a field says that it is money.
"""

import datetime as dt
from typing import Literal

from engine.i18n import Message
from engine.risk import RiskFigure
from engine.strategy.assessment import Moved, Period, Scale, Scaling
from engine.values import Frozen

Decision = Literal["kept", "unimportant", "disputed"]
Parameter = Literal["A", "B", "g", "h"]
#: `gh-shift` is the calibration with a = 0: the change that all peers shared, without strategy.
Method = Literal["normal", "gh", "gh-shift", "gh-svar"]
#: `unproven` is a link between s and a parameter that did not clearly improve the forecasts.
Verdict = Literal["improves", "unproven", "no-evidence"]


class FactorRatings(Frozen):
    """One indicator in one round. `ratings` runs parallel to the round's experts."""

    factor: str
    name: Message
    ratings: tuple[int, ...]
    mean: float
    median: float
    lower_quartile: float
    upper_quartile: float
    variation: float
    top_share: float
    decision: Decision
    reason: Message


class Concordance(Frozen):
    """Kendall's W with the tie correction, and its chi-squared test."""

    w: float
    statistic: float
    p_value: float


class RoundResult(Frozen):
    """`experts` are those who rated everything. With fewer than two, `factors` is empty."""

    number: int
    experts: tuple[str, ...]
    factors: tuple[FactorRatings, ...]
    concordance: Concordance | None
    settled: bool
    advice: Message


class Blame(Frozen):
    """The pair that departs most from the rest, by position, and the value that would fit."""

    first: int
    second: int
    fitting: float


class MatrixResult(Frozen):
    """`cells` holds each pair above the diagonal, row by row: one number or three."""

    expert: str | None
    cells: tuple[tuple[float, ...], ...]
    weights: tuple[float, ...]
    inconsistency: float
    consistent: bool
    blame: Blame | None


class NodeResult(Frozen):
    """The comparison of one group's members. `pooled` is None where stated weights apply."""

    node: str | None
    name: Message
    members: tuple[Message, ...]
    matrices: tuple[MatrixResult, ...]
    pooled: MatrixResult | None
    weights: tuple[float, ...]


class IndicatorWeight(Frozen):
    factor: str
    name: Message
    groups: tuple[Message, ...]
    more_is_better: bool
    weight: float
    judged: bool


class FirmScore(Frozen):
    """`values` and `contributions` run parallel to the weights; None where a value is missing.

    The contributions add up to `score`. `coverage` is the weight of the indicators present.
    """

    id: str
    name: str
    score: float
    rank: int
    coverage: float
    values: tuple[float | None, ...]
    contributions: tuple[float | None, ...]


class Scores(Frozen):
    """The firms, best first."""

    date: dt.date | None
    firms: tuple[FirmScore, ...]


class Parameters(Frozen):
    """A g-and-h distribution of daily returns. h is as fitted, and may be negative."""

    A: float
    B: float
    g: float
    h: float


class Peer(Frozen):
    """`predicted` is the second period as forecast with this firm left out of the regressions."""

    id: str
    name: str
    score: float
    first: Parameters
    second: Parameters
    predicted: Parameters | None


class Regression(Frozen):
    """change = slope × s + intercept across the peers; `changes` runs parallel to them."""

    parameter: Parameter
    slope: float
    intercept: float
    r_squared: float
    p_value: float
    holm_p_value: float
    significant: bool
    changes: tuple[float, ...]


class Comparison(Frozen):
    """One method at one confidence over the second period, each peer left out in turn.

    `passed` counts the firms that pass Kupiec, `statistic` is their mean likelihood ratio, and
    `loss` their mean quantile loss.
    """

    method: Method
    confidence: float
    firms: int
    passed: int
    observations: int
    exceptions: int
    statistic: float
    loss: float


class Calibration(Frozen):
    """`gain` is the share of the quantile loss of `gh-shift` that the strategic factor saves."""

    first_period: Period
    second_period: Period
    moved: Moved
    peers: tuple[Peer, ...]
    regressions: tuple[Regression, ...]
    comparisons: tuple[Comparison, ...]
    gain: float
    gain_p_value: float
    verdict: Verdict


class Trail(Frozen):
    """Every step up to the calibration. Where there is none, `reason` says what is lacking."""

    title: str
    scale: Scale
    scaling: Scaling
    rounds: tuple[RoundResult, ...] = ()
    nodes: tuple[NodeResult, ...] = ()
    weights: tuple[IndicatorWeight, ...] = ()
    latest: Scores | None = None
    earlier: Scores | None = None
    calibration: Calibration | None = None
    reason: Message | None = None


class Level(Frozen):
    """One-day VaR by each method. The two shifted ones are None where the shift is refused."""

    confidence: float
    normal: float
    gh: float
    gh_shift: float | None
    gh_svar: float | None


class Outlook(Frozen):
    """Strategic VaR of a firm or the portfolio. Where a figure is missing, `reason` says why.

    `exposure` is money: a position's own, or the portfolio's gross; None for a firm not held.
    """

    id: str
    name: str
    exposure: float | None
    score: float | None
    extrapolated: bool = False
    observations: int = 0
    last_date: dt.date | None = None
    fitted: Parameters | None = None
    shifted: Parameters | None = None
    levels: tuple[Level, ...] = ()
    reason: Message | None = None


class Coverage(Frozen):
    """One method's backtest at one confidence; `var` is money, parallel to the backtest's days."""

    method: Method
    confidence: float
    exceptions: int
    p_value: float
    verdict: str
    in_sample: bool
    var: tuple[float, ...]


class StrategyBacktest(Frozen):
    """The portfolio's daily P&L in money against each method. `caveat` says why it is in sample."""

    dates: tuple[dt.date, ...]
    pnl: tuple[float, ...]
    methods: tuple[Coverage, ...]
    caveat: Message | None


class StrategyResult(Frozen):
    """`figures` are the portfolio's `gh-svar` entries in money, at each confidence and horizon.

    `scored_share` is the part of the gross exposure that has a score.
    """

    trail: Trail
    portfolio: Outlook
    firms: tuple[Outlook, ...]
    scored_share: float
    figures: tuple[RiskFigure, ...]
    backtest: StrategyBacktest | None
