"""What a previewed file was read as, in a sentence and in a table."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import cast

from engine.holdings import Holdings
from engine.i18n import _
from engine.intake.preview import Preview
from engine.market import Dated, MacroSeries, PriceSeries, RateSeries, ReportedSeries
from reports.content.blocks import Cell, Column, Level, Table
from reports.content.inputs import holdings_table, rates_table, series_table, stated_total


@dataclass(frozen=True)
class Outcome:
    """Made off the window's thread, since a table may have thousands of rows."""

    preview: Preview
    level: Level
    summary: str
    table: Table


def outcome_of(preview: Preview) -> Outcome:
    content = preview.content
    if content is None:
        error = preview.findings[0]
        where = error.replace(file=None).place
        return Outcome(
            preview,
            "bad",
            f"{where}: {error.message}" if where else str(error.message),
            Table("", (), ()),
        )
    if isinstance(content, Holdings):
        summary, table = holdings_summary(content), holdings_table(content)
    elif isinstance(content, ReportedSeries | MacroSeries):
        summary, table = series_summary([content]), _values_table(content)
    elif preview.file.role == "prices":
        summary, table = series_summary(content), series_table(cast(Sequence[PriceSeries], content))
    else:
        summary, table = series_summary(content), rates_table(cast(Sequence[RateSeries], content))
    if warnings := sum(finding.severity == "warning" for finding in preview.findings):
        summary = _("{summary} Warnings below: {count:,}.", summary=summary, count=warnings)
    return Outcome(preview, "warning" if warnings else "good", summary, table)


def holdings_summary(holdings: Holdings) -> str:
    parts = [_("Positions: {count:,}.", count=len(holdings.positions))]
    if (total := stated_total(holdings)) is not None:
        parts.append(_("Market value: {total:,.2f}.", total=total))
    if holdings.as_of:
        parts.append(_("Dated {date}.", date=holdings.as_of))
    if holdings.nav:
        parts.append(_("NAV: {nav:,.2f}.", nav=holdings.nav))
    return " ".join(parts)


def span_of(series: Sequence[Dated]) -> str:
    dated = [one.dates for one in series if len(one.dates)]
    if not dated:
        return ""
    first, last = min(days[0] for days in dated), max(days[-1] for days in dated)
    return _("{first} to {last}", first=str(first), last=str(last))


def series_summary(series: Sequence[Dated]) -> str:
    return _("Series: {count:,}, from {span}.", count=len(series), span=span_of(series))


def _values_table(series: ReportedSeries | MacroSeries) -> Table:
    if isinstance(series, MacroSeries):
        named = {series.id: series.values}
    else:
        pairs = (
            (_("VaR"), series.var),
            (_("Actual P&L"), series.actual),
            (_("Hypothetical P&L"), series.hypothetical),
        )
        named = {title: values for title, values in pairs if values is not None}
    columns = [Column(_("Date"), "date"), *(Column(title, "number") for title in named)]
    cells: list[list[Cell]] = [
        [v if v == v else None for v in values.tolist()] for values in named.values()
    ]
    return Table("", columns, list(zip(series.dates.tolist(), *cells, strict=True)))
