import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from engine.models.registry import MODELS
from engine.portfolio.analysis import analyse
from engine.portfolio.contributions import contributions
from tests.support.risk import (
    bank_fund,
    held,
    historical_var,
    rate,
    returns_of,
    series,
    stocks,
    subject_of,
)

PRICES = stocks(days=1400)
AMOUNTS = {"S0": 5e6, "S1": 3e6, "S2": 2e6, "INDEX": -2e6}
DESKS = {"S0": "Cash equity", "S1": "Cash equity", "S2": "Growth", "INDEX": "Hedges"}
HEDGED = [held(id, amount, groups={"Desk": DESKS[id]}) for id, amount in AMOUNTS.items()]
RETURNS = np.column_stack([returns_of(PRICES, id) for id in AMOUNTS])[-250:]
WEIGHTS = np.array(list(AMOUNTS.values()))


def assert_adds_up(split):
    for breakdown in (split.positions, *split.groups):
        var = math.fsum(line.var.component for line in breakdown.lines)
        assert var == pytest.approx(split.var, rel=1e-9)
        if split.es is not None:
            es = math.fsum(line.es.component for line in breakdown.lines)
            assert es == pytest.approx(split.es, rel=1e-9)


@pytest.mark.parametrize("model", MODELS)
def test_components_add_up_and_a_hedge_is_negative_under_every_model(model):
    subject = subject_of(HEDGED, PRICES, model=model, settings={"analysis": {"refits": 1}})
    split = contributions(subject)
    assert split.var == subject.measured.figures[0].var
    assert_adds_up(split)
    *longs, hedge = split.positions.lines
    assert hedge.var.component < 0 < min(line.var.component for line in longs)
    assert hedge.var.marginal > 0 > hedge.var.incremental
    assert hedge.es is None or hedge.es.component < 0


@pytest.mark.parametrize("horizon", [1, 10])
def test_normal_equals_the_closed_form(horizon):
    subject = subject_of(HEDGED, PRICES, model="normal", settings={"horizons": [horizon]})
    lines = contributions(subject).positions.lines
    covariance, z = np.cov(RETURNS.T) * horizon, stats.norm.ppf(0.99)

    def var(weights):
        return z * math.sqrt(weights @ covariance @ weights)

    marginal = z**2 * covariance @ WEIGHTS / var(WEIGHTS)
    tail = stats.norm.pdf(z) / 0.01 / z
    for index, line in enumerate(lines):
        own = WEIGHTS * np.eye(4)[index]
        assert line.var.marginal == pytest.approx(marginal[index], rel=1e-10)
        assert line.var.component == pytest.approx(WEIGHTS[index] * marginal[index], rel=1e-10)
        assert line.es.component == pytest.approx(tail * line.var.component, rel=1e-10)
        assert line.var.standalone == pytest.approx(var(own), rel=1e-10)
        assert line.var.incremental == pytest.approx(var(WEIGHTS) - var(WEIGHTS - own), rel=1e-9)


def test_historical_figures_against_numpy():
    split = contributions(subject_of(HEDGED, PRICES))
    table = RETURNS * WEIGHTS
    pnl = table.sum(axis=1)
    worst = table[np.argsort(pnl)[:3]]
    assert [line.es.component for line in split.positions.lines] == pytest.approx(
        -(worst[0] + worst[1] + worst[2] / 2) / 2.5
    )
    (desks,) = split.groups
    alone = [historical_var(part) for part in (table[:, :2].sum(1), table[:, 2], table[:, 3])]
    assert [line.name for line in desks.lines] == ["Cash equity", "Growth", "Hedges"]
    assert [line.var.standalone for line in desks.lines] == pytest.approx(alone)
    assert desks.var_benefit == pytest.approx(sum(alone) - historical_var(pnl))
    assert desks.lines[0].var.incremental == pytest.approx(
        historical_var(pnl) - historical_var(table[:, 2:].sum(1))
    )


