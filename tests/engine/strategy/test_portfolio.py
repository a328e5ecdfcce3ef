import datetime as dt
import math

import numpy as np
import pytest
from scipy import stats

from engine.estimation.gandh import fit_gh
from engine.findings import InputError
from engine.settings import Settings
from engine.strategy.advisory import ordinary_models
from engine.strategy.assessment import Firm
from engine.strategy.portfolio import assess
from engine.strategy.preset import new_assessment
from engine.strategy.results import StrategyResult
from tests.support.strategy import book_of, codes, planted

ASKED = Settings(models=("normal", "gh-svar"), confidences=(0.99,), backtest={"days": 40})
UNASKED = ASKED.replace(models=("normal",))
#: Scores: F00 is −1, F10 is 0, F15 is 0.5 and F20 is 1.
HELD = {"F15": 3e6, "F00": 1e6}


@pytest.fixture(scope="module")
def assessment():
    return planted(21)


@pytest.fixture(scope="module")
def assessed(assessment):
    return assess(assessment, book_of(HELD), ASKED)


def test_the_portfolios_figure_follows_the_formula(assessed):
    book, z, s = book_of(HELD), stats.norm.ppf(0.01), (3 * 0.5 - 1) / 4
    fit = fit_gh(book.pnl / 4e6)
    ratio = [
        line.slope * s + line.intercept for line in assessed.result.trail.calibration.regressions
    ]
    g, h = fit.g + math.log(ratio[2]), fit.h + math.log(ratio[3])
    quantile = (
        fit.A
        + math.log(ratio[0])
        + fit.B * ratio[1] * math.expm1(g * z) / g * math.exp(h * z * z / 2)
    )
    day, fortnight = assessed.figures
    assert assessed.result.portfolio.score == pytest.approx(s)
    assert day.var == pytest.approx(-quantile * 4e6) and day.es > day.var
    assert fortnight.var == pytest.approx(day.var * math.sqrt(10))
    level = assessed.result.portfolio.levels[0]
    assert level.gh_svar == pytest.approx(-quantile)
    assert level.normal == pytest.approx(-z * np.std(book.pnl, ddof=1) / 4e6)


def test_the_section_and_the_models_backtest_agree(assessed):
    (backtest,), own = assessed.backtests, assessed.result.backtest.methods[-1]
    assert [day.var for day in backtest.days] == pytest.approx(own.var)
    assert (backtest.model, backtest.exceptions) == ("gh-svar", own.exceptions)
    assert backtest.caution is None and not own.in_sample


def test_the_result_survives_json(assessed):
    again = StrategyResult.model_validate_json(assessed.result.model_dump_json())
    assert again.model_dump() == assessed.result.model_dump()


def test_it_joins_the_models_only_when_asked(assessment, assessed):
    unasked = assess(assessment, book_of(HELD), UNASKED)
    assert (unasked.figures, unasked.backtests) == ((), ()) and unasked.result == assessed.result
    assert assess(None, book_of(HELD), UNASKED) == (None, (), (), ())


def test_it_is_never_official():
    assert ordinary_models(["normal", "gh-svar", "gh"]) == ("normal", "gh")
    with pytest.raises(InputError, match="cannot be the official"):
        ordinary_models(["gh-svar", "normal"])


@pytest.mark.parametrize("unfinished", [None, new_assessment()])
def test_without_a_calibration_there_is_a_reason_and_no_figure(unfinished):
    outcome = assess(unfinished, book_of(HELD), ASKED)
    assert [figure.var for figure in outcome.figures] == [None, None]
    assert outcome.figures[0].reason == outcome.backtests[0].reason is not None
    assert [(f.code, f.severity) for f in outcome.findings] == [("strategy-no-figure", "warning")]


def test_a_calibration_that_overlaps_the_backtest_is_labelled(assessment):
    outcome = assess(assessment, book_of(HELD, dt.date(2021, 1, 29)), ASKED)
    assert str(outcome.backtests[0].caution).startswith("In sample: the calibration")
    labels = {line.method: line.in_sample for line in outcome.result.backtest.methods}
    assert labels == {"normal": False, "gh": False, "gh-shift": True, "gh-svar": True}


@pytest.mark.parametrize(
    ("date", "words"), [(dt.date(2022, 12, 1), "In sample: the scores"), (None, "Possibly")]
)
def test_so_are_indicators_from_within_the_backtest(assessment, date, words):
    late = assessment.replace(latest=assessment.latest.replace(date=date))
    assert words in str(assess(late, book_of(HELD), UNASKED).result.backtest.caveat)


