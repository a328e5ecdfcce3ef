"""What if it goes badly: stressed VaR, past crises, the user's shocks and the worst days."""

from dataclasses import replace

import numpy as np

from engine.i18n import _, current_language
from engine.portfolio.replays import LEAST_COVERAGE
from engine.portfolio.results import PositionPnl, Replay, Stress, StressedVar
from engine.portfolio.settings import Shock
from engine.portfolio.stress import below_peak
from engine.result import RunResult
from reports.content.blocks import (
    Amount,
    Block,
    Cell,
    Chart,
    Column,
    Missing,
    Paragraph,
    Section,
    Table,
    Tile,
    Tiles,
    Trace,
)
from reports.content.formats import days_text, in_currency, level_text


def section(result: RunResult) -> Section | None:
    return None if result.analysis is None else Section(_("Stress tests"), blocks(result))


def blocks(result: RunResult) -> list[Block]:
    if result.analysis is None:
        return []
    stress, whole = result.analysis.stress, result.analysis.net_value
    found: list[Block] = [Tiles(_tiles(result, stress))]
    if stress.scenarios:
        found.append(_scenarios(stress, whole))
    if stress.replays:
        found.append(_replays(stress, whole))
    else:
        found.append(Paragraph(_("The prices reach back to none of the built-in crises.")))
    if stress.stressed is not None:
        found.append(_stressed(result, stress.stressed))
    if stress.worst_days:
        found.append(_worst_days(stress, whole))
    if stress.drawdown is not None:
        found.append(_drawdown_chart(result, stress, whole))
    return [
        replace(block, title=in_currency(block.title, result.base_currency))
        if isinstance(block, Table)
        else block
        for block in found
    ]


def replay_name(replay: Replay) -> str:
    return replay.name_zh if replay.name_zh and current_language() == "zh" else replay.name


def shock_text(shock: Shock) -> str:
    if shock.target == "yield":
        size = _("{points:+g} bp", points=round(shock.size * 10_000, 6))
        return f"{shock.name or _('All yields')} {size}"
    name = _("All prices") if shock.target == "all" else shock.name
    return f"{name} {round(shock.size * 100, 8):+g}%"


def _tiles(result: RunResult, stress: Stress) -> list[Tile]:
    def loss(amount: float) -> Amount:
        return Amount(amount, "money", currency=result.base_currency)

    tiles = [_stressed_tile(result, stress)]
    outcomes = [(r.pnl, replay_name(r)) for r in stress.replays if r.pnl is not None]
    outcomes += [(s.pnl, s.name) for s in stress.scenarios if s.pnl is not None]
    if outcomes and (worst := min(outcomes))[0] < 0:
        about = _("The greatest loss among the crises and the scenarios.")
        tiles.append(Tile(_("Worst stress loss"), loss(-worst[0]), worst[1], about))
    if stress.worst_days:
        day = stress.worst_days[0]
        about = _("The greatest loss that today's portfolio would have had in one past day.")
        tiles.append(Tile(_("Loss on the worst day"), loss(-day.pnl), day.date.isoformat(), about))
    if (fall := stress.drawdown) is not None:
        note = "" if fall.share is None else _("{share:.1%} from the peak", share=fall.share)
        about = _("The deepest fall from a peak that today's portfolio would have had.")
        tiles.append(Tile(_("Maximum drawdown"), loss(fall.loss), note, about))
    return tiles


def _stressed_tile(result: RunResult, stress: Stress) -> Tile:
    about = _("VaR by historical simulation over 12 months of stress.")
    if (stressed := stress.stressed) is None:
        return Tile(_("Stressed VaR"), Missing(str(stress.reason)), help=about)
    figure = stressed.figures[0]
    return Tile(
        _(
            "Stressed VaR, {confidence}, {days}",
            confidence=level_text(figure.confidence),
            days=days_text(figure.horizon),
        ),
        Amount(figure.var, "money", currency=result.base_currency),
        _("{first} to {last}", first=stressed.start.isoformat(), last=stressed.end.isoformat()),
        about,
    )


def _outcome_columns(whole: float | None) -> list[Column]:
    share = Column(
        _("Of the portfolio"), "percent", help=_("P&L as a share of NAV, or market value.")
    )
    return [
        Column(_("P&L"), "money", help=_("Profit or loss. A loss is negative.")),
        *([share] if whole else []),
        Column(_("Lost most"), help=_("The position with the greatest loss.")),
    ]


def _outcome(pnl: float | Missing, worst: PositionPnl | None, whole: float | None) -> list[Cell]:
    share = [None if isinstance(pnl, Missing) else pnl / whole] if whole else []
    return [pnl, *share, (worst.name or worst.id) if worst else None]


