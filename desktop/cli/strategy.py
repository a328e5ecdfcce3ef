"""`tailmark strategy`: the steps of the Strategy page, each on an assessment's file."""

import typer

from desktop.cli import strategy_firms as firms
from desktop.cli import strategy_panel as panel
from engine.i18n import _

app = typer.Typer(
    help=_("Score firms' strategy with Delphi and FAHP, and calibrate Strategic VaR."),
    no_args_is_help=True,
)

for command, summary in (
    (panel.new, _("Start an assessment with the 23 built-in, weighted indicators.")),
    (panel.factors, _("Step 1: show or edit the indicators and their groups.")),
    (panel.delphi, _("Step 2: the experts' ratings, and which indicators they keep.")),
    (panel.fahp, _("Step 3: the experts' comparisons, and the weights that they give.")),
    (panel.questionnaires, _("Write an Excel questionnaire for each expert.")),
    (panel.answers, _("Import the questionnaires that have come back.")),
    (firms.template, _("Write a sheet in which to enter the firms' indicators.")),
    (firms.scores, _("Step 4: import the firms' indicators, and score the firms.")),
    (firms.calibrate, _("Step 5: calibrate on the peers' prices over two periods.")),
    (
        firms.result,
        _("Step 6: each firm's Strategic VaR. For the portfolio's, use run --assessment."),
    ),
):
    app.command(help=summary)(command)
