"""Strategic VaR: the figures, and then the whole trail from the ratings to them."""

from collections.abc import Sequence

from engine.i18n import _
from engine.result import RunResult
from engine.strategy.advisory import METHODS, TITLE
from engine.strategy.results import (
    Coverage,
    Level,
    Outlook,
    StrategyBacktest,
    StrategyResult,
    Trail,
)
from engine.strategy.shift import PARAMETERS
from reports.content.backtests_words import verdict_status
from reports.content.blocks import (
    Amount,
    Block,
    Cell,
    Chart,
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
    Trace,
)
from reports.content.findings import finding_notices
from reports.content.formats import days_text, level_text
from reports.content.strategy_calibration import calibration_blocks, parameter_title, verdict_notice
from reports.content.strategy_panel import delphi_blocks, fahp_blocks, weights_table
from reports.content.strategy_scores import firm_text, scaling_title, score_blocks, score_column

_PRINTED_FIRMS = 15
#: Findings that qualify the portfolio's figure, and so stand beside it.
_BESIDE_THE_FIGURE = (
    "strategy-differs",
    "strategy-partly-scored",
    "strategy-outdated",
    "score-outside-range",
)


def section(result: RunResult) -> Section | None:
    strategy = result.strategy
    if strategy is None:
        return None
    figures = result_blocks(result, strategy, result.settings.confidences[0])
    return Section(str(TITLE), [*figures, *trail_blocks(strategy.trail)])


def result_blocks(result: RunResult, strategy: StrategyResult, confidence: float) -> list[Block]:
    """The portfolio's figures, each firm's, and the backtest."""
    blocks = [*_headline(result, strategy, confidence), *portfolio_blocks(strategy)]
    if strategy.firms:
        blocks.append(firms_table(strategy.firms, confidence))
    if strategy.backtest:
        blocks += backtest_blocks(strategy.backtest, confidence)
    return blocks


def trail_blocks(trail: Trail) -> list[Block]:
    """Steps 1 to 5, in the order of the work."""
    blocks: list[Block] = [Heading(_("Which indicators count: the Delphi rounds"))]
    if trail.title:
        blocks.append(Paragraph(_("Assessment: {title}", title=trail.title)))
    blocks += [
        *delphi_blocks(trail.rounds),
        Heading(_("How much each counts: FAHP")),
        *fahp_blocks(trail.nodes, trail.scale),
        weights_table(trail.weights),
    ]
    if scores := score_blocks(trail):
        method = _(
            "Each indicator is scaled to between −1 and +1 across the firms ({scaling}), reversed "
            "where lower is better, and weighted. A firm's missing indicators hand their weight "
            "to the others.",
            scaling=scaling_title(trail.scaling).lower(),
        )
        blocks += [Heading(_("The firms' scores")), Paragraph(method), *scores]
    if trail.calibration:
        blocks += [Heading(_("Calibration")), *calibration_blocks(trail.calibration)]
    return blocks


def _headline(result: RunResult, strategy: StrategyResult, confidence: float) -> list[Block]:
    """The portfolio's figure beside the two plain ones, and what qualifies it."""
    portfolio, calibration = strategy.portfolio, strategy.trail.calibration
    blocks: list[Block] = []
    if portfolio.levels and portfolio.shifted:
        level = next(one for one in portfolio.levels if one.confidence == confidence)
        blocks.append(_tiles(strategy, level, result.base_currency))
    else:
        text = _("Strategic VaR gives no figure. {reason}", reason=portfolio.reason)
        blocks.append(Notice("warning", text))
    if calibration:
        blocks.append(verdict_notice(calibration))
    beside = (f for f in result.findings if f.code in _BESIDE_THE_FIGURE and f.instrument is None)
    advisory = _(
        "Strategic VaR is a one-day VaR meant to hold over the coming years. It assumes that the "
        "change between the calibration's two periods happens again, so it is advisory and never "
        "the official figure."
    )
    return [*blocks, *finding_notices(beside), Paragraph(advisory)]


def _tiles(strategy: StrategyResult, level: Level, currency: str) -> Tiles:
    gross, score = strategy.portfolio.exposure or 0.0, strategy.portfolio.score or 0.0
    figures = (
        (
            "gh-svar",
            level.gh_svar,
            _("g-and-h, moved by the calibration at the portfolio's score."),
        ),
        ("gh", level.gh, _("A skewed, heavy-tailed distribution fitted to the past alone.")),
        ("normal", level.normal, _("The normal distribution, on the same days as g-and-h.")),
    )
    tiles = [
        Tile(
            _(
                "{method}, {level}, 1 day",
                method=METHODS[method],
                level=level_text(level.confidence),
            ),
            Amount((var or 0.0) * gross, "money", currency=currency),
            _("{share:.2%} of gross exposure", share=var),
            explained,
        )
        for method, var, explained in figures
    ]
    scored = _("{share:.0%} of the exposure is scored", share=strategy.scored_share)
    return Tiles(
        [
            *tiles,
            Tile(_("Portfolio's score s"), Amount(score, "number", 3), scored, score_column().help),
        ]
    )


