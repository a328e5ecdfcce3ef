"""A made-up fund of 30 stocks in two currencies, with a made-up panel and indicators.

A link is planted: the better a firm scores, the thinner its tails become in the next period. The
calibration ends a year before the as-of date, so the backtest is out of sample.
"""

import datetime as dt
from collections.abc import Iterable, Sequence
from itertools import combinations

import numpy as np

from engine.i18n import _, current_language
from engine.samples.example import Example
from engine.settings import ReportSettings, Settings
from engine.strategy.advisory import ID
from engine.strategy.assessment import Assessment, Firm, Indicators, PeerPrices, Period
from engine.strategy.fahp import WORDS
from engine.strategy.hierarchy import Tree, add_factor
from engine.strategy.judgements import judge
from engine.strategy.panel import add_experts, add_round, rate
from engine.strategy.preset import preset_factors
from engine.strategy.trail import Steps
from engine.values import Dates, Floats

_SEED = 7
_CODES = tuple(f"SIM{number:02}" for number in range(1, 31))
_CURRENCIES = ("CNY",) * 20 + ("HKD",) * 10
_EXPERTS = 7
_FIRST = Period(start=dt.date(2018, 1, 1), end=dt.date(2020, 12, 31))
_SECOND = Period(start=dt.date(2021, 1, 1), end=dt.date(2023, 12, 31))
_AS_OF = dt.date(2024, 12, 31)
#: exp(h₂ − h₁) = slope × s + 1.
_SLOPE = -0.2
#: The exchange's limit on one day's move.
_DAILY_LIMIT = 0.095

#: Each indicator's typical size. Those that the whole economy shares are the same for all firms.
_SIZES = {
    "total_assets": 8000, "net_assets": 4500, "fixed_assets": 2200, "debt_ratio": 0.4,
    "headcount": 5000, "education": 0.35, "ownership_concentration": 0.38,
    "equity_multiplier": 2.2, "patents": 120, "labour_productivity": 1.1, "revenue": 5500,
    "receivables_turnover": 6, "current_ratio": 1.8, "return_on_equity": 0.11, "net_profit": 480,
    "return_on_assets": 0.06, "research_spending": 260, "net_asset_growth": 0.08,
    "revenue_growth": 0.1, "market_share": 0.03,
}  # fmt: skip
_SHARED = {"gdp": 0.05, "stock_market": 0.04, "policy_support": 3.0}


def simulated_sample() -> Example:
    """The same sample at every call, with its names in the current language."""
    rng = np.random.default_rng(_SEED)
    assessment = _with_indicators(_with_judgements(_with_ratings(rng), rng), rng)
    days = np.arange(np.datetime64(_FIRST.start), np.datetime64(_AS_OF) + 1)
    days = days[np.is_busday(days)]
    prices = _prices(days, Steps(assessment), rng)
    calibrated = days <= np.datetime64(_SECOND.end)
    peers = PeerPrices(
        dates=tuple(days[calibrated].tolist()),
        prices=dict(zip(_CODES, prices[calibrated].T.tolist(), strict=True)),
    )
    rates = np.round(0.88 * np.exp(np.cumsum(rng.normal(0, 0.002, (len(days), 1)), axis=0)), 5)
    quantities = np.round(rng.uniform(2e6, 6e6, len(_CODES)) / prices[-1], -2).astype(int)
    names = [firm.name for firm in assessment.latest.firms]
    holdings = zip(_CODES, names, quantities, _CURRENCIES, strict=True)
    report = ReportSettings(
        entity=_("Made-up data"),
        portfolio=_("Simulated fund (made up)"),
        commentary=_(
            "Every firm, price, indicator and expert in this sample is made up. A link between "
            "the strategic factor and the tails was planted in it; real data may show none."
        ),
        language=current_language(),
    )
    return Example(
        files={
            "made-up-holdings.csv": (
                "holdings",
                _csv(("id", "name", "quantity", "currency"), holdings),
            ),
            "made-up-prices.csv": ("prices", _dated(_CODES, days, prices)),
            "made-up-rates.csv": ("rates", _dated(("HKDCNY",), days, rates)),
        },
        settings=Settings(
            as_of=_AS_OF,
            base_currency="CNY",
            models=("gjr-fhs", "historical", "normal", "gh", ID),
            report=report,
        ),
        assessment=assessment.replace(peers=peers, first_period=_FIRST, second_period=_SECOND),
    )


