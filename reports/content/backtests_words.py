"""What a backtest comes to, in words."""

from collections.abc import Iterable
from typing import NamedTuple

from engine.backtest.record import tail_rate
from engine.backtest.results import (
    LEAST_TO_PASS,
    SUPERVISORY_DAYS,
    Backtest,
    Direction,
    Verdict,
    Zone,
)
from engine.backtest.zones import zone_of
from engine.i18n import Message, _, current_language, msg
from engine.models.registry import model_title
from reports.content.blocks import Level, Missing, Notice, Status
from reports.content.formats import level_text

_GRAVITY: tuple[Level, ...] = ("good", "neutral", "warning", "bad")
_ZONES: dict[Zone, tuple[Level, Message]] = {
    "green": ("good", msg("Green zone")),
    "amber": ("warning", msg("Amber zone")),
    "red": ("bad", msg("Red zone")),
}
_REPORTED = {
    "actual": msg("Reported VaR against actual P&L"),
    "hypothetical": msg("Reported VaR against hypothetical P&L"),
}


class Wording(NamedTuple):
    title: Message
    question: Message


#: By the tests' names in `results.json`.
TESTS = {
    "traffic_light": Wording(
        msg("Traffic light"), msg("Is the count of exceptions in the Basel green zone?")
    ),
    "kupiec": Wording(msg("Kupiec"), msg("Are there as many exceptions as there should be?")),
    "kupiec_two_sided": Wording(
        msg("Kupiec, two-sided region"), msg("The same, by the region of the money-fund paper.")
    ),
    "binomial": Wording(msg("Exact binomial"), msg("The same, with no approximation.")),
    "independence": Wording(
        msg("Independence"), msg("Is an exception no likelier on the day after another?")
    ),
    "conditional_coverage": Wording(
        msg("Conditional coverage"), msg("Are exceptions both right in number and independent?")
    ),
    "time_until_first_failure": Wording(
        msg("Time until first failure"), msg("Did the first exception come after a usual wait?")
    ),
    "time_between_failures": Wording(
        msg("Time between failures"), msg("Are the count and all the waits as they should be?")
    ),
    "duration": Wording(
        msg("Duration test"), msg("Is an exception as likely after a long calm as a short one?")
    ),
    "dynamic_quantile": Wording(
        msg("Dynamic quantile"), msg("Do past exceptions and the VaR give no hint of the next?")
    ),
    "acerbi_szekely_conditional": Wording(
        msg("Acerbi-Székely, conditional"), msg("Were the losses beyond VaR no worse than ES?")
    ),
    "acerbi_szekely_unconditional": Wording(
        msg("Acerbi-Székely, unconditional"),
        msg("Does ES cover both the number and the size of those losses?"),
    ),
    "mcneil_frey": Wording(
        msg("McNeil-Frey"), msg("Were those losses no worse than ES, allowing for volatility?")
    ),
    "berkowitz": Wording(msg("Berkowitz"), msg("Was the whole forecast distribution right?")),
}


def subject_of(backtest: Backtest) -> str:
    """The model's title, or which reported figures were tested."""
    if backtest.model == "reported":
        return str(_REPORTED[backtest.series])
    return str(model_title(backtest.model))


def verdict_status(verdict: Verdict, direction: Direction | None = None) -> Status:
    if verdict == "pass":
        return Status("good", _("Pass"))
    if verdict == "insufficient":
        return Status("neutral", _("Too little data"))
    if direction == "too_few":
        return Status("warning", _("Fail: too few"))
    return Status("bad", _("Fail: too many") if direction else _("Fail"))


def outcome_cell(backtest: Backtest, name: str) -> Status | Missing:
    if name not in backtest.tests:
        return Missing(str(backtest.reason))
    return verdict_status(backtest.tests[name].verdict, backtest.tests[name].direction)


def zone_status(zone: Zone) -> Status:
    level, title = _ZONES[zone]
    return Status(level, str(title))


def zone_cell(backtest: Backtest) -> Status | Missing:
    """The traffic light. A green that rests on a few days, or on a doubt, is not shown as good."""
    if backtest.zone is None:
        return Missing(str(backtest.reason))
    status = zone_status(backtest.zone)
    if backtest.zone == "green" and backtest.observations < LEAST_TO_PASS:
        return verdict_status("insufficient")
    if backtest.caution:
        return Status(_gravest(status.level, "warning"), _("{zone}, in doubt", zone=status.label))
    return status


def recent_zone(backtest: Backtest) -> Zone:
    """The zone of the last 250 days, or of all the days if there are fewer."""
    days = min(backtest.observations, SUPERVISORY_DAYS)
    return zone_of(days, backtest.recent_exceptions(), tail_rate(backtest.confidence))


def verdict_on(backtest: Backtest) -> Notice:
    """The zone, the count and the two coverage tests, at the level of the gravest of them."""
    subject, zone = subject_of(backtest), zone_cell(backtest)
    if isinstance(zone, Missing):
        text = _("{subject} has no backtest verdict. {reason}", subject=subject, reason=zone.reason)
        return Notice("warning", text)
    count = _(
        "{subject} at {level}. {zone}: exceptions on {count:,} of {days:,} days, against "
        "{expected:,.1f} expected.",
        subject=subject,
        level=level_text(backtest.confidence),
        zone=zone.label,
        count=backtest.exceptions,
        days=backtest.observations,
        expected=backtest.expected,
    )
    parts = [Notice(zone.level, count), *_on_coverage(backtest), *_on_length(backtest)]
    if backtest.caution:
        parts.insert(1, Notice("warning", str(backtest.caution)))
    return Notice(_gravest(*(p.level for p in parts)), sentences(p.text for p in parts))


def sentences(texts: Iterable[object]) -> str:
    """The texts that are not empty, as one paragraph."""
    return ("" if current_language() == "zh" else " ").join(str(text) for text in texts if text)


def _gravest(*levels: Level) -> Level:
    return max(levels, key=_GRAVITY.index)


def _on_coverage(backtest: Backtest) -> list[Notice]:
    kupiec = backtest.tests["kupiec"]
    if kupiec.direction == "too_many":
        text = _("That is too many by Kupiec's test: the VaR understates the risk.")
    elif kupiec.direction == "too_few":
        text = _("That is too few by Kupiec's test: the VaR may overstate the risk.")
    elif backtest.covers == "fail":
        text = _("Kupiec's test accepts the count, but with their timing the exceptions fail.")
    elif backtest.covers == "pass":
        return [Notice("good", _("Kupiec's test and conditional coverage both pass."))]
    else:
        return []
    return [Notice("warning", sentences([text, kupiec.direction and kupiec.reason]))]


def _on_length(backtest: Backtest) -> list[Notice]:
    if backtest.horizon > 1 or backtest.observations == SUPERVISORY_DAYS:
        return []
    if backtest.observations < SUPERVISORY_DAYS:
        return [Notice("warning", _("Supervisors ask for 250 days."))]
    zone = zone_status(recent_zone(backtest))
    count = backtest.recent_exceptions()
    text = _("Exceptions in the last 250 days: {count:,} ({zone}).", count=count, zone=zone.label)
    return [Notice(zone.level, text)]
