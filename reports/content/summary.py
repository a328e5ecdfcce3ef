"""Page one: how much is at risk, whether the model passes, and what needs attention."""

from engine.i18n import _
from engine.result import RunResult
from reports.content import backtests, backtests_reported, change, risk, rules
from reports.content.blocks import Block, Heading, Notice, Paragraph, Section, Tile, Tiles
from reports.content.findings import severity_status
from reports.content.formats import level_text

_MOST_FINDINGS = 3
#: Longer commentary gets a chapter of its own, so that page one stays one page.
_SHORT_COMMENTARY = 420
_LONGEST_FINDING = 260


def section(result: RunResult, draft: bool = False) -> Section:
    alerts = rules.alerts(result)
    breaches = [alert for alert in alerts if alert.level == "bad"]
    others = [alert for alert in alerts if alert.level != "bad"]
    sentences = filter(None, (risk.headline_sentence(result), change.summary(result)))
    chart = backtests.backtest_chart(result)
    blocks: list[Block] = [
        *breaches,
        *_standing(result, draft),
        Heading(_("How much is at risk?")),
        Tiles([*risk.headline_tiles(result), backtest_tile(result)]),
        *map(Paragraph, sentences),
        Heading(_("Is the model passing?")),
        backtests.verdict(result),
        *backtests_reported.verdicts(result),
        *([chart] if chart else []),
        Heading(_("What needs attention?")),
        *_attention(result, breaches, others),
    ]
    words = result.settings.report.commentary.strip()
    if words and not _is_long(words):
        blocks += [Heading(_("Commentary")), Paragraph(words)]
    return Section(_("Summary"), blocks)


def commentary(result: RunResult) -> Section | None:
    words = result.settings.report.commentary.strip()
    return Section(_("Commentary"), [Paragraph(words)]) if _is_long(words) else None


def _is_long(words: str) -> bool:
    return len(words.encode("gb18030", "replace")) + 80 * words.count("\n") > _SHORT_COMMENTARY


def backtest_tile(result: RunResult) -> Tile:
    backtest = backtests.official_backtest(result)
    note = _(
        "Exceptions: {count:,} in {days:,} days",
        count=backtest.exceptions,
        days=backtest.observations,
    )
    return Tile(
        _("Backtest, {confidence}", confidence=level_text(backtest.confidence)),
        backtests.zone_cell(backtest),
        note if backtest.observations else "",
        _("The supervisors' traffic light for the official model's one-day forecasts."),
    )


def _standing(result: RunResult, draft: bool) -> list[Notice]:
    notices = [Notice("warning", _("This is a draft. Nobody has signed it."))] if draft else []
    if earlier := result.settings.report.supersedes:
        text = _("This report is a correction. It supersedes run {id}.", id=earlier)
        notices.append(Notice("neutral", text))
    return notices


def _attention(result: RunResult, breaches: list[Notice], alerts: list[Notice]) -> list[Notice]:
    notices = (
        [Notice("bad", _("A limit is breached: see the top of this page."))] if breaches else []
    )
    notices += alerts + warnings(result)
    return notices or [Notice("good", _("No warning was raised on the data or the models."))]


def warnings(result: RunResult) -> list[Notice]:
    """The first few. Those on models other than the official one are only counted."""
    official = (None, result.settings.official_model)
    grave = [f for f in result.findings if f.severity != "info"]
    shown = [f for f in grave if f.model in official][:_MOST_FINDINGS]
    notices = []
    if result.coverage < 1 - 1e-9:
        text = _("VaR covers {share:.2%} of the portfolio, not all of it.", share=result.coverage)
        notices.append(Notice("warning", text))
    notices += [Notice(severity_status(f).level, _brief(str(f.message))) for f in shown]
    if len(grave) > len(shown):
        text = _("Further warnings, under “Findings”: {count:,}.", count=len(grave) - len(shown))
        notices.append(Notice("warning", text))
    return notices


def _brief(text: str) -> str:
    return text if len(text) <= _LONGEST_FINDING else text[:_LONGEST_FINDING] + "…"
