"""The peer firms' prices, and each firm's g-and-h fit in the two periods."""

import datetime as dt
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from engine.findings import Finding, listed
from engine.i18n import Message, msg
from engine.market import PriceSeries
from engine.models.base import NoFigure
from engine.strategy.assessment import Assessment, PeerPrices, Period
from engine.strategy.results import FirmScore, Parameters
from engine.strategy.shift import fit_parameters
from engine.values import Dates, Floats

_PERIOD_YEARS = 3
_LEAST_SPAN = dt.timedelta(days=400)
_DAY = dt.timedelta(days=1)
#: A one-day fall to less than this share of the price is more often a split than a crash.
_SPLIT = 0.6


@dataclass(frozen=True, eq=False)
class PeerFit:
    """One peer's two fits, with what the leave-one-out comparison needs of its returns."""

    id: str
    name: str
    score: float
    first: Parameters
    second: Parameters
    first_deviation: float
    second_returns: Floats


class Histories:
    """Log returns from one traded day to the next, by a firm's code in any usual spelling."""

    def __init__(self, peers: PeerPrices, firms: Iterable[str]) -> None:
        from engine.intake.identifiers import match_ids

        self._dates = np.array(peers.dates, dtype="datetime64[D]")
        self._prices = {f: peers.prices[id] for f, id in match_ids(firms, peers.prices).items()}

    def __contains__(self, firm: str) -> bool:
        return firm in self._prices

    def returns(self, firm: str, period: Period) -> tuple[Dates, Floats]:
        prices = np.array(self._prices[firm], dtype=float)
        traded = ~np.isnan(prices)
        dates, returns = self._dates[traded][1:], np.diff(np.log(prices[traded]))
        within = (dates >= np.datetime64(period.start)) & (dates <= np.datetime64(period.end))
        return dates[within], returns[within]


def fit_peers(
    peers: PeerPrices, firms: Sequence[FirmScore], first: Period, second: Period
) -> tuple[list[PeerFit], list[Finding]]:
    """The scored firms that can be fitted in both periods, and why the others cannot."""
    histories = Histories(peers, [firm.id for firm in firms])
    fits, findings, jumpy = [], [], []
    for firm in sorted((firm for firm in firms if firm.id in histories), key=lambda f: f.id):
        earlier, later = (histories.returns(firm.id, period)[1] for period in (first, second))
        fitted: list[Parameters] = []
        try:
            for returns in (earlier, later):
                fitted.append(fit_parameters(returns))
        except NoFigure as failure:
            findings.append(_left_out(firm.id, len(fitted) + 1, failure.reason))
            continue
        deviation = float(earlier.std(ddof=1))
        fits.append(PeerFit(firm.id, firm.name, firm.score, fitted[0], fitted[1], deviation, later))
        if min(earlier.min(), later.min()) < np.log(_SPLIT):
            jumpy.append(firm.id)
    unpriced = [firm.id for firm in firms if firm.id not in histories]
    return fits, [*findings, *_unpriced(unpriced), *_jumps(jumpy)]


def with_prices(
    assessment: Assessment, series: Sequence[PriceSeries]
) -> tuple[Assessment, list[Finding]]:
    """Add or replace the prices of the assessment's firms. Periods not yet chosen are proposed."""
    from engine.intake.identifiers import match_ids

    firms = dict.fromkeys(f.id for f in (*assessment.earlier.firms, *assessment.latest.firms))
    by_id = {one.id: one for one in series if one.kind == "price"}
    matched = match_ids(firms, by_id)
    dates = np.array(assessment.peers.dates, dtype="datetime64[D]")
    columns = {id: (dates, np.array(p, dtype=float)) for id, p in assessment.peers.prices.items()}
    columns.update({firm: (by_id[id].dates, by_id[id].levels) for firm, id in matched.items()})
    findings = [_not_positive(id) for id, (_days, prices) in columns.items() if (prices <= 0).any()]
    if unused := [one.id for one in series if one.id not in set(matched.values())]:
        findings.append(_unused(unused))
    peers = _aligned(columns)
    assessment = assessment.replace(peers=peers)
    if peers.dates and not (assessment.first_period and assessment.second_period):
        first, second = proposed_periods(peers.dates[0], peers.dates[-1], assessment.earlier.date)
        assessment = assessment.replace(first_period=first, second_period=second)
    return assessment, findings


