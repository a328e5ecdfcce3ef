"""From inputs as read to inputs that can be calculated with.

Everything is cut at the as-of date first, so that no later value can raise or hide a finding.
"""

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.findings import Finding, InputError, by_severity, refusal
from engine.i18n import msg
from engine.inputs import Inputs
from engine.intake.identifiers import Code, code_of
from engine.market import PriceSeries
from engine.portfolio.currencies import Currencies, base_currency
from engine.progress import SILENT, Progress
from engine.quality.coverage import coverage_findings
from engine.quality.docket import Docket
from engine.quality.links import Link, link_positions, with_true_close, with_true_kind
from engine.quality.matching import Matcher
from engine.quality.prepared import Prepared
from engine.quality.rates import checked_rate, days_of, pair_of
from engine.quality.repair import bad_rows, note_unadjusted, repaired, rows_of, without
from engine.quality.stated import checked_values, currency_findings, date_findings, in_fund_currency
from engine.settings import Settings

#: Faults of one export. They get its date, so that accepting one does not accept next month's.
_OF_ONE_MONTH = ("total-differs", "row-length", "side-guessed")

_Read = dict[Code, list[Finding]]


def prepare(inputs: Inputs, settings: Settings, progress: Progress = SILENT) -> Prepared:
    """Its findings include those of `inputs`. Raises `InputError` with all that block a run."""
    prepared = examine(inputs, settings, progress)
    if errors := [finding for finding in prepared.findings if finding.severity == "error"]:
        raise InputError(*errors)
    return prepared


def examine(inputs: Inputs, settings: Settings, progress: Progress = SILENT) -> Prepared:
    """The same, with what blocks a run among the findings, for the user to decide on."""
    progress.step(0, msg("Checking the data"))
    chosen = [each.series for each in settings.data.decisions if each.series]
    as_of = settings.as_of or inputs.holdings.as_of or _last_day(inputs, chosen)
    cut = (_until(series, as_of) for series in inputs.prices)
    matcher = Matcher(inputs.holdings, (series for series in cut if len(series.dates)), chosen)
    if not matcher.by_id:
        raise _too_early(inputs, as_of)
    docket = Docket(settings.data, (each.id for each in inputs.holdings.positions), matcher.by_id)
    read = _sort_findings(inputs, as_of, docket)
    holdings = in_fund_currency(inputs.holdings, settings.base_currency, docket)
    links = link_positions(holdings, matcher, docket)
    prices = _questioned(matcher.by_id, links, read, docket, progress.part(0.05, 0.6))
    note_unadjusted(matcher.by_id, prices, docket)
    own = [prices.get(link.own or "") for link in links]
    prepared = Prepared(
        as_of=as_of,
        holdings=holdings.model_copy(update={"positions": tuple(link.position for link in links)}),
        drivers=tuple(prices.get(link.driver or "") for link in links),
        own_close=tuple(float(s.close[-1]) if s and s.kind == "price" else None for s in own),
        excluded=frozenset(index for index, link in enumerate(links) if link.excluded),
        proxied=frozenset(index for index, link in enumerate(links) if link.proxied),
        prices=tuple(prices.values()),
        rates=tuple(days_of(rate, rate.dates <= np.datetime64(as_of)) for rate in inputs.rates),
        findings=(),
    )
    held = list(dict.fromkeys(filter(None, prepared.drivers)))
    pegged = {link.driver or "" for link in links if link.position.kind == "money_fund"}
    for finding in coverage_findings(held, as_of, pegged, progress.part(0.6, 0.95)):
        docket.add(finding)
    prepared, currencies = _with_checked_rates(prepared, settings, read, docket)
    for finding in currency_findings(prepared.holdings, prepared.drivers, currencies.base):
        docket.add(finding)
    holdings = checked_values(prepared.holdings, own, prepared.proxied, currencies, as_of, docket)
    return replace(prepared, holdings=holdings, findings=by_severity(docket.close()))


