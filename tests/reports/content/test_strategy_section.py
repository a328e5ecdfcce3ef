"""The simulated fund, from its files to the report's section."""

import datetime as dt

import pytest

from engine.i18n import speaking
from engine.samples.simulated import simulated_sample
from engine.strategy.portfolio import assess
from engine.strategy.preset import new_assessment
from reports.content.blocks import Chart, Notice, Table, Tiles
from reports.content.strategy import backtest_blocks, section
from reports.content.strategy_calibration import verdict_notice
from tests.support.strategy import book_of, made_up, made_up_run, planted


@pytest.fixture(scope="module")
def result():
    return made_up_run()[1]


def with_strategy(result, assessment, book):
    return result.model_copy(update={"strategy": assess(assessment, book, result.settings).result})


def test_the_sample_is_seeded_marked_and_exercises_every_step(result):
    again, trail = simulated_sample(), result.strategy.trail
    assert (again.files, again.assessment) == (made_up().files, made_up().assessment)
    assert "made up" in result.settings.report.portfolio
    assert len(result.positions) == 30 and {p.currency for p in result.positions} == {"CNY", "HKD"}
    assert [round.settled for round in trail.rounds] == [False, True]
    assert len(trail.weights) == 23 and all(node.pooled.consistent for node in trail.nodes)
    assert trail.calibration.verdict == "improves" and result.strategy.backtest.caveat is None


def test_the_sections_figures_are_those_of_the_models(result):
    tiles = section(result).blocks[0]
    var = {(f.model, f.confidence, f.horizon): f.var for f in result.risk}
    assert isinstance(tiles, Tiles)
    assert [tile.value.value for tile in tiles.tiles[:2]] == pytest.approx(
        [var["gh-svar", 0.99, 1], var["gh", 0.99, 1]]
    )
    counted = {(b.model, b.confidence): b.exceptions for b in result.backtests}
    for line in result.strategy.backtest.methods:
        assert line.exceptions == counted.get((line.method, line.confidence), line.exceptions)
    assert all(s.model != "gh-svar" for league in result.leagues for s in league.standings)


def test_an_auditor_can_work_a_score_from_the_tables(result):
    tables = {block.title: block for block in section(result).blocks if isinstance(block, Table)}
    weights, values = tables["Weights of the indicators"].rows, tables["Latest indicators"].rows
    total = covered = 0
    for place, (_name, _group, better, weight, _source) in enumerate(weights, 1):
        others, own = [row[place] for row in values if row[place] is not None], values[0][place]
        if own is not None:
            scaled = (sum(v < own for v in others) - sum(v > own for v in others)) / (
                len(others) - 1
            )
            total, covered = (
                total + weight * scaled * (1 if better == "Higher" else -1),
                covered + weight,
            )
    assert tables["Latest scores"].rows[0][2:4] == pytest.approx((total / covered, covered))


@pytest.mark.parametrize("language", ["en", "zh"])
def test_the_tables_are_whole_and_fit_the_page(result, language):
    with speaking(language):
        blocks = section(result).blocks
    tables = [block for block in blocks if isinstance(block, Table)]
    assert all(len(row) == len(table.columns) for table in tables for row in table.rows)
    assert all(len(table.columns) <= 9 for table in tables if table.printed_rows != 0)
    assert sum(isinstance(block, Chart) for block in blocks) == 5


def test_an_unfinished_assessment_leads_with_what_it_lacks(result):
    first = section(with_strategy(result, new_assessment(), book_of({"X": 1e6}))).blocks[0]
    assert first.level == "warning" and "gives no figure" in first.text
    assert section(result.model_copy(update={"strategy": None})) is None


def test_an_overlap_is_labelled(result):
    overlapping = with_strategy(result, planted(12), book_of({"F05": 1e6}, dt.date(2020, 12, 31)))
    assert any(
        isinstance(b, Notice) and b.text.startswith("In sample")
        for b in section(overlapping).blocks
    )


@pytest.mark.parametrize(
    ("verdict", "words"), [("unproven", "not shown to improve"), ("no-evidence", "no evidence")]
)
def test_a_weak_calibration_is_called_so(result, verdict, words):
    notice = verdict_notice(result.strategy.trail.calibration.replace(verdict=verdict))
    assert notice.level == "warning" and words in notice.text


def test_a_failed_backtest_says_on_which_side(result):
    backtest = result.strategy.backtest
    lines = [backtest.methods[0].replace(exceptions=count, verdict="fail") for count in (0, 40)]
    table = backtest_blocks(backtest.replace(methods=lines), 0.99)[0]
    assert [cells[5].label for cells in table.rows] == ["Fail: too few", "Fail: too many"]