def _with_ratings(rng: np.random.Generator) -> Assessment:
    """Two rounds on the paper's indicators and three more, which the panel drops."""
    assessment = Assessment(
        id="made-up-sample", title=_("Made-up panel and firms"), factors=preset_factors()
    )
    for name, group in (
        (_("Age of the firm"), "organisation"),
        (_("Number of branches"), "operations"),
        (_("Press coverage"), "industry"),
    ):
        assessment = add_factor(assessment, name, group)
    assessment = add_experts(assessment, _EXPERTS)
    preset = {factor.id: factor.weight for factor in preset_factors()}
    for index, spread in enumerate((0.8, 0.35)):
        assessment, cells = add_round(assessment), {}
        for factor in assessment.delphi.rounds[index].factors:
            view = 3.9 + 14 * preset[factor] if factor in preset else 2.3
            marks = np.clip(np.round(rng.normal(view, spread, _EXPERTS)), 1, 5)
            cells.update(
                {(e, factor): str(m) for e, m in zip(assessment.experts, marks, strict=True)}
            )
        assessment = rate(assessment, index, cells)
    return assessment


def _with_judgements(assessment: Assessment, rng: np.random.Generator) -> Assessment:
    """Each expert ranks a group's members near their stated weights, without contradiction."""
    tree = Steps(assessment).tree
    for expert in assessment.experts:
        for node in tree.nodes():
            members = tree.children(node)
            stated = [sum(f.weight for f in tree.indicators(member.id)) for member in members]
            views = 2.5 * np.log(stated) + rng.normal(0, 0.5, len(members))
            grades = np.clip(np.round(views - views.mean()), -2, 2).astype(int)
            for first, second in combinations(range(len(members)), 2):
                words = WORDS[grades[first] - grades[second]].template
                assessment = judge(
                    assessment, expert, (members[first].id, members[second].id), words
                )
    return assessment


def _with_indicators(assessment: Assessment, rng: np.random.Generator) -> Assessment:
    tree, quality = Tree(assessment.factors), rng.normal(size=len(_CODES))
    for stage, period in (("earlier", _FIRST), ("latest", _SECOND)):
        firms = []
        for number, (code, level) in enumerate(zip(_CODES, quality, strict=True), 1):
            values = {}
            for id, size in _SIZES.items():
                draw = (level if tree[id].more_is_better else -level) + rng.normal(0, 0.7)
                if rng.random() > 0.03:
                    values[id] = float(f"{size * np.exp(0.22 * draw):.3g}")
            name = _("Firm {number} (made up)", number=number)
            firms.append(Firm(id=code, name=name, values={**values, **_SHARED}))
        assessment = assessment.replace(**{stage: Indicators(firms=tuple(firms), date=period.end)})
        quality = 0.6 * quality + 0.5 * rng.normal(size=len(_CODES))
    return assessment


def _prices(days: Dates, steps: Steps, rng: np.random.Generator) -> Floats:
    """g-and-h returns on correlated normal draws, whose size drifts with the market's mood."""
    count = len(_CODES)
    h = [rng.uniform(0.15, 0.19, count)]
    for scores, _findings in (steps.earlier, steps.latest):
        by_code = {firm.id: firm.score for firm in scores.firms} if scores else {}
        h.append(h[-1] + np.log(1 + _SLOPE * np.array([by_code[code] for code in _CODES])))
    period = np.searchsorted(np.array([_FIRST.end, _SECOND.end], dtype="datetime64[D]"), days)
    z = 0.55 * rng.normal(size=(len(days), 1)) + 0.835 * rng.normal(size=(len(days), count))
    mood = np.convolve(rng.normal(0, 0.06, len(days)), 0.9 ** np.arange(60))[: len(days), None]
    scale, g = rng.uniform(0.008, 0.012, count) * np.exp(mood), -0.04
    returns = 0.0006 + scale * np.expm1(g * z) / g * np.exp(np.maximum(h, 0)[period] * z * z / 2)
    returns = np.clip(returns, -_DAILY_LIMIT, _DAILY_LIMIT)
    return np.round(rng.uniform(15, 60, count) * np.exp(np.cumsum(returns, axis=0)), 2)


def _dated(names: Sequence[str], days: Dates, values: Floats) -> bytes:
    return _csv(
        ("date", *names), ([day, *row] for day, row in zip(days, values.tolist(), strict=True))
    )


def _csv(header: Sequence[str], rows: Iterable[Iterable[object]]) -> bytes:
    return "".join(",".join(map(str, row)) + "\n" for row in (header, *rows)).encode("utf-8")
