"""Every test on one record."""

import numpy as np

from engine.backtest import clustering, durations, frequency, shortfall
from engine.backtest.berkowitz import berkowitz
from engine.backtest.dynamic_quantile import dynamic_quantile
from engine.backtest.record import Record
from engine.backtest.results import LEAST_TO_PASS, Backtest, Outcome
from engine.backtest.verdicts import insufficient
from engine.backtest.zones import zone_of
from engine.i18n import msg


def counted(backtest: Backtest, record: Record) -> Backtest:
    """The backtest with its counts and its failure rate."""
    days, exceptions = len(record.hits), int(record.hits.sum())
    return backtest.replace(
        observations=days, exceptions=exceptions, failure_rate=exceptions / days
    )


def examined(backtest: Backtest, record: Record) -> Backtest:
    """The backtest with its counts, its zone and every test. The periods must not overlap."""
    zone = zone_of(len(record.hits), int(record.hits.sum()), record.rate)
    return counted(backtest, record).replace(zone=zone, tests=run_tests(record))


def run_tests(record: Record) -> dict[str, Outcome]:
    """The outcomes by their names in `results.json`."""
    hits, rate = record.hits, record.rate
    count = (len(hits), int(hits.sum()), rate)
    conditional, unconditional = shortfall.acerbi_szekely(record)
    outcomes = {
        "traffic_light": frequency.traffic_light(*count),
        "kupiec": frequency.kupiec(*count),
        "kupiec_two_sided": frequency.kupiec_two_sided(*count),
        "binomial": frequency.binomial(*count),
        "independence": clustering.independence(hits),
        "conditional_coverage": clustering.conditional_coverage(hits, rate),
        "time_until_first_failure": durations.first_failure(hits, rate),
        "time_between_failures": durations.between_failures(hits, rate),
        "duration": durations.duration(hits),
        "dynamic_quantile": _dynamic_quantile(record),
        "acerbi_szekely_conditional": conditional,
        "acerbi_szekely_unconditional": unconditional,
        "mcneil_frey": shortfall.mcneil_frey(record),
        "berkowitz": berkowitz(record.levels),
    }
    if len(hits) >= LEAST_TO_PASS:
        return outcomes
    return {name: _without_a_pass(outcome) for name, outcome in outcomes.items()}


def _dynamic_quantile(record: Record) -> Outcome:
    if np.isnan(record.var).any():
        return insufficient(msg("The test needs a VaR on every day."))
    return dynamic_quantile(record.hits, record.var, record.rate)


def _without_a_pass(outcome: Outcome) -> Outcome:
    if outcome.verdict != "pass":
        return outcome
    reason = msg("A pass needs at least {count} observations.", count=LEAST_TO_PASS)
    return outcome.replace(verdict="insufficient", reason=reason)