def _last_day(inputs: Inputs, chosen: list[str]) -> dt.date:
    """The last day of what is held; a money fund's or a yield's only where nothing else is."""
    matcher = Matcher(inputs.holdings, inputs.prices, chosen)
    positions = [each for each in inputs.holdings.positions if each.kind != "cash"]
    pairs = [(p, each) for p in positions for each in (matcher.own(p), matcher.named(p.underlying))]
    held = [each for _position, each in pairs if each]
    traded = [
        each
        for position, each in pairs
        if each and each.kind == "price" and position.kind != "money_fund"
        if np.is_busday(each.dates[-7:]).all()
    ]
    series = traded or held or [*filter(None, map(matcher.named, chosen))] or inputs.prices
    last: dt.date = max(each.dates[-1] for each in series).item()
    return last


def _too_early(inputs: Inputs, as_of: dt.date) -> InputError:
    first = min(series.dates[0] for series in inputs.prices)
    cause = msg(
        "The as-of date {date} lies before the first price, which is of {first}.",
        date=as_of,
        first=first,
    )
    return refusal(
        "as-of-too-early", cause, msg("Choose a later as-of date, or supply earlier prices.")
    )


def _until(series: PriceSeries, as_of: dt.date) -> PriceSeries:
    stop = int(np.searchsorted(series.dates, np.datetime64(as_of), side="right"))
    return series if stop == len(series.dates) else rows_of(series, slice(stop))


def _sort_findings(inputs: Inputs, as_of: dt.date, docket: Docket) -> _Read:
    """Adds the findings about whole files, and returns those about one series, by its code."""
    read: _Read = {}
    for finding in (*inputs.findings, *date_findings(inputs.holdings, as_of)):
        if (finding.date and finding.date > as_of) or finding.code == "value-mismatch":
            continue
        if finding.code in _OF_ONE_MONTH:
            finding = finding.replace(date=as_of)
        if finding.instrument and finding.code != "kind-unknown":
            read.setdefault(code_of(finding.instrument), []).append(finding)
        else:
            docket.add(finding)
    return read


def _questioned(
    series: dict[str, PriceSeries],
    links: Sequence[Link],
    read: _Read,
    docket: Docket,
    progress: Progress,
) -> dict[str, PriceSeries]:
    """Those that move a position are questioned and adjusted; the rest lose only what is
    unusable.
    """
    moving = {link.driver: link for link in reversed(links) if link.driver}
    prices = {}
    for done, (id_, one) in enumerate(series.items()):
        progress.step(done / len(series))
        if link := moving.get(id_):
            is_share = link.position.kind == "security" or link.own != id_
            one = repaired(
                with_true_kind(one, link, docket), read.get(code_of(id_), ()), is_share, docket
            )
        else:
            one = without(one, bad_rows(one))
        if len(one.dates):
            prices[id_] = with_true_close(one)
    return prices


def _with_checked_rates(
    prepared: Prepared, settings: Settings, read: _Read, docket: Docket
) -> tuple[Prepared, Currencies]:
    base, _findings = base_currency(prepared, settings.base_currency)
    routes = Currencies(prepared.rates, base, prepared.as_of)
    named = {
        prepared.holdings.currency,
        *(series.currency for series in prepared.drivers if series),
    }
    named.update(
        each for p in prepared.holdings.positions for each in (p.currency, p.value_currency)
    )
    used = {rate for each in named if each and routes.knows(each) for rate in routes.series(each)}
    rates = []
    for rate in prepared.rates:
        if rate in used:
            for finding in read.get(code_of(pair_of(rate)), ()):
                docket.add(finding.replace(code=f"rate-{finding.code}"))
            rate = checked_rate(rate, base, docket)
        rates.append(days_of(rate, rate.values > 0))
    usable = tuple(rate for rate in rates if len(rate.dates))
    return replace(prepared, rates=usable), Currencies(usable, base, prepared.as_of)
