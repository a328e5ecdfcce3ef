"""Backtests as tables and tiles."""

import datetime as dt
from collections.abc import Mapping, Sequence
from itertools import pairwise

from engine.backtest.record import tail_rate
from engine.backtest.results import Backtest, Breach, Day, League, Outcome, Standing
from engine.i18n import _
from engine.models.registry import model_title
from reports.content.backtests_words import (
    TESTS,
    outcome_cell,
    sentences,
    subject_of,
    verdict_status,
    zone_cell,
)
from reports.content.blocks import Amount, Cell, Column, Missing, Table, Tile, Tiles
from reports.content.formats import cell_text, days_text, level_text

_PRINTED_EXCEPTIONS = 40
_SMALLEST_P = 0.001
_FEW_EXPECTED = 10
#: Tests that need more than a VaR, and so never apply to reported figures.
_BEYOND_VAR = (
    "acerbi_szekely_conditional",
    "acerbi_szekely_unconditional",
    "mcneil_frey",
    "berkowitz",
)


def key_figures(backtest: Backtest) -> Tiles:
    """For a backtest that has been tested."""
    accepted = backtest.tests["traffic_light"].accepted or (0, 0)
    light = _("Green up to {count:,} exceptions", count=accepted[1])
    count = _(
        "{expected:,.1f} expected in {days:,} days",
        expected=backtest.expected,
        days=backtest.observations,
    )
    tests = [
        Tile(
            str(TESTS[name].title),
            outcome_cell(backtest, name),
            _("p-value {p}", p=_p_text(backtest.tests[name].p_value or 0.0)),
            str(TESTS[name].question),
        )
        for name in ("kupiec", "conditional_coverage")
    ]
    exceptions = Amount(backtest.exceptions, "integer")
    return Tiles([
        Tile(_("Traffic light"), zone_cell(backtest), light, str(TESTS["traffic_light"].question)),
        Tile(_("Exceptions"), exceptions, count, _exception_help()),
        *tests,
    ])  # fmt: skip


def overview_table(backtests: Sequence[Backtest], title: str, with_series: bool = False) -> Table:
    """One line for each backtest."""
    columns = [
        Column(_("Series")),
        Column(_("Model")),
        Column(_("Confidence"), "percent", _level_digits(backtests)),
        Column(_("Forecasts"), "integer", help=_("The days, or periods, that were tested.")),
        Column(_("Exceptions"), "integer", help=_exception_help()),
        Column(_("Failure rate"), "percent", help=_("Exceptions as a share of the forecasts.")),
        *(
            Column(str(TESTS[name].title), help=str(TESTS[name].question))
            for name in ("traffic_light", "kupiec", "conditional_coverage")
        ),
    ]
    rows: list[list[Cell]] = [
        [
            b.series,
            subject_of(b),
            b.confidence,
            b.observations,
            b.exceptions if b.observations else Missing(str(b.reason)),
            b.failure_rate if b.observations else Missing(str(b.reason)),
            zone_cell(b),
            outcome_cell(b, "kupiec"),
            outcome_cell(b, "conditional_coverage"),
        ]
        for b in backtests
    ]
    doubts = (f"{subject_of(b)}: {b.caution}" for b in backtests if b.caution)
    first = 0 if with_series else 1
    note = sentences(dict.fromkeys(doubts))
    return Table(title, columns[first:], [row[first:] for row in rows], note=note)


def outcomes_table(backtest: Backtest) -> Table:
    """Every test of one backtest, with the question that it asks."""
    columns = (
        Column(_("Test")),
        Column(_("What it asks")),
        *_outcome_columns(),
    )
    rows = [
        (str(TESTS[name].title), str(TESTS[name].question), *_outcome_cells(outcome))
        for name, outcome in backtest.tests.items()
        if backtest.model != "reported" or name not in _BEYOND_VAR
    ]
    title = _(
        "{subject}: tests at {level}",
        subject=subject_of(backtest),
        level=level_text(backtest.confidence),
    )
    note = _(
        "A test fails where its p-value is below 0.05; the traffic light and the two-sided region "
        "go by their own ranges. Among so many tests, a correct model often fails one by chance."
    )
    return Table(title, columns, rows, note=note)


