"""The calibration of Strategic VaR: the verdict, the regressions and the comparison of methods."""

from engine.i18n import _
from engine.strategy.advisory import METHODS
from engine.strategy.results import Calibration, Parameter, Parameters, Regression
from engine.strategy.shift import MOVED, PARAMETERS
from reports.content.blocks import Block, Chart, Column, Notice, Status, Table, Trace
from reports.content.formats import level_text
from reports.content.strategy_scores import firm_text, score_column

_PRINTED_PEERS = 12


def parameter_title(parameter: Parameter) -> str:
    return {
        "A": _("A, the typical return"),
        "B": _("B, the size of daily moves"),
        "g": _("g, the skew"),
        "h": _("h, the weight of the tails"),
    }[parameter]


def verdict_notice(calibration: Calibration) -> Notice:
    """Whether the strategic factor improves the forecast, in plain words."""
    moved = MOVED[calibration.moved]
    linked = [
        r.parameter for r in calibration.regressions if r.significant and r.parameter in moved
    ]
    values = {
        "count": len(calibration.peers),
        "parameters": ", ".join(linked),
        "gain": calibration.gain,
        "change": -calibration.gain,
        "p": calibration.gain_p_value,
    }
    if calibration.verdict == "improves":
        text = _(
            "On these {count} firms the strategic factor improves the forecast. The score is "
            "linked to the change in {parameters}, and for firms left out of the fit it lowers "
            "the forecast error by {gain:.1%} (p {p:.2g}).",
            **values,
        )
        return Notice("good", text)
    if calibration.verdict == "unproven":
        text = _(
            "On these {count} firms the strategic factor is not shown to improve the forecast. "
            "The score is linked to the change in {parameters}, but for firms left out of the "
            "fit the forecast error changes by {change:+.1%}, which is no clear gain (p {p:.2g}).",
            **values,
        )
        return Notice("warning", text)
    text = _(
        "On these {count} firms there is no evidence that the strategic factor improves the "
        "forecast: none of the changes is linked to the score more than chance would give.",
        **values,
    )
    return Notice("warning", text)


def regressions_table(calibration: Calibration) -> Table:
    columns = (
        Column(_("Parameter")),
        Column(_("Slope a"), "number", 5, _("How much the change rises with the score.")),
        Column(_("Intercept b"), "number", 5, _("The change at a score of 0; 1 is no change.")),
        Column("R²", "number", 3, _("The share of the differences between firms that s explains.")),
        Column(_("p-value"), "general", 2, _("The chance of such a slope if there were no link.")),
        Column(
            _("Holm p-value"),
            "general",
            2,
            _("The p-value, allowing for four tries. Under 0.05 is evidence of a link."),
        ),
        Column(_("Linked to s")),
        Column(_("Applied")),
    )
    rows = [
        (
            parameter_title(line.parameter),
            line.slope,
            line.intercept,
            line.r_squared,
            line.p_value,
            line.holm_p_value,
            Status("good", _("Yes")) if line.significant else Status("neutral", _("No")),
            _("Yes") if line.parameter in MOVED[calibration.moved] else _("No"),
        )
        for line in calibration.regressions
    ]
    periods = calibration.first_period, calibration.second_period
    first, second = (f"{period.start} – {period.end}" for period in periods)
    note = _(
        "Each parameter's change from {first} to {second} is regressed on the first period's "
        "score: change = a·s + b. The change is B₂/B₁ for B, and exp(θ₂ − θ₁) for the others.",
        first=first,
        second=second,
    )
    return Table(_("The four regressions"), columns, rows, note=note)


def scatter(calibration: Calibration, line: Regression) -> Chart:
    scores = [peer.score for peer in calibration.peers]
    ends = [min(scores), max(scores)]
    name = line.parameter
    return Chart(
        parameter_title(name),
        (
            Trace(_("Peer firms"), scores, line.changes, "points"),
            Trace("a·s + b", ends, [line.slope * s + line.intercept for s in ends]),
        ),
        x_label=_("Score s"),
        y_label="B₂/B₁" if name == "B" else f"exp({name}₂ − {name}₁)",
        x_kind="number",
        note=_(
            "Slope {slope:.3g}, R² {share:.3f}, Holm p-value {p:.2g}.",
            slope=line.slope,
            share=line.r_squared,
            p=line.holm_p_value,
        ),
    )


def comparison_table(calibration: Calibration) -> Table:
    columns = (
        Column(_("Confidence")),
        Column(_("Method")),
        Column(_("Firms passing"), help=_("Firms whose exceptions pass Kupiec's test at 5%.")),
        Column(_("Failure rate"), "percent", help=_("Exceptions over days, all firms together.")),
        Column(_("Mean Kupiec LR"), "number", help=_("Lower is better; over 3.84 a firm fails.")),
        Column(
            _("Forecast error"),
            "percent",
            4,
            _("The mean quantile loss a day, as a share of the price. Lower is better."),
        ),
    )
    rows = [
        (
            level_text(line.confidence),
            str(METHODS[line.method]),
            _("{passed} of {firms}", passed=line.passed, firms=line.firms),
            line.exceptions / line.observations,
            line.statistic,
            line.loss,
        )
        for line in calibration.comparisons
    ]
    note = _(
        "Each firm's second period is forecast from its first and from the other firms. The shift "
        "without strategy sets a = 0. Both shifts know how the market changed, which the two "
        "plain methods do not, so only the gap between the two shifts is the work of strategy."
    )
    return Table(_("The methods compared, leaving one firm out"), columns, rows, note=note)


def _cells(parameters: Parameters | None) -> list[float | None]:
    return [getattr(parameters, name, None) for name in PARAMETERS]


def predictions_table(calibration: Calibration) -> Table:
    columns = [Column(_("Firm"))]
    for name in PARAMETERS:
        columns += [
            Column(_("{name} forecast", name=name), "number", 4, parameter_title(name)),
            Column(_("{name} actual", name=name), "number", 4, parameter_title(name)),
        ]
    rows = [
        (
            peer.id,
            *(
                v
                for pair in zip(_cells(peer.predicted), _cells(peer.second), strict=True)
                for v in pair
            ),
        )
        for peer in calibration.peers
    ]
    title = _("The second period, forecast with the firm left out")
    return Table(title, columns, rows, printed_rows=_PRINTED_PEERS)


def fits_table(calibration: Calibration) -> Table:
    columns = (
        Column(_("Firm")),
        score_column(),
        *(
            Column(name + mark, "number", 4, parameter_title(name))
            for mark in "₁₂"
            for name in PARAMETERS
        ),
    )
    rows = [
        (firm_text(peer.id, peer.name), peer.score, *_cells(peer.first), *_cells(peer.second))
        for peer in calibration.peers
    ]
    note = _("Fitted on daily log returns, as fractions, over the days on which the firm traded.")
    return Table(
        _("g-and-h of each peer in both periods"), columns, rows, note=note, printed_rows=0
    )


def calibration_blocks(calibration: Calibration) -> list[Block]:
    return [
        regressions_table(calibration),
        *(scatter(calibration, line) for line in calibration.regressions),
        comparison_table(calibration),
        predictions_table(calibration),
        fits_table(calibration),
    ]
