"""What the officer decided about doubtful data, and how much of the portfolio VaR covers."""

from collections.abc import Sequence

from engine.i18n import _
from engine.quality.settings import Decision
from engine.result import RunResult
from reports.content.blocks import Block, Cell, Column, Notice, Section, Table

_PRINTED_ROWS = 500


def section(result: RunResult) -> Section | None:
    return Section(_("Data decisions"), blocks(result)) if result.settings.data.decisions else None


def blocks(result: RunResult) -> list[Block]:
    left_out = sum(not position.covered for position in result.positions)
    if result.coverage < 1:
        text = _(
            "VaR covers {share:.2%} of the portfolio. Positions left out of it: {count:,}.",
            # 99.999% must not read as all of it.
            share=min(result.coverage, 0.9999),
            count=left_out,
        )
        found: list[Block] = [Notice("warning", text)]
    else:
        found = [Notice("good", _("VaR covers 100% of the portfolio."))]
    if decisions := result.settings.data.decisions:
        found.append(decisions_table(decisions))
    return found


def decisions_table(decisions: Sequence[Decision]) -> Table:
    columns = (
        Column(_("Instrument")),
        Column(_("Date"), "date"),
        Column(_("Finding")),
        Column(_("Decision")),
        Column(_("Reason")),
    )
    rows: list[Sequence[Cell]] = [
        (
            each.instrument or _("All"),
            each.date,
            finding_title(each.code) if each.code else None,
            decision_text(each),
            each.note,
        )
        for each in decisions
    ]
    return Table(_("Decisions"), columns, rows, printed_rows=_PRINTED_ROWS)


def finding_title(code: str) -> str:
    """A few words for a kind of finding; its code where there are none."""
    titles = {
        "corporate-action": _("Likely corporate action"),
        "unadjusted": _("Unadjusted prices"),
        "large-move": _("Very large move"),
        "spike": _("Spike that reverses"),
        "many-jumps": _("Many implausible moves"),
        "price-not-positive": _("Price of zero or less"),
        "unreadable-price": _("Unreadable price"),
        "conflicting-dates": _("Two prices for one day"),
        "series-conflict": _("Sources disagree"),
        "stale-prices": _("Stale prices"),
        "short-series": _("Short history"),
        "old-price": _("Old last price"),
        "not-daily": _("Prices are not daily"),
        "calendar-differs": _("Calendar differs"),
        "no-prices": _("No prices"),
        "id-ambiguous": _("Ambiguous code"),
        "price-needed": _("No price of its own"),
        "id-shared": _("One code, two names"),
        "value-mismatch": _("Value at odds with quantity × price"),
        "total-differs": _("Printed total differs"),
        "holdings-date": _("Date of the holdings"),
        "series-kind": _("Yield or income"),
        "rate-implausible": _("Implausible exchange rate"),
        "rate-not-positive": _("Rate of zero or less"),
        "rate-spike": _("Jump in an exchange rate"),
        "unit-inferred": _("Unit of the amounts"),
        "unit-unknown": _("Unit of the amounts"),
        "side-guessed": _("Long or short"),
        "column-guessed": _("Role of a column"),
        "column-ambiguous": _("Role of a column"),
        "currency-unstated": _("Currency"),
        "value-currency": _("Currency of the values"),
        "fund-currency": _("Currency of the values"),
        "rate-direction": _("Direction of a rate"),
    }
    return titles.get(code, code)


def decision_text(decision: Decision) -> str:
    if decision.action == "accept":
        return _("Accepted as it is.")
    if decision.action == "exclude":
        return _("Left out of VaR.")
    if decision.action == "proxy":
        return _("Moves with the proxy {series}.", series=decision.series)
    if decision.action == "link":
        return _("Its prices are the series {series}.", series=decision.series)
    return _adjustment_text(decision.code, decision.value)


def _adjustment_text(code: str | None, value: float | None) -> str:
    if code == "value-mismatch":
        return _("It is valued at quantity × price instead.")
    if code == "rate-implausible":
        return _("The rates are inverted or rescaled.")
    if code in ("corporate-action", "large-move"):
        if value is None:
            return _("The jump is taken out, so that day's return is zero.")
        return _("Adjusted for {ratio:.6g} new shares per old one.", ratio=value)
    if value is not None:
        return _("The price is set to {price:.10g}.", price=value)
    several = code in ("price-not-positive", "rate-not-positive")
    return _("Those days are left out.") if several else _("The day is left out.")