def all_outcomes_table(backtests: Sequence[Backtest]) -> Table:
    """Every test of every backtest, for the workbook."""
    level = Column(_("Confidence"), "percent", _level_digits(backtests))
    columns = (Column(_("Model")), level, Column(_("Test")), *_outcome_columns())
    rows = [
        (subject_of(b), b.confidence, str(TESTS[name].title), *_outcome_cells(outcome))
        for b in backtests
        for name, outcome in b.tests.items()
    ]
    return Table(_("Every test of every model"), columns, rows, printed_rows=0)


def league_table(league: League, backtests: Sequence[Backtest], official: str | None) -> Table:
    """The standings, in their order. The losses are in the unit of the backtests."""
    own = {
        b.model: b
        for b in backtests
        if (b.series, b.confidence) == (league.series, league.confidence)
    }
    rows = [_standing_cells(s, own[s.model], s.model == official) for s in league.standings]
    note = _(
        "Models that pass both coverage tests come first, then by tick loss over the {count:,} "
        "forecasts that they share. Lower losses are better. The best set holds the most accurate "
        "model with 90% confidence; a small but steady gap can exclude a model where a large but "
        "erratic one does not.",
        count=league.observations,
    )
    covers = [standing.covers for standing in league.standings if standing.rank]
    if ("fail", "pass") in pairwise(covers):
        calm = _("Too few exceptions do not lower a model's rank where the exact test passes.")
        note = sentences([note, calm])
    if league.observations * tail_rate(league.confidence) < _FEW_EXPECTED:
        weak = _("So few exceptions make weak evidence: test more days before changing model.")
        note = sentences([note, weak])
    title = _("League table at {level}", level=level_text(league.confidence))
    return Table(title, _league_columns(), rows, note=note)


def exceptions_of(backtest: Backtest) -> list[Day]:
    """The rows of `exceptions_table`: the latest first."""
    return [day for day in reversed(backtest.days) if day.exception]


def exceptions_table(backtest: Backtest, explanations: Mapping[dt.date, str] | None) -> Table:
    """Without `explanations` there is no column for them."""
    breaches = {breach.date: breach for breach in backtest.breaches}
    drivers = _("The positions with the greatest losses on that day.")
    columns = [
        Column(_("Date"), "date"),
        Column(_("Loss"), "money"),
        Column(_("VaR"), "money", help=_("The VaR for that day, from the days before it.")),
        Column(_("Loss / VaR"), "number", help=_("How many times the VaR the loss was.")),
        *([Column(_("Driven by"), help=drivers)] if breaches else []),
    ]
    days = exceptions_of(backtest)
    rows: list[list[Cell]] = [
        [
            day.date,
            *_loss_cells(day),
            *([_drivers_text(breaches[day.date])] if day.date in breaches else []),
        ]
        for day in days
    ]
    printed = _PRINTED_EXCEPTIONS
    if explanations is not None:
        columns.append(Column(_("Explanation"), help=_("The risk officer's own words.")))
        for number, (row, day) in enumerate(zip(rows, days, strict=True), start=1):
            row.append(day.date and explanations.get(day.date))
            # The officer's words are never cut from the signed report.
            printed = max(printed, number) if row[-1] else printed
    title = _(
        "{subject}: exceptions at {level}",
        subject=subject_of(backtest),
        level=level_text(backtest.confidence),
    )
    return Table(title, columns, rows, printed_rows=printed)


def daily_table(backtests: Sequence[Backtest], title: str) -> Table:
    """The P&L and each model's VaR, day by day, for a reviewer to count again in the workbook."""
    pnl = {day.date: day.pnl for b in backtests for day in b.days if day.date}
    var = [{day.date: day.var for day in b.days} for b in backtests]
    columns = (
        Column(_("Date"), "date"),
        Column(_("Daily P&L"), "money"),
        *(Column(_("VaR") if b.model == "reported" else subject_of(b), "money") for b in backtests),
    )
    absent = Missing(_("There is none for this day."))
    rows = [
        (date, *(absent if v is None else v for v in (pnl[date], *(one.get(date) for one in var))))
        for date in sorted(pnl)
    ]
    return Table(title, columns, rows, printed_rows=0)


def refit_sentence(backtests: Sequence[Backtest]) -> str:
    """How often the models were refitted."""
    slower = dict.fromkeys(
        _("{model} is refitted every {days}.", model=subject_of(b), days=days_text(b.refit_every))
        for b in backtests
        if b.refit_every and b.refit_every > b.horizon
    )
    intervals = {b.refit_every for b in backtests if b.refit_every}
    if not slower:
        return _("Every model is refitted for each forecast.")
    between = _("Between refits the estimates are kept and applied to the newest days.")
    if len(intervals) == 1:
        every = _("Every model is refitted every {days}.", days=days_text(intervals.pop()))
        return sentences([every, between])
    daily = any(b.refit_every and b.refit_every <= b.horizon for b in backtests)
    return sentences([*slower, between, daily and _("The rest are refitted for each forecast.")])


