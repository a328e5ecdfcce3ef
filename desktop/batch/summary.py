"""The batch on one sheet. Nothing is totalled, since VaR does not add up across funds."""

from collections.abc import Sequence
from dataclasses import replace

from desktop.batch.outcome import Outcome
from desktop.workspace.content import basis_text
from engine.i18n import _
from reports.content.backtests_words import zone_cell
from reports.content.blocks import Cell, Column, Missing, Status, Table
from reports.content.rules import status_of

_MOST_FINDINGS = 3
_PRINTED_COLUMNS = (0, 1, 2, 3, 5, 9, 10)


def summary_table(outcomes: Sequence[Outcome]) -> Table:
    columns = [
        Column(_("Fund")),
        Column(_("Status")),
        Column(_("As-of date"), "date"),
        Column(_("Currency")),
        Column(_("Market value"), "money"),
        Column(_("VaR"), "money", help=_("The official model's headline figure.")),
        Column(_("ES"), "money"),
        Column(_("Basis")),
        Column(_("Share covered"), "percent"),
        Column(_("Backtest")),
        Column(_("Limits")),
        Column(_("Run")),
        Column(_("What needs attention?")),
    ]
    reported = sum(outcome.risk is not None for outcome in outcomes)
    title = _("Funds with a report: {done:,} of {count:,}", done=reported, count=len(outcomes))
    return Table(title, columns, [_row(outcome) for outcome in outcomes])


def brief_table(outcomes: Sequence[Outcome]) -> Table:
    """The columns that fit a terminal."""
    table = summary_table(outcomes)
    columns = [table.columns[index] for index in _PRINTED_COLUMNS]
    rows = [[row[index] for index in _PRINTED_COLUMNS] for row in table.rows]
    return replace(table, columns=columns, rows=rows)


def _row(outcome: Outcome) -> list[Cell]:
    risk = outcome.risk
    if risk is None:
        return [outcome.fund, _status(outcome), *[None] * 10, _attention(outcome)]
    return [
        outcome.fund,
        _status(outcome),
        outcome.as_of,
        outcome.base_currency,
        outcome.market_value,
        *(Missing(str(risk.reason)) if value is None else value for value in (risk.var, risk.es)),
        basis_text(risk),
        outcome.coverage,
        zone_cell(outcome.backtest) if outcome.backtest else None,
        _limits(outcome),
        outcome.run_id,
        _attention(outcome),
    ]


def _status(outcome: Outcome) -> Status:
    return {
        "done": Status("good", _("Report written")),
        "unchanged": Status("good", _("Already signed")),
        "refused": Status("bad", _("No report: bad input")),
        "failed": Status("bad", _("No report: failed")),
    }[outcome.status]


def _limits(outcome: Outcome) -> Status:
    if outcome.limits is None:
        return Status("neutral", _("None set"))
    return status_of(outcome.limits)


def _attention(outcome: Outcome) -> str | None:
    shown = outcome.findings[:_MOST_FINDINGS]
    lines = [str(finding if outcome.risk is None else finding.message) for finding in shown]
    if len(outcome.findings) > len(shown):
        lines.append(_("There are {count:,} in all.", count=len(outcome.findings)))
    return "\n".join(lines) or None