def test_prices_after_the_as_of_date_change_nothing(assessment):
    as_of = dt.date(2020, 6, 30)
    book, dated = book_of(HELD, as_of), assessment.replace(latest=assessment.earlier)
    later = np.array(dated.peers.dates) > as_of
    prices = {id: np.where(later, 1.0, p).tolist() for id, p in dated.peers.prices.items()}
    outcome = assess(dated, book, UNASKED)
    assert assess(dated.replace(peers=dated.peers.replace(prices=prices)), book, UNASKED) == outcome
    assert outcome.result.portfolio.shifted and "calibration-cut" in codes(outcome.findings)
    assert "after the as-of date" in str(assess(assessment, book, UNASKED).result.portfolio.reason)


@pytest.mark.parametrize(
    ("as_of", "old"),
    [
        (dt.date(2022, 6, 30), []),
        (dt.date(2022, 7, 29), ["indicators"]),
        (dt.date(2024, 1, 31), ["indicators", "a calibration"]),
    ],
)
def test_an_assessment_that_has_grown_old_says_so(assessment, as_of, old):
    outcome = assess(assessment, book_of(HELD, as_of), UNASKED)
    said = [str(f.message) for f in outcome.findings if f.code == "strategy-outdated"]
    assert outcome.result.portfolio.shifted
    for text, part in zip(said, old, strict=True):
        assert f"rests on {part}" in text and "2020-12-31" in text


def test_a_short_book_is_the_mirror_of_the_long_one(assessment):
    long, short = (
        assess(assessment, book_of({"F15": money}), UNASKED).result for money in (1e6, -1e6)
    )
    up, down = long.portfolio.shifted, short.portfolio.shifted
    assert (down.A, down.B, down.g, down.h) == pytest.approx((-up.A, up.B, -up.g, up.h))
    assert short.firms[0].levels == short.portfolio.levels


def test_a_book_with_no_net_value_has_a_figure(assessment):
    portfolio = assess(assessment, book_of({"F20": 1e6, "F10": -1e6}), UNASKED).result.portfolio
    assert portfolio.score == pytest.approx(0.5) and portfolio.shifted.A == portfolio.fitted.A


def test_unscored_holdings_are_declared(assessment):
    outcome = assess(assessment, book_of({"F15": 1e6, "OTHER": 3e6}), UNASKED)
    assert outcome.result.scored_share == 0.25 and "strategy-partly-scored" in codes(
        outcome.findings
    )
    strangers = assess(assessment, book_of({"OTHER": 1e6}), UNASKED).result.portfolio
    assert strangers.shifted is None and "No holding" in str(strangers.reason)


def test_a_score_outside_the_calibrated_range_is_named(assessment):
    prices = {id: p for id, p in assessment.peers.prices.items() if id != "F20"}
    narrow = assessment.replace(peers=assessment.peers.replace(prices=prices))
    findings = assess(narrow, book_of({"F20": 1e6}), UNASKED).findings
    assert [str(f.message) for f in findings if f.code == "score-outside-range"] == [
        f"{who} scores 1.000, outside the calibrated range of -1.000 to 0.900."
        for who in ("Firm F20", "The portfolio")
    ]


def test_a_gap_of_over_a_quarter_to_plain_g_and_h_draws_a_finding(assessment, assessed):
    calm = {}
    for id, prices in assessment.peers.prices.items():
        returns = np.diff(np.log(prices), prepend=0)
        returns[len(returns) // 2 :] /= 2
        calm[id] = np.exp(np.cumsum(returns)).tolist()
    halved = assessment.replace(peers=assessment.peers.replace(prices=calm))
    assert "strategy-differs" in codes(assess(halved, book_of(HELD), UNASKED).findings)
    assert "strategy-differs" not in codes(assessed.findings)


def test_a_mistyped_entry_withholds_the_figure_without_failing_the_run(assessment):
    latest = assessment.latest.replace(
        firms=(*assessment.latest.firms, Firm(id="Q", values={"a": "ten"}))
    )
    outcome = assess(assessment.replace(latest=latest), book_of(HELD), ASKED)
    assert outcome.figures[0].var is None and "Firm Q" in str(outcome.figures[0].reason)
    assert {finding.severity for finding in outcome.findings} == {"warning"}