def _exception_help() -> str:
    return _("An exception is a day whose loss was greater than the VaR forecast for it.")


def _level_digits(backtests: Sequence[Backtest]) -> int:
    decimals = (level_text(b.confidence).rstrip("%").partition(".")[2] for b in backtests)
    return max(map(len, decimals), default=0)


def _p_text(p_value: float) -> str:
    return f"< {_SMALLEST_P}" if p_value < _SMALLEST_P else f"{p_value:.3f}"


def _outcome_columns() -> tuple[Column, ...]:
    chance = _("The chance of a result this far out if the model were right.")
    return (
        Column(_("Statistic"), "number", 3, _("The figure that the test is decided on.")),
        Column(_("p-value"), "number", 4, chance),
        Column(_("Verdict")),
        Column(_("Remark")),
    )


def _outcome_cells(outcome: Outcome) -> tuple[Cell, ...]:
    remarks: list[object] = []
    if outcome.accepted:
        low, high = outcome.accepted
        remarks.append(_("Accepts {low:,} to {high:,} exceptions.", low=low, high=high))
    exact, rough = outcome.exact_p_value, outcome.chi2_p_value
    if exact is not None and rough is not None and not outcome.reason:
        if outcome.p_value == rough:
            remarks.append(_("Exact p-value {p}.", p=_p_text(exact)))
        else:
            remarks.append(_("Simulated; by χ² {p}.", p=_p_text(rough)))
    status = verdict_status(outcome.verdict, outcome.direction)
    return outcome.statistic, outcome.p_value, status, sentences([*remarks, outcome.reason])


def _league_columns() -> tuple[Column, ...]:
    tick = _("The mean penalty for a VaR that is too high or too low. Lower is better.")
    joint = _("The same for VaR and ES together. Lower is better; only differences count.")
    best = _("Whether the model is in the model confidence set, which may hold the best.")
    chance = _("Below 0.10, the model is steadily less accurate than another.")
    return (
        Column(_("Rank"), "integer"),
        Column(_("Model")),
        Column(_("Exceptions"), "integer", help=_exception_help()),
        Column(_("Traffic light"), help=str(TESTS["traffic_light"].question)),
        Column(_("Coverage tests"), help=_("Kupiec's test and conditional coverage together.")),
        Column(_("Tick loss"), "general", help=tick),
        Column(_("VaR-ES loss"), "number", 3, joint),
        Column(_("In the best set"), help=best),
        Column(_("Set p-value"), "number", 3, chance),
    )


def _standing_cells(standing: Standing, backtest: Backtest, official: bool) -> list[Cell]:
    title = str(model_title(standing.model))
    kupiec = backtest.tests.get("kupiec")
    cells: list[Cell] = [
        standing.rank,
        _("{model} (official)", model=title) if official else title,
        backtest.exceptions if backtest.observations else Missing(str(backtest.reason)),
        zone_cell(backtest),
        verdict_status(standing.covers, kupiec.direction if kupiec else None),
    ]
    if standing.rank is None:
        return [*cells, *[Missing(str(standing.reason))] * 4]
    no_es = Missing(_("The model does not give an ES on every day."))
    cells += [standing.tick_loss, no_es if standing.joint_loss is None else standing.joint_loss]
    if standing.in_set is None:
        return [*cells, *[Missing(_("There is too little to compare."))] * 2]
    return [*cells, _("Yes") if standing.in_set else _("No"), standing.set_p_value]


def _loss_cells(day: Day) -> tuple[Cell, Cell, Cell]:
    absent = Missing(_("The file has no figure for this day, which counts as an exception."))
    loss = None if day.pnl is None else -day.pnl
    ratio = loss / day.var if loss is not None and day.var and day.var > 0 else None
    return absent if loss is None else loss, absent if day.var is None else day.var, ratio


def _drivers_text(breach: Breach) -> str:
    return "; ".join(
        f"{driver.name or driver.id} {cell_text(Amount(driver.pnl, 'money', digits))}"
        for digits in [0 if any(d.pnl <= -1000 for d in breach.drivers) else 2]
        for driver in breach.drivers
    )