def proposed_periods(
    start: dt.date, end: dt.date, scored: dt.date | None = None
) -> tuple[Period, Period]:
    """Three years on each side of the day of the first period's indicators, if there is room.

    Otherwise the last three years and the three before them, or the halves of a shorter history.
    """
    if scored and start + _LEAST_SPAN <= scored <= end - _LEAST_SPAN:
        begin, last = _years_before(scored, _PERIOD_YEARS), _years_before(scored, -_PERIOD_YEARS)
        return Period(start=begin + _DAY, end=scored), Period(
            start=scored + _DAY, end=min(last, end)
        )
    middle = _years_before(end, _PERIOD_YEARS)
    begin = _years_before(end, 2 * _PERIOD_YEARS) + _DAY
    if start > begin + dt.timedelta(days=31):
        begin, middle = start, start + (end - start) / 2
    return Period(start=begin, end=middle), Period(start=middle + _DAY, end=end)


def _years_before(day: dt.date, years: int) -> dt.date:
    leap_day = (day.month, day.day) == (2, 29)
    return day.replace(year=day.year - years, day=28 if leap_day else day.day)


def _aligned(columns: dict[str, tuple[Dates, Floats]]) -> PeerPrices:
    if not columns:
        return PeerPrices()
    calendar = np.unique(np.concatenate([dates[prices > 0] for dates, prices in columns.values()]))
    aligned = {}
    for id, (dates, prices) in columns.items():
        column = np.full(len(calendar), None, dtype=object)
        column[np.searchsorted(calendar, dates[prices > 0])] = prices[prices > 0]
        aligned[id] = tuple(column)
    return PeerPrices(dates=tuple(calendar.tolist()), prices=aligned)


def _left_out(firm: str, period: int, reason: Message) -> Finding:
    cause = msg(
        "Firm {firm} is left out of the calibration because of period {period}. {reason}",
        firm=firm,
        period=period,
        reason=reason,
    )
    remedy = msg("Supply more of its prices, or choose other periods.")
    return Finding(
        code="peer-left-out", severity="info", message=cause, remedy=remedy, instrument=firm
    )


def _unpriced(firms: Sequence[str]) -> list[Finding]:
    cause = msg(
        "Scored firms without prices, left out of the calibration: {count} ({firms}).",
        count=len(firms),
        firms=listed(firms),
    )
    remedy = msg("Load their prices, under the same codes as their indicators.")
    finding = Finding(code="peers-unpriced", severity="warning", message=cause, remedy=remedy)
    return [finding] if firms else []


def _jumps(firms: Sequence[str]) -> list[Finding]:
    cause = msg(
        "Peers whose price fell by over 40% in one day: {count} ({firms}).",
        count=len(firms),
        firms=listed(firms),
    )
    remedy = msg("Check that the prices are adjusted for splits and dividends.")
    finding = Finding(code="peers-jump", severity="warning", message=cause, remedy=remedy)
    return [finding] if firms else []


def _unused(ids: Sequence[str]) -> Finding:
    cause = msg(
        "Price series that match no firm with indicators, and were not taken: {count} ({firms}).",
        count=len(ids),
        firms=listed(ids),
    )
    remedy = msg("To use them, enter their indicators and then load the prices again.")
    return Finding(code="prices-unused", severity="info", message=cause, remedy=remedy)


def _not_positive(firm: str) -> Finding:
    cause = msg(
        "Firm {firm} has prices of zero or less, which are taken as days without trading.",
        firm=firm,
    )
    remedy = msg("If they are mistakes, correct the file and load it again.")
    return Finding(
        code="peer-price-not-positive",
        severity="warning",
        message=cause,
        remedy=remedy,
        instrument=firm,
    )