def _method_cells(outlook: Outlook, level: Level | None, unit: float = 1.0) -> list[Cell]:
    figures = (level.gh_svar, level.gh_shift, level.gh, level.normal) if level else (None,) * 4
    return [Missing(str(outlook.reason)) if var is None else var * unit for var in figures]


def _method_titles() -> list[str]:
    return [str(title) for title in reversed(METHODS.values())]


def portfolio_blocks(strategy: StrategyResult) -> list[Block]:
    portfolio = strategy.portfolio
    if not portfolio.fitted or not portfolio.shifted:
        return []
    by_level = Table(
        _("The portfolio's one-day VaR by each method"),
        (Column(_("Confidence")), *(Column(title, "money") for title in _method_titles())),
        [
            (
                level_text(level.confidence),
                *_method_cells(portfolio, level, portfolio.exposure or 0),
            )
            for level in portfolio.levels
        ],
        note=_(
            "All four rest on the same {days}, so delta-normal may differ from the model of that "
            "name, which has its own window.",
            days=days_text(portfolio.observations),
        ),
    )
    parameters = Table(
        _("The portfolio's g-and-h parameters"),
        (
            Column(_("Parameter")),
            Column(_("As fitted"), "number", 5),
            Column(_("Moved by strategy"), "number", 5),
        ),
        [
            (parameter_title(p), getattr(portfolio.fitted, p), getattr(portfolio.shifted, p))
            for p in PARAMETERS
        ],
        note=_("A and B are fractions of the gross exposure. A negative h is taken as 0 for VaR."),
    )
    return [by_level, parameters]


def firms_table(firms: Sequence[Outlook], confidence: float) -> Table:
    """A column that would say the same for every firm is left out."""
    ends = {firm.last_date for firm in firms if firm.last_date}
    optional: dict[Column, list[Cell]] = {}
    if any(firm.exposure is not None for firm in firms):
        optional[Column(_("Exposure"), "money")] = [firm.exposure for firm in firms]
    if len(ends) > 1:
        optional[Column(_("Prices up to"), "date")] = [firm.last_date for firm in firms]
    if any(firm.extrapolated for firm in firms):
        explained = _("Whether the score lies among the calibrated ones.")
        optional[Column(_("Score's range"), help=explained)] = list(map(_range_cell, firms))
    methods = (Column(title, "percent") for title in _method_titles())
    rows = [
        (
            firm_text(firm.id, firm.name),
            firm.score,
            *_method_cells(
                firm, next((v for v in firm.levels if v.confidence == confidence), None)
            ),
            *(cells[place] for cells in optional.values()),
        )
        for place, firm in enumerate(firms)
    ]
    note = _(
        "As a share of the position. A firm that is held is measured on its position's P&L in "
        "the base currency, any other on the log returns of its prices in the assessment."
    )
    if len(ends) == 1:
        note += " " + _("The prices run to {date}.", date=min(ends).isoformat())
    title = _("Each firm's one-day VaR at {level}", level=level_text(confidence))
    columns = (Column(_("Firm")), score_column(), *methods, *optional)
    return Table(title, columns, rows, note=note, printed_rows=_PRINTED_FIRMS)


def _range_cell(firm: Outlook) -> Cell:
    if firm.extrapolated:
        return Status("warning", _("Outside range"))
    return _("Within range") if firm.shifted else None


def backtest_blocks(backtest: StrategyBacktest, confidence: float) -> list[Block]:
    days = len(backtest.dates)
    columns = (
        Column(_("Confidence")),
        Column(_("Method")),
        Column(_("Exceptions"), "integer", help=_("Days on which the loss was above VaR.")),
        Column(_("Expected"), "number", 1),
        Column(
            _("Kupiec p-value"), "number", 4, _("Under 0.05, the count is too high or too low.")
        ),
        Column(_("Verdict")),
        Column(
            _("In or out of sample"),
            help=_("A test in sample flatters a method that has seen the days."),
        ),
    )
    rows = [
        (
            level_text(line.confidence),
            str(METHODS[line.method]),
            line.exceptions,
            days * (1 - line.confidence),
            line.p_value,
            _verdict(line, days),
            Status("warning", _("In sample")) if line.in_sample else _("Out of sample"),
        )
        for line in backtest.methods
    ]
    title = _("The portfolio's backtest over {days}", days=days_text(days))
    caveat = [Notice("warning", str(backtest.caveat))] if backtest.caveat else []
    return [*caveat, Table(title, columns, rows), _backtest_chart(backtest, confidence)]


def _verdict(line: Coverage, days: int) -> Status:
    if line.verdict != "fail":
        return verdict_status("pass" if line.verdict == "pass" else "insufficient")
    few = line.exceptions < days * (1 - line.confidence)
    return verdict_status("fail", "too_few" if few else "too_many")


def _backtest_chart(backtest: StrategyBacktest, confidence: float) -> Chart:
    lines = [
        Trace(str(METHODS[line.method]), backtest.dates, [-var for var in line.var])
        for line in reversed(backtest.methods)
        if line.confidence == confidence and line.method != "gh-shift"
    ]
    return Chart(
        _("Daily P&L against each method's VaR at {level}", level=level_text(confidence)),
        [Trace(_("P&L"), backtest.dates, backtest.pnl, "bars", "neutral"), *lines],
        y_kind="money",
        note=str(backtest.caveat or ""),
    )
