"""Are we inside the rules: the chosen regime, and the house limits."""

from collections.abc import Sequence

from engine.i18n import _
from engine.regulation.regimes import TITLES
from engine.regulation.results import Capital, Check, Multiplier, RuleResult, Standing
from engine.result import RunResult
from reports.content.blocks import (
    Amount,
    Block,
    Cell,
    Column,
    Heading,
    Missing,
    Notice,
    Paragraph,
    Section,
    Status,
    Table,
    Tile,
    Tiles,
)
from reports.content.formats import cell_text, days_text, level_text, money

#: Page one has room for this many alerts of one kind. The rest are counted.
_MOST_ALERTS = 3


def section(result: RunResult) -> Section | None:
    return None if result.rules is None else Section(_("Rules and limits"), blocks(result))


def blocks(result: RunResult) -> list[Block]:
    if (rules := result.rules) is None:
        return []
    found: list[Block] = [verdict(rules)]
    if rules.regime != "none":
        found += [Heading(str(TITLES[rules.regime])), Tiles(_tiles(result, rules))]
        if rules.capital is not None and rules.multiplier is not None:
            found.append(_capital_table(rules.capital, rules.multiplier))
        found += [_checks_table(_("Checks"), rules.checks), Paragraph(_about(result, rules))]
    if rules.limits:
        found.append(_checks_table(_("House limits"), rules.limits))
    return found


def verdict(rules: RuleResult) -> Notice:
    standings = [check.standing for check in rules.checks + rules.limits]
    if standings.count("within") == len(standings):
        return Notice("good", _("Every figure that was checked is within its limit."))
    text = _(
        "Breached: {breach}. At a warning level: {warning}. Not checked: {unknown}. "
        "Within limits: {within}.",
        **{each: standings.count(each) for each in ("breach", "warning", "unknown", "within")},
    )
    return Notice("bad" if rules.breached else "warning", text)


def tile(result: RunResult) -> Tile | None:
    """The gravest standing among all checks, to stand beside the leading figures."""
    if (rules := result.rules) is None:
        return None
    checks = rules.checks + rules.limits
    order = ("breach", "warning", "unknown", "within")
    gravest = min(checks, key=lambda check: order.index(check.standing))
    note = (
        _("Checks: {count}", count=len(checks)) if gravest.standing == "within" else gravest.title
    )
    return Tile(_("Rules and limits"), status_of(gravest.standing), str(note))


def alerts(result: RunResult) -> list[Notice]:
    """Breaches, then warnings, then checks that could not be made."""
    if (rules := result.rules) is None:
        return []
    checks = [(str(TITLES[rules.regime]), check) for check in rules.checks]
    checks += [(_("House limit"), check) for check in rules.limits]
    notices = []
    for standing in ("breach", "warning", "unknown"):
        wanted = [(rule, check) for rule, check in checks if check.standing == standing]
        level = status_of(standing).level
        notices += [
            Notice(level, _alert(rule, check, result.base_currency))
            for rule, check in wanted[:_MOST_ALERTS]
        ]
        if more := len(wanted[_MOST_ALERTS:]):
            text = _("More of this kind in the chapter “Rules and limits”: {count}.", count=more)
            notices.append(Notice(level, text))
    if rules.regime == "basel" and rules.capital is None:
        text = _("Basel 2.5 capital has no figure. {reason}", reason=rules.reason)
        notices.append(Notice("warning", text))
    return notices


def status_of(standing: Standing) -> Status:
    return {
        "within": Status("good", _("Within")),
        "warning": Status("warning", _("Warning")),
        "breach": Status("bad", _("Breach")),
        "unknown": Status("warning", _("Not checked")),
    }[standing]


def _alert(rule: str, check: Check, currency: str) -> str:
    def text(value: float) -> str:
        return money(value, currency) if check.unit == "money" else cell_text(_amount(value, check))

    named = {"rule": rule, "title": check.title}
    if check.standing == "unknown" or check.value is None:
        return _("Not checked. {rule}: {title}. {note}", note=check.note or "", **named)
    figures = {"value": text(check.value), "limit": text(check.limit), **named}
    if check.at_least:
        return _("Breach. {rule}: {title}: {value}, where {limit} are required.", **figures)
    if check.standing == "warning":
        return _("Near a limit. {rule}: {title}: {value}, against a limit of {limit}.", **figures)
    breach = _("Breach. {rule}: {title}: {value}, above the limit of {limit}.", **figures)
    return _("{first} {second}", first=breach, second=check.note) if check.note else breach


def _amount(value: float, check: Check) -> Amount:
    if check.unit == "money":
        return Amount(value, "money")
    if check.unit == "share":
        return Amount(value, "percent", 3 if check.code == "absolute-var" else 2)
    return Amount(value, "integer") if check.unit == "count" else Amount(value, "number", 2)