def _replays(stress: Stress, whole: float | None) -> Table:
    thin = Missing(
        _("Prices for that period cover under {share:.0%} of gross exposure.", share=LEAST_COVERAGE)
    )
    partial = any(replay.positions_left_out for replay in stress.replays)
    covered = _("The share of gross exposure that had prices then. The rest adds no P&L.")
    columns = [Column(_("Crisis")), Column(_("From"), "date"), Column(_("To"), "date")]
    columns += _outcome_columns(whole) + [Column(_("Covered"), "percent", 1, covered)] * partial
    rows = [
        [
            *(replay_name(replay), replay.start, replay.end),
            *_outcome(thin if replay.pnl is None else replay.pnl, replay.worst, whole),
            *[replay.coverage] * partial,
        ]
        for replay in sorted(stress.replays, key=lambda each: (each.pnl is None, each.pnl))
    ]
    note = _("Today's exposures, bought at the close of the first date and held to the last.")
    if partial:
        note += "\n" + _("Positions that had no prices then are left out of that period's P&L.")
    return Table(_("Past crises, replayed"), columns, rows, note=note)


def _scenarios(stress: Stress, whole: float | None) -> Table:
    idle = Missing(_("No shock of the scenario moves a position."))
    columns = [Column(_("Scenario")), Column(_("Shocks")), Column(_("Positions moved"), "integer")]
    rows = [
        [
            *(each.name, "; ".join(map(shock_text, each.shocks)), each.positions_moved),
            *_outcome(idle if each.pnl is None else each.pnl, each.worst, whole),
        ]
        for each in stress.scenarios
    ]
    note = _("A position that no shock names stays as it is.")
    return Table(_("Scenarios"), columns + _outcome_columns(whole), rows, note=note)


def _stressed(result: RunResult, stressed: StressedVar) -> Table:
    today = {
        (figure.confidence, figure.horizon): figure.var
        for figure in result.risk
        if figure.model == result.headline.model
    }
    columns = (
        Column(_("Horizon")),
        Column(_("Confidence")),
        Column(_("Stressed VaR"), "money", help=_("VaR on the days of the stressed period.")),
        Column(_("Stressed ES"), "money", help=_("The mean loss beyond that VaR.")),
        Column(_("Times today's VaR"), "number", help=_("Stressed VaR over the official VaR.")),
    )
    rows = []
    for each in stressed.figures:
        usual = today.get((each.confidence, each.horizon)) or 0.0
        level = (days_text(each.horizon), level_text(each.confidence))
        rows.append((*level, each.var, each.es, each.var / usual if usual > 0 else None))
    how = (
        _("The period was chosen in the settings.")
        if stressed.chosen
        else _(
            "They are the worst 12 months for today's portfolio since {date}, where its history "
            "starts.",
            date=stressed.searched_from.isoformat(),
        )
    )
    note = _(
        "Historical simulation on the 250 days from {first} to {last}, scaled by the square root "
        "of the horizon. {how}",
        first=stressed.start.isoformat(),
        last=stressed.end.isoformat(),
        how=how,
    )
    return Table(_("Stressed VaR"), columns, rows, note=note)


def _worst_days(stress: Stress, whole: float | None) -> Table:
    columns = [Column(_("Date"), "date"), *_outcome_columns(whole), Column(_("Its P&L"), "money")]
    rows = [
        [day.date, *_outcome(day.pnl, day.worst, whole), day.worst.pnl if day.worst else None]
        for day in stress.worst_days
    ]
    return Table(_("The worst days for today's portfolio"), columns, rows)


def _drawdown_chart(result: RunResult, stress: Stress, whole: float | None) -> Chart:
    depths, is_share = below_peak(np.array(result.scenarios.pnl), whole)
    dates, fall = result.scenarios.dates, stress.drawdown
    assert fall is not None
    span = {"peak": (fall.peak or dates[0]).isoformat(), "trough": fall.trough.isoformat()}
    if fall.recovered is None:
        note = _("The deepest fall ran from {peak} to {trough}, and is not yet made good.", **span)
    else:
        note = _(
            "The deepest fall ran from {peak} to {trough}, and was made good on {date}.",
            date=fall.recovered.isoformat(),
            **span,
        )
    how = _("Today's weights are held every day.") if is_share else _("Daily P&L is added up.")
    return Chart(
        _("Drawdown of today's portfolio"),
        [Trace(_("Below the peak"), dates, -depths, "area", "bad")],
        y_label=_("Below the peak"),
        y_kind="percent" if is_share else "money",
        note=_("{first} {second}", first=note, second=how),
    )
