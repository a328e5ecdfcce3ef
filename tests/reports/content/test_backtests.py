from dataclasses import replace

import numpy as np
import pytest

from engine.backtest.reported import backtest_reported
from engine.backtest.results import Backtest
from engine.i18n import Message, speaking
from reports.content import backtests, backtests_reported
from reports.content.backtests_charts import pnl_chart, rolling_chart
from reports.content.backtests_tables import exceptions_table, refit_sentence
from reports.content.backtests_words import TESTS, verdict_on, zone_cell
from reports.content.blocks import Missing, Table
from tests.support.backtest import reported_series
from tests.support.runs import sample_run


def reported(days=250, losses=(10, 100), **columns):
    return backtest_reported(reported_series(days, losses, **columns), 0.99)[0][0].backtest


def tables(section):
    return {block.title: block for block in section.blocks if isinstance(block, Table)}


@pytest.mark.parametrize(
    ("days", "losses", "level", "words"),
    [
        (250, (10, 100), "good", "Green zone: exceptions on 2 of 250 days, against 2.5 expected"),
        (250, (), "warning", "too few by Kupiec's test"),
        (250, range(0, 250, 50), "warning", "Amber zone"),
        (250, range(0, 250, 25), "bad", "understates the risk"),
        (250, (10, 11, 12), "warning", "timing"),
        (100, (10,), "warning", "Supervisors ask for 250 days"),
        (20, (), "warning", "Too little data"),
        (2000, range(1750, 2000, 20), "bad", "in the last 250 days: 13 (Red zone)"),
    ],
)
def test_the_verdict_is_as_grave_as_its_worst_part(days, losses, level, words):
    verdict = verdict_on(reported(days, losses))
    assert verdict.level == level
    assert words in verdict.text


def test_a_green_light_in_doubt_does_not_look_good():
    backtest = reported(var=np.full(250, 2_300_000.0))
    assert (backtest.zone, zone_cell(backtest).level) == ("green", "warning")
    assert "units may differ" in verdict_on(backtest).text


def test_every_test_has_a_title_and_a_question():
    assert list(TESTS) == list(reported().tests)


def test_the_chart_draws_var_as_a_loss_and_marks_the_exceptions():
    backtest = reported()
    _pnl, var, marks = pnl_chart(backtest, "CNY").traces
    assert set(var.y) == {-2300}
    assert (marks.x, marks.y) == ([backtest.days[n].date for n in (10, 100)], [-3000, -3000])


def test_the_rolling_count_forgets_an_exception_after_250_days():
    chart = rolling_chart(reported(400, (10, 100)))
    early, full = chart.traces
    assert early.y[[9, 10, 100]].tolist() == [0, 1, 2]
    assert full.y[np.array([259, 260, 349, 350]) - 249].tolist() == [2, 1, 1, 0]
    assert [band.low for band in chart.bands] == [-0.5, 4.5, 9.5]


def test_a_missing_figure_is_listed_with_its_reason():
    pnl = reported_series().actual.copy()
    pnl[200] = np.nan
    latest, earlier, _first = exceptions_table(reported(actual=pnl), {}).rows
    assert isinstance(latest[1], Missing)
    assert earlier[1:4] == [3000, 2300, pytest.approx(3000 / 2300)]


def test_an_explanation_is_printed_however_far_down_it_stands():
    backtest = reported(losses=range(0, 250, 5))
    assert exceptions_table(backtest, {}).printed_rows == 40
    assert exceptions_table(backtest, {backtest.days[0].date: "A cause"}).printed_rows == 50


def test_the_report_says_which_models_are_refitted_monthly():
    daily, monthly = (
        Backtest(series="portfolio", model=model, confidence=0.99, refit_every=days)
        for model, days in (("gjr-fhs", 1), ("midas-qr", 22))
    )
    assert refit_sentence([daily]) == "Every model is refitted for each forecast."
    assert "refitted every 22 days" in refit_sentence([daily, monthly])
    assert "The rest are" in refit_sentence([daily, monthly])


def test_the_workbooks_daily_figures_give_the_same_counts():
    result = sample_run()[1]
    daily = tables(backtests.section(result))["Daily P&L and VaR at 99%"]
    figures = np.array([row[1:] for row in daily.rows])
    counts = (-figures[:, :1] > figures[:, 1:]).sum(axis=0).tolist()
    assert counts == [b.exceptions for b in result.backtests if b.confidence == 0.99]


def test_no_explanation_of_an_exception_is_left_out():
    result = sample_run()[1]
    words = {b.date: f"Cause of {b.date}" for one in result.backtests for b in one.breaches}
    result = result.with_report(result.settings.report.replace(explanations=words))
    printed = [t.rows[: t.printed_rows] for t in tables(backtests.section(result)).values()]
    assert set(words.values()) <= {row[-1] for rows in printed for row in rows}


@pytest.mark.parametrize("language", ["en", "zh"])
def test_reported_var_is_a_chapter_apart(language):
    result = sample_run()[1]
    assert backtests_reported.section(result) is None
    series = reported_series()
    both = backtest_reported(replace(series, hypothetical=series.actual), 0.99)[0]
    with_reported = result.model_copy(update={"reported": both})
    with speaking(language):
        assert tables(backtests.section(with_reported)) == tables(backtests.section(result))
        assert len(backtests_reported.verdicts(with_reported)) == 2
        for table in tables(backtests_reported.section(with_reported)).values():
            assert {len(row) for row in table.rows} == {len(table.columns)}


def test_a_history_too_short_to_test_is_never_shown_as_no_exceptions():
    reason = Message.verbatim("Too short.")
    untested = Backtest(series="portfolio", model="gjr-fhs", confidence=0.99, reason=reason)
    result = sample_run()[1].model_copy(update={"backtests": (untested,), "leagues": ()})
    assert backtests.backtest_chart(result) is None
    assert backtests.verdict(result).level == "warning"
    (row,) = tables(backtests.section(result))["Every model at every confidence"].rows
    assert set(row[3:]) == {Missing("Too short.")}
