"""The backtest of today's portfolio, held fixed over the past."""

from collections.abc import Iterator
from dataclasses import replace

from engine.backtest.results import Backtest, League
from engine.i18n import _
from engine.result import RunResult
from reports.content import backtests_tables as tables
from reports.content.backtests_charts import pnl_chart, rolling_chart
from reports.content.backtests_words import sentences, verdict_on, zone_cell
from reports.content.blocks import Block, Chart, Column, Heading, Notice, Paragraph, Section, Table
from reports.content.formats import level_text

__all__ = ["backtest_chart", "official_backtest", "section", "verdict", "zone_cell"]


def official_backtest(result: RunResult) -> Backtest:
    """The official model's backtest at the first confidence."""
    return result.backtests[0]


def verdict(result: RunResult) -> Notice:
    """Whether the official model is passing."""
    return verdict_on(official_backtest(result))


def backtest_chart(result: RunResult) -> Chart | None:
    """None where the history is too short for any forecast."""
    backtest = official_backtest(result)
    return pnl_chart(backtest, result.base_currency) if backtest.days else None


def section(result: RunResult) -> Section:
    official = official_backtest(result)
    blocks: list[Block] = [verdict(result), Paragraph(introduction(result))]
    if official.tests:
        blocks += evidence(official, result)
    blocks += _unlisted_explanations(result)
    blocks.append(Heading(_("The models compared")))
    for number, league in enumerate(result.leagues):
        table = tables.league_table(league, result.backtests, official.model)
        blocks += [replace(table, printed_rows=0)] if number else [advice(league), table]
    blocks.append(tables.overview_table(result.backtests, _("Every model at every confidence")))
    blocks.append(tables.all_outcomes_table(result.backtests))
    if tested := [b for b in result.backtests if b.days and b.confidence == official.confidence]:
        title = _("Daily P&L and VaR at {level}", level=level_text(official.confidence))
        blocks.append(tables.daily_table(tested, title))
    return Section(_("Backtest"), blocks)


def introduction(result: RunResult) -> str:
    what = _(
        "Today's positions are held fixed over the past, and each day's one-day VaR is forecast "
        "from the days before it alone. This tests the model on today's portfolio, not the VaR "
        "that was reported at the time."
    )
    return sentences([what, tables.refit_sentence(result.backtests)])


def advice(league: League) -> Notice:
    advisory = _("The table advises; it does not change the official model.")
    return Notice("neutral", sentences([league.advice, advisory]))


def evidence(backtest: Backtest, result: RunResult) -> Iterator[Block]:
    """What stands behind the verdict on a backtest that has been tested."""
    yield tables.key_figures(backtest)
    yield pnl_chart(backtest, result.base_currency)
    if backtest.exceptions:
        yield tables.exceptions_table(backtest, result.settings.report.explanations)
        yield rolling_chart(backtest)
    yield tables.outcomes_table(backtest)


def _unlisted_explanations(result: RunResult) -> list[Table]:
    """What the officer wrote on days that only another model or confidence counts as exceptions."""
    explained = result.settings.report.explanations
    listed = (official_backtest(result), *(one.backtest for one in result.reported))
    dates = {breach.date for backtest in result.backtests for breach in backtest.breaches}
    dates -= {day.date for backtest in listed for day in backtest.days if day.exception}
    rows = [(date, explained[date]) for date in sorted(dates, reverse=True) if explained.get(date)]
    columns = (Column(_("Date"), "date"), Column(_("Explanation")))
    title = _("Explanations of exceptions under other models or confidences")
    return [Table(title, columns, rows)] if rows else []
