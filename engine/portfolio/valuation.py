"""From matched holdings and prices to the valued book and its scenario P&L."""

from collections.abc import Sequence

from engine.findings import Finding, InputError, refusal
from engine.i18n import msg
from engine.portfolio.book import Book, ValuedPosition
from engine.portfolio.currencies import Currencies, base_currency, major
from engine.portfolio.history import LEAST_DAYS, common_history
from engine.portfolio.moves import Market, legs_of
from engine.portfolio.pricing import Context, Line
from engine.portfolio.wording import some_of
from engine.quality.prepared import Prepared
from engine.settings import Settings
from engine.values import read_only

#: A NAV further than this from the positions' total suggests that some are missing or misread.
_NAV_TOLERANCE = 0.1


def build_book(prepared: Prepared, settings: Settings, least_days: int = LEAST_DAYS) -> Book:
    """Value every position, and replay today's exposures over the days that all have prices for.

    Raises `InputError` with every line that cannot be valued, or for under `least_days` returns.
    """
    base, findings = base_currency(prepared, settings.base_currency)
    context = _context(prepared, settings, Currencies(prepared.rates, base, prepared.as_of))
    lines = [
        Line(position, prepared.drivers[i], prepared.own_close[i], i in prepared.proxied, context)
        for i, position in enumerate(prepared.holdings.positions)
    ]
    positions, unvalued = _value(lines, prepared.excluded)
    gross = sum(abs(position.exposure) for position in positions if position.covered)
    if not gross:
        raise refusal(
            "nothing-at-risk",
            msg("No position carries market risk: all are cash, empty or excluded."),
            msg("Check the holdings, and the positions that were excluded."),
            file=context.file,
        )
    legs = legs_of(positions, prepared)
    estimate = settings.analysis.late_listings == "estimate"
    market = Market.behind(legs, context.currencies, estimate)
    dates, position_pnl, noted = common_history(legs, market, least_days)
    findings += [finding for line in lines for finding in line.findings]
    findings += _method_findings(lines, positions) + _currency_findings(lines, positions, context)
    findings += _nav_findings(positions, context) + noted
    return Book(
        as_of=prepared.as_of,
        base_currency=base,
        positions=tuple(positions),
        dates=read_only(dates),
        position_pnl=read_only(position_pnl),
        gross=gross,
        nav=context.nav,
        coverage=_coverage(positions, unvalued),
        findings=tuple(findings),
    )


def _context(prepared: Prepared, settings: Settings, currencies: Currencies) -> Context:
    holdings = prepared.holdings
    currency = holdings.currency or currencies.base
    nav = settings.nav
    if nav is None and holdings.nav is not None:
        nav = holdings.nav * currencies.spot(currency)
    return Context(currencies, currency, nav, holdings.file)


def _value(lines: Sequence[Line], excluded: frozenset[int]) -> tuple[list[ValuedPosition], int]:
    """The positions, and how many excluded ones have no known value."""
    positions: list[ValuedPosition] = []
    errors: dict[object, Finding] = {}
    unvalued = 0
    for index, line in enumerate(lines):
        try:
            positions.append(line.value(covered=index not in excluded))
        except InputError as error:
            cause = error.findings[0]
            place = {
                "file": line.context.file,
                "row": line.position.row,
                "instrument": line.position.id,
            }
            if index not in excluded:
                errors.setdefault(cause.message, cause if cause.file else cause.replace(**place))
                continue
            unvalued += 1
            positions.append(line.described(0.0, 0.0, covered=False))
            message = msg(
                "{cause} The excluded position {id} shows a value of 0, and counts as one of "
                "average size in the share that VaR covers.",
                cause=cause.message,
                id=line.position.id,
            )
            line.findings.append(
                cause.replace(code="unvalued", severity="warning", message=message, **place)
            )
    if errors:
        raise InputError(*errors.values())
    return positions, unvalued


def _coverage(positions: Sequence[ValuedPosition], unvalued: int) -> float:
    sizes = [max(abs(position.exposure), abs(position.market_value)) for position in positions]
    covered = sum(size for size, position in zip(sizes, positions, strict=True) if position.covered)
    return covered / sum(sizes) * (1 - unvalued / len(positions))


def _method_findings(lines: Sequence[Line], positions: Sequence[ValuedPosition]) -> list[Finding]:
    findings = []
    if adjusted := [line.position.id for line in lines if line.valued_at_adjusted_price]:
        findings.append(
            Finding(
                code="valued-at-adjusted-price",
                severity="warning",
                message=msg(
                    "Only an adjusted price could value {names}. It may be far from the traded "
                    "price.",
                    names=some_of(adjusted),
                ),
                remedy=msg("State the market values in the holdings, or supply the raw closes."),
            )
        )
    if options := [each.id for each in positions if each.kind == "option" and each.covered]:
        findings.append(
            Finding(
                code="option-curvature",
                severity="warning",
                message=msg(
                    "The options {names} move in a straight line with their delta. Curvature "
                    "(gamma) and changes in volatility (vega) are left out.",
                    names=some_of(options),
                ),
                remedy=msg("Expect larger losses than shown on sold options in a large move."),
            )
        )
    by_yield = [
        line.position.id
        for line, position in zip(lines, positions, strict=True)
        if position.driver is not None and line.driver and line.driver.kind == "yield"
    ]
    if by_yield:
        cause = msg(
            "{names} move by modified duration times the change in a yield. Convexity, accrued "
            "interest and any credit spread outside that yield are left out.",
            names=some_of(by_yield),
        )
        findings.append(Finding(code="bond-by-duration", severity="info", message=cause))
    return findings


def _currency_findings(
    lines: Sequence[Line], positions: Sequence[ValuedPosition], context: Context
) -> list[Finding]:
    currencies = context.currencies
    held = {major(each.currency) for each in positions if currencies.knows(each.currency)}
    findings = [
        Finding(
            code="rate-used",
            severity="info",
            message=msg(
                "Positions in {currency} are valued at 1 {currency} = {rate:.6g} {base}.",
                currency=currency,
                rate=currencies.spot(currency),
                base=currencies.base,
            ),
        )
        for currency in sorted(held - {currencies.base})
    ]
    unnamed = [
        line.position.id
        for line in lines
        if line.currency == context.currency
        and not (line.position.currency or (line.driver and line.driver.currency))
    ]
    if unnamed and len(held) > 1:
        findings.append(
            Finding(
                code="currency-assumed",
                severity="warning",
                message=msg(
                    "No currency is stated for {names}. {currency} was taken.",
                    names=some_of(unnamed),
                    currency=context.currency,
                ),
                remedy=msg("Fill in the currency of every position."),
                file=context.file,
            )
        )
    return findings


def _nav_findings(positions: Sequence[ValuedPosition], context: Context) -> list[Finding]:
    total = sum(position.market_value for position in positions)
    if context.nav is None or abs(total - context.nav) <= _NAV_TOLERANCE * abs(context.nav):
        return []
    cause = msg(
        "The positions add up to {total:,.0f}, but the NAV is {nav:,.0f}.",
        total=total,
        nav=context.nav,
    )
    remedy = msg("Check the NAV and its unit, and that no position is missing from the holdings.")
    return [Finding(code="nav-differs", severity="warning", message=cause, remedy=remedy)]
