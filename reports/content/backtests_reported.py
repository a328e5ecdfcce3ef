"""The backtest of the VaR that was really reported, apart from that of today's portfolio."""

from engine.i18n import _
from engine.result import RunResult
from reports.content.backtests import evidence
from reports.content.backtests_tables import daily_table
from reports.content.backtests_words import subject_of, verdict_on
from reports.content.blocks import Block, Heading, Notice, Paragraph, Section


def verdicts(result: RunResult) -> list[Notice]:
    """One for each kind of P&L in the file of reported VaR."""
    return [verdict_on(one.backtest) for one in result.reported]


def introduction() -> str:
    return _(
        "This tests the VaR that was really reported for each day against that day's P&L. Actual "
        "P&L is what the books show; hypothetical P&L holds the previous day's positions fixed. "
        "A day that lacks either figure counts as an exception."
    )


def section(result: RunResult) -> Section | None:
    if not result.reported:
        return None
    blocks: list[Block] = [Paragraph(introduction())]
    for backtest in (one.backtest for one in result.reported):
        blocks += [Heading(subject_of(backtest)), verdict_on(backtest)]
        blocks += evidence(backtest, result)
        title = _("{subject}: each day's P&L and VaR", subject=subject_of(backtest))
        blocks.append(daily_table([backtest], title))
    return Section(_("Reported VaR"), blocks)
