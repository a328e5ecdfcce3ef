"""Step 6: Strategic VaR of the portfolio and of each firm."""

from PySide6.QtWidgets import QCheckBox

from desktop.pages.strategy.form import Form
from desktop.pages.strategy.step import Choice, Step, caption
from desktop.widgets.basic import button, row
from desktop.widgets.blocks_view import BlocksView
from engine.i18n import _
from engine.strategy.advisory import ID
from engine.strategy.trail import obstacle
from reports.content import strategy as content
from reports.content.blocks import Block, Notice
from reports.content.findings import finding_notices
from reports.content.formats import level_text
from reports.content.strategy_calibration import verdict_notice

_MOST_NOTICES = 5


class ResultStep(Step):
    def __init__(self, form: Form) -> None:
        super().__init__(form)
        self._shown: tuple[object, ...] = ()
        self.confidence = Choice(_("Confidence"), lambda _confidence: self.refresh())
        self.listed = QCheckBox(_("Also list and backtest it among the models"))
        self.listed.clicked.connect(self._list)
        self.editors.append(self.listed)
        self._calculate = button(_("Calculate the portfolio"), form.session.calculate, primary=True)
        self.blocks = BlocksView()
        self.lay_out(
            _("Strategic VaR stands beside the plain figures. The report adds the whole trail."),
            row(caption(_("Confidence")), self.confidence, self.listed, None, self._calculate),
            self.blocks,
        )

    def refresh(self) -> None:
        super().refresh()
        session = self.form.session
        levels = session.settings.confidences
        self.confidence.offer(((c, level_text(c)) for c in levels), self.confidence.value)
        self.listed.setChecked(ID in session.settings.models)
        result = None if session.stale else session.result
        strategy = result.strategy if result else None
        self._calculate.setVisible(strategy is None and session.has_files and not session.read_only)
        calibrated = None if strategy else self.form.calibrated()
        key = (strategy, calibrated, self.confidence.value, session.has_files, self.form.stopped)
        if key == self._shown:
            return
        self._shown = key
        if result and strategy:
            self.blocks.set_blocks(content.result_blocks(result, strategy, self.confidence.value))
        else:
            self.blocks.set_blocks(self._without_portfolio())

    def _without_portfolio(self) -> list[Block]:
        calibrated = self.form.calibrated()
        if calibrated is None:
            waiting = _("The calibration was stopped.") if self.form.stopped else _("Calibrating…")
            return [Notice("neutral", waiting)]
        trail = calibrated.steps.trail
        if (reason := obstacle(trail, calibrated.steps.as_of)) or not trail.calibration:
            return [Notice("warning", _("Strategic VaR gives no figure. {reason}", reason=reason))]
        advice = _("For the portfolio's figure, load holdings and prices on the Data page.")
        if self.form.session.has_files:
            advice = _("Press Calculate for the portfolio's figure.")
        return [
            Notice("neutral", advice),
            verdict_notice(trail.calibration),
            content.firms_table(calibrated.firms, self.confidence.value),
            *finding_notices(calibrated.findings[:_MOST_NOTICES]),
        ]

    def _list(self, listed: bool) -> None:
        session = self.form.session
        others = tuple(model for model in session.settings.models if model != ID)
        session.update_settings(models=(*others, ID) if listed else others)
