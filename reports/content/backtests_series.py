"""What the `backtest` command prints."""

from collections.abc import Sequence
from dataclasses import replace

from engine.backtest.results import Backtest, League
from engine.i18n import _
from reports.content import backtests_tables as tables
from reports.content.backtests_words import verdict_on
from reports.content.blocks import Block, Notice, Paragraph
from reports.content.formats import days_text

#: Beyond this, a table of tests for each backtest would bury the overview.
_MOST_IN_DETAIL = 3


def blocks(backtests: Sequence[Backtest], leagues: Sequence[League]) -> list[Block]:
    if backtests[0].model == "reported":
        return [block for backtest in backtests for block in _reported(backtest)]
    title = _("Out-of-sample backtests over {horizon}", horizon=days_text(backtests[0].horizon))
    shown: list[Block] = [
        tables.overview_table(backtests, title, with_series=True),
        Paragraph(tables.refit_sentence(backtests)),
    ]
    for league in leagues:
        table = tables.league_table(league, backtests, official=None)
        shown.append(replace(table, title=f"{league.series}: {table.title}"))
        shown.append(Notice("neutral", str(league.advice)))
    tested = [backtest for backtest in backtests if backtest.tests]
    if len(tested) > _MOST_IN_DETAIL:
        return [*shown, Paragraph(_("For every test, add --json, or choose fewer backtests."))]
    for backtest in tested:
        table = tables.outcomes_table(backtest)
        shown.append(replace(table, title=f"{backtest.series}: {table.title}"))
    return shown


def _reported(backtest: Backtest) -> list[Block]:
    exceptions = [tables.exceptions_table(backtest, None)] if backtest.exceptions else []
    return [verdict_on(backtest), tables.outcomes_table(backtest), *exceptions]
