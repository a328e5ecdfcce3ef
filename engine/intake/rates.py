"""Exchange rates from the series of a file, and which way round they are."""

import math
from dataclasses import replace

import numpy as np

from engine.findings import Finding, listed
from engine.i18n import msg
from engine.intake.pairs import pair_in, typical_rate
from engine.intake.prices import merged
from engine.intake.quotes import Quote, read_quotes
from engine.intake.reading import Reading
from engine.market import RateSeries


def rate_quotes(reading: Reading) -> list[Quote]:
    """Quotes whose id is BASE or BASEQUOTE, in units of the quote for one of the base."""
    quotes = [quote for quote in read_quotes(reading) if quote.field == "close"]
    named, unknown = [], []
    for quote in quotes:
        if (pair := pair_in(quote.id)) is None:
            unknown.append(quote.id)
            continue
        base, counter, units = pair
        if counter is None and reading.choices.rate_base not in (None, base):
            base, counter = reading.choices.rate_base or "", base
        elif counter is None and quote.currency != base:
            counter = quote.currency
        named.append(
            replace(
                quote,
                id=base + (counter or ""),
                values=quote.values / units,
                name=quote.id,
                currency=None,
            )
        )
    remedy = msg(
        "Name each rate by its pair: EURUSD is dollars for one euro. {otherwise}",
        otherwise=reading.settle("instrument=EURUSD"),
    )
    if not named:
        cause = msg("No currency pair was recognised in: {names}.", names=listed(unknown))
        raise reading.refusal("pair-unknown", cause, remedy)
    if unknown:
        cause = msg(
            "These name no currency pair, and were left out: {names}.", names=listed(unknown)
        )
        reading.note("pair-unknown", "warning", cause, remedy)
    _question_direction([quote for quote in named if len(quote.id) == 3], reading)
    ids = {quote.name: quote.id for quote in named}
    reading.findings[:] = [
        f.replace(instrument=ids.get(f.instrument, f.instrument)) if f.instrument else f
        for f in reading.findings
    ]
    return named


def _question_direction(singles: list[Quote], reading: Reading) -> None:
    """A lone currency is a price in the base currency, unless the sizes say the opposite."""
    if not singles:
        return
    sizes = [
        (math.log(abs(q.values[0])), math.log(typical))
        for q in singles
        if (typical := typical_rate("USD", q.id)) and q.values[0]
    ]
    values, typical_sizes = np.array(sizes).reshape(-1, 2).T
    names = listed([quote.id for quote in singles])
    if len(sizes) > 1 and np.std(values + typical_sizes) > 0.5 + 2 * np.std(values - typical_sizes):
        cause = msg(
            "The rates for {names} look like units for one of another currency, which the file "
            "does not name.",
            names=names,
        )
        raise reading.refusal("rate-direction", cause, reading.settle("rate-base=EUR"))
    cause = msg(
        "{names} name one currency alone, and are read as its price in the base currency: "
        "1 {example} = {value:.6g}.",
        names=names,
        example=singles[0].id,
        value=singles[0].values[0],
    )
    remedy = msg(
        "If it is the other way round, name the currency that buys them. {otherwise}",
        otherwise=reading.settle("rate-base=EUR"),
    )
    reading.note("rate-direction", "warning", cause, remedy)


def assemble_rates(quotes: list[Quote]) -> tuple[tuple[RateSeries, ...], list[Finding]]:
    by_pair: dict[str, list[Quote]] = {}
    for quote in quotes:
        by_pair.setdefault(quote.id, []).append(quote)
    findings: list[Finding] = []
    whole = [merged(pieces, findings) for pieces in by_pair.values()]
    rates = (
        RateSeries(q.dates, base=q.id[:3], quote=q.id[3:] or None, values=q.values, file=q.file)
        for q in whole
    )
    return tuple(rates), findings