def test_a_refitted_line_equals_a_run_without_it_and_the_rest_are_marked():
    chosen = {"model": "gjr-fhs", "settings": {"analysis": {"refits": 1}}}
    split = contributions(subject_of(HEDGED, PRICES, **chosen))
    alone, rest = (subject_of(part, PRICES, **chosen) for part in (HEDGED[:1], HEDGED[1:]))
    first = split.positions.lines[0]
    assert first.var.standalone == pytest.approx(alone.measured.figures[0].var, rel=1e-6)
    assert split.var - first.var.incremental == pytest.approx(rest.measured.figures[0].var, 1e-6)
    assert [line.estimated for line in split.positions.lines] == [False, True, True, True]


def test_ewma_components_are_the_derivatives_of_its_var():
    def var(factor):
        positions = [HEDGED[0].replace(market_value=5e6 * factor), *HEDGED[1:]]
        return subject_of(positions, PRICES, model="ewma").measured.figures[0].var

    first = contributions(subject_of(HEDGED, PRICES, model="ewma")).positions.lines[0]
    assert first.var.component == pytest.approx((var(1.0001) - var(0.9999)) / 0.0002, rel=1e-7)


def test_days_are_rescaled_to_todays_volatility_before_the_worst_are_taken():
    subject = subject_of(HEDGED, PRICES, model="garch-t")
    rescaled = subject.table / subject.fit.volatility[:-1, None]
    worst = rescaled[np.argsort(rescaled.sum(axis=1))[:10]].mean(axis=0)
    split = contributions(subject)
    assert np.ptp(subject.fit.volatility) > 0
    assert [line.es.component for line in split.positions.lines] == pytest.approx(
        split.es * worst / worst.sum()
    )


def test_cash_has_no_risk_and_currency_is_always_a_column():
    positions = [held("S0", 1e6), held("S1", 1e5, currency="USD"), held("Bank", 5, kind="cash")]
    split = contributions(subject_of(positions, PRICES, [rate("USDCNY", [7] * 1401)]))
    cash = split.positions.lines[2].var
    assert (cash.component, cash.marginal, cash.incremental, cash.standalone) == (0, None, 0, 0)
    assert [(g.column, [line.name for line in g.lines]) for g in split.groups] == [
        ("currency", ["CNY", "USD"])
    ]


def test_a_single_position_is_the_whole_risk():
    split = contributions(subject_of(HEDGED[:1], PRICES, model="garch-t"))
    part = split.positions.lines[0].var
    assert [part.component, part.incremental, part.standalone] == pytest.approx([split.var] * 3)


def test_a_fund_that_never_loses_still_adds_up():
    incomes = np.random.default_rng(1).uniform(0.5, 1.5, (2, 300))
    prices = [series(id, income, kind="income") for id, income in zip("AB", incomes, strict=True)]
    split = contributions(subject_of([held("A", 1e6), held("B", 1e6)], prices))
    assert split.var < 0
    assert_adds_up(split)


@pytest.mark.parametrize(
    "subject",
    [
        lambda: subject_of([held("S0", 1e6), held("S0", -1e6)], PRICES),
        lambda: subject_of([held("S0", 1e6)], stocks(days=100), model="garch-t"),
    ],
    ids=["no risk", "no fit"],
)
def test_without_a_figure_there_is_a_reason_and_the_stress_tests_go_on(subject):
    analysis, _findings = analyse(subject())
    assert analysis.contributions is None
    assert str(analysis.reason)
    assert analysis.stress.replays


@settings(max_examples=25)
@given(st.lists(st.integers(-1000, 1000).filter(bool), min_size=4, max_size=4), st.integers(2, 99))
def test_components_add_up_and_scale_with_the_book(amounts, factor):
    def split(scale):
        lines = zip(HEDGED, amounts, strict=True)
        positions = [p.replace(market_value=scale * amount) for p, amount in lines]
        return contributions(subject_of(positions, PRICES))

    small, large = split(1), split(factor)
    assert_adds_up(small)
    assert [line.var.component for line in large.positions.lines] == pytest.approx(
        [factor * line.var.component for line in small.positions.lines]
    )
    assert small.positions.es_benefit > -1e-9


def test_the_bank_funds_sectors_add_up_under_the_default_model(shared):
    split = contributions(subject_of(*bank_fund(shared), model="gjr-fhs"))
    assert_adds_up(split)
    assert [line.name for line in split.groups[0].lines] == ["Joint-stock", "State-owned", "City"]
    assert 0 < split.groups[0].var_benefit < split.positions.var_benefit