def _checks_table(title: str, checks: Sequence[Check]) -> Table:
    columns = [
        Column(_("Check")),
        Column(_("Figure"), "number"),
        Column(_("Limit"), "number", help=_("The most allowed; for the history, the least.")),
        Column(_("Warning from"), "number", help=_("The level at which the report warns.")),
        Column(_("Used"), "percent", 0, _("The figure as a share of its limit.")),
        Column(_("Status")),
        Column(_("Note")),
    ]
    rows = [_check_row(check) for check in checks]
    kept = len(columns) if any(row[-1] for row in rows) else -1
    return Table(title, columns[:kept], [row[:kept] for row in rows])


def _check_row(check: Check) -> list[Cell]:
    known = check.value is not None
    return [
        str(check.title),
        Missing(str(check.note)) if check.value is None else _amount(check.value, check),
        _amount(check.limit, check),
        None if check.warning is None else _amount(check.warning, check),
        None if check.value is None or check.at_least else check.value / check.limit,
        status_of(check.standing),
        str(check.note) if check.note and known else None,
    ]


def _tiles(result: RunResult, rules: RuleResult) -> list[Tile]:
    def amount(value: float | None) -> Cell:
        if value is None:
            return Missing(str(rules.reason or ""))
        return Amount(value, "money", currency=result.base_currency)

    level = {"confidence": level_text(rules.confidence or 0), "days": days_text(rules.horizon or 0)}
    about = _("The official model's figure at the regime's confidence and horizon.")
    if rules.regime == "frtb":
        note = _("Without stress calibration or liquidity horizons")
        tiles = [Tile(_("ES, {confidence}, {days}", **level), amount(rules.figure), note, about)]
    else:
        tiles = [Tile(_("VaR, {confidence}, {days}", **level), amount(rules.figure), help=about)]
    if rules.reference_var is not None:
        about = _("The VaR of the whole NAV in the reference portfolio, by the same model.")
        tiles.append(Tile(_("Reference portfolio's VaR"), amount(rules.reference_var), help=about))
    if rules.regime in ("ucits", "sec") and rules.net_value is not None:
        label = _("NAV") if result.nav is not None else _("Market value, in place of NAV")
        tiles.append(Tile(label, amount(rules.net_value)))
    if rules.multiplier is not None:
        tiles.append(_multiplier_tile(rules.multiplier))
    if rules.regime == "basel":
        capital = rules.capital
        label = _("Capital (indicative)") if capital and capital.indicative else _("Capital")
        about = _("The charge for VaR plus the charge for stressed VaR.")
        tiles.append(Tile(label, amount(capital.total if capital else None), help=about))
    return tiles


def _multiplier_tile(multiplier: Multiplier) -> Tile:
    count = multiplier.count
    return Tile(
        _("Multiplier (indicative)") if multiplier.indicative else _("Multiplier"),
        Amount(multiplier.value, "number", 2),
        _(
            "Exceptions: {count:,} in {days:,} days",
            count=count.exceptions,
            days=count.observations,
        ),
        _("It rises with the exceptions at 99%. It is indicative unless they are of reported VaR."),
    )


def _capital_table(capital: Capital, multiplier: Multiplier) -> Table:
    columns = (
        Column(_("Part")),
        Column(_("Latest"), "money", help=_("Today's figure at 99% over 10 days.")),
        Column(_("60-day mean"), "money"),
        Column(_("Multiplier"), "number"),
        Column(_("Charge"), "money", help=_("The greater of the latest and multiplier × mean.")),
    )
    stressed = capital.stressed_var
    rows = [
        (_("VaR"), capital.var, capital.mean_var, multiplier.value, capital.var_charge),
        (_("Stressed VaR"), stressed, stressed, multiplier.value, capital.stressed_charge),
    ]
    if capital.mean_is_reported:
        source = _("The mean VaR is that of the last 60 reported one-day figures, times √10.")
    else:
        source = _(
            "The mean VaR is that of today's portfolio recomputed on each of the last {days} days, "
            "for one day, times √10.",
            days=capital.mean_days,
        )
    stress = _("Stressed VaR is that of today's portfolio, so its mean equals the latest figure.")
    total = (_("Total"), None, None, None, capital.total)
    return Table(
        _("Capital"), columns, rows, total, _("{first} {second}", first=source, second=stress)
    )


def _about(result: RunResult, rules: RuleResult) -> str:
    about = {
        "basel": _("The charges for specific risk and incremental risk are not included."),
        "frtb": _(
            "The profit and loss attribution test and non-modellable risks are not included."
        ),
        "ucits": _(
            "Absolute VaR is limited to 20% of NAV at 99% over 20 days, rescaled for other "
            "parameters. Relative VaR is limited to twice the reference portfolio's."
        ),
        "sec": _("VaR is limited to 20% of net assets, or to 200% of the reference portfolio's."),
    }[rules.regime]
    weights = result.settings.rules.reference
    if weights and rules.regime in ("ucits", "sec"):
        whole = sum(weights.values())
        parts = ", ".join(f"{id_} {weight / whole:.1%}" for id_, weight in weights.items())
        reference = _("The reference portfolio is {parts}.", parts=parts)
        about = _("{first} {second}", first=about, second=reference)
    caveat = _("These are figures under the rule's name, and no statement of compliance.")
    return _("{first} {second}", first=about, second=caveat)
