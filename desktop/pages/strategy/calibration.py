"""Step 5: the peers' prices, the two periods, and what the regressions find."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QGridLayout, QTabWidget, QWidget

from desktop.pages.strategy.form import Calibrated, Form
from desktop.pages.strategy.step import Choice, DayEdit, Step, caption, filling, show_findings
from desktop.widgets import dialogs
from desktop.widgets.basic import button, column, label, notice, row, scrolled, set_notice
from desktop.widgets.blocks_view import BlocksPanel, BlocksView
from desktop.widgets.chart_view import ChartView
from engine.findings import Finding, InputError
from engine.i18n import _
from engine.intake.files import FILE_PATTERNS, InputFile, open_files
from engine.progress import Progress
from engine.strategy.assessment import Assessment, PeerPrices, Period
from engine.strategy.results import Calibration
from reports.content import strategy_calibration as content
from reports.content.findings import findings_table

_PERIODS = ("first_period", "second_period")


class CalibrationStep(Step):
    def __init__(self, form: Form) -> None:
        super().__init__(form)
        self._shown: Calibrated | None = None
        self.days = [
            DayEdit(name, self._set_periods)
            for name in (
                _("First period, from"),
                _("First period, to"),
                _("Second period, from"),
                _("Second period, to"),
            )
        ]
        self.moved = Choice(
            _("Parameters to move"), lambda m: form.edit(lambda a: a.replace(moved=m))
        )
        self.editors += [*self.days, self.moved]
        self._prices, self._verdict = label(role="muted", wrap=False), notice()
        self._own = self.action(_("Use the portfolio's prices"), self.use_portfolio)
        self._clear = self.action(_("Remove the prices"), self.clear_prices)
        self._resume = button(_("Calibrate"), form.resume)
        self._detail = self._build_detail()
        self.lay_out(
            _(
                "Did firms with a better score go on to have a different risk? That is measured on "
                "at least 10 peers, with adjusted prices over two periods of about three years."
            ),
            row(
                self.action(_("Load price files…"), self.choose_prices),
                self._own,
                self._clear,
                self._prices,
                None,
                self._resume,
            ),
            row(
                *(caption(_("First period")), self.days[0], caption("–"), self.days[1]),
                *(caption(_("Second period")), self.days[2], caption("–"), self.days[3]),
                self.moved,
                None,
            ),
            self._verdict,
            filling(self._detail),
        )

    def _build_detail(self) -> QTabWidget:
        self.charts = [ChartView(height=190) for _parameter in range(4)]
        self._regressions, plots, first = BlocksPanel(), QGridLayout(), QWidget()
        for place, chart in enumerate(self.charts):
            plots.addWidget(chart, *divmod(place, 2))
        layout = column(self._regressions, plots, None)
        layout.setContentsMargins(0, 8, 6, 0)
        first.setLayout(layout)
        self._comparison, self._peers, self._findings = BlocksView(), BlocksView(), BlocksView()
        tabs = QTabWidget()
        tabs.addTab(scrolled(first), _("Regressions"))
        tabs.addTab(self._comparison, _("Methods compared"))
        tabs.addTab(self._peers, _("Peers"))
        tabs.addTab(self._findings, _("Findings"))
        return tabs

    def refresh(self) -> None:
        super().refresh()
        assessment, session = self.form.assessment, self.form.session
        self._own.setEnabled(session.inputs is not None and not session.read_only)
        self._clear.setEnabled(bool(assessment.peers.prices) and not session.read_only)
        self.moved.offer(
            [("all", _("Move A, B, g and h")), ("shape", _("Move g and h alone"))], assessment.moved
        )
        for place, name in enumerate(_PERIODS):
            period = getattr(assessment, name)
            self.days[2 * place].show_day(period and period.start)
            self.days[2 * place + 1].show_day(period and period.end)
        for day in self.days:
            day.setEnabled(assessment.first_period is not None and not session.read_only)
        self._prices.setText(_describe(assessment.peers))
        calibrated = self.form.calibrated()
        self._resume.setVisible(self.form.stopped)
        if calibrated is None:
            waiting = _("The calibration was stopped.") if self.form.stopped else _("Calibrating…")
            set_notice(self._verdict, "neutral", waiting)
            self._shown = None
            self._detail.hide()
        elif calibrated is not self._shown:
            self._shown = calibrated
            self._show(calibrated)

    def choose_prices(self) -> None:
        kinds = _("Excel and CSV files") + f" ({FILE_PATTERNS})"
        if paths := dialogs.ask_files(self, _("The peers' adjusted prices"), kinds):
            self.load_prices(paths)

    def load_prices(self, paths: Sequence[Path]) -> None:
        self.form.session.tasks.start(
            _("Reading the files"), lambda _progress: open_files(paths, "prices"), self._take_prices
        )

    def _take_prices(self, files: Sequence[InputFile]) -> None:
        def change(assessment: Assessment, progress: Progress) -> tuple[Assessment, list[Finding]]:
            from engine.intake.load import read_all_prices
            from engine.strategy.peers import with_prices

            series, noted = read_all_prices(files, progress)
            assessment, findings = with_prices(assessment, series)
            return assessment, [*noted, *findings]

        if self.form.session.assessment is not None:
            settle = partial(self._settle, files)
            self.form.edit_slowly(_("Reading the files"), change, self._report, settle)

    def _settle(self, files: Sequence[InputFile], error: InputError) -> None:
        """Let the user say how to read the file that was refused, and then try again."""
        from desktop.pages.data.import_dialog import review

        refused = next((file for file in files if file.name == error.findings[0].file), None)
        if refused is None:
            dialogs.show_error(self, error)
            return
        review(
            self,
            self.form.session,
            refused,
            lambda settled: self._take_prices([settled if f is refused else f for f in files]),
        )

    def use_portfolio(self) -> None:
        inputs = self.form.session.inputs

        def change(assessment: Assessment, _progress: Progress) -> tuple[Assessment, list[Finding]]:
            from engine.strategy.peers import with_prices

            return with_prices(assessment, inputs.prices if inputs else ())

        self.form.edit_slowly(_("Reading the files"), change, self._report)

    def clear_prices(self) -> None:
        self.form.edit(
            lambda a: a.replace(peers=PeerPrices(), first_period=None, second_period=None)
        )

    def _report(self, findings: list[Finding]) -> None:
        if findings:
            show_findings(self, _("The peers' adjusted prices"), findings)

    def _set_periods(self) -> None:
        days = [edit.day for edit in self.days]
        periods = {
            name: Period(start=start, end=end)
            for name, start, end in zip(_PERIODS, days[::2], days[1::2], strict=True)
            if start and end
        }
        self.form.edit(lambda assessment: assessment.replace(**periods))

    def _show(self, calibrated: Calibrated) -> None:
        trail, findings = calibrated.steps.calibrated
        self._findings.set_blocks([findings_table(findings)] if findings else [])
        self._detail.setTabText(3, _("Findings ({count})", count=len(findings)))
        for place in range(4):
            self._detail.setTabVisible(place, bool(findings if place == 3 else trail.calibration))
        self._detail.setVisible(bool(trail.calibration or findings))
        if trail.calibration is None:
            set_notice(self._verdict, "warning", str(trail.reason))
        else:
            self._show_calibration(trail.calibration)

    def _show_calibration(self, calibration: Calibration) -> None:
        verdict = content.verdict_notice(calibration)
        set_notice(self._verdict, verdict.level, verdict.text)
        self._regressions.set_blocks([content.regressions_table(calibration)])
        for chart, line in zip(self.charts, calibration.regressions, strict=True):
            chart.set_chart(content.scatter(calibration, line))
        self._comparison.set_blocks([content.comparison_table(calibration)])
        self._peers.set_blocks(
            [content.predictions_table(calibration), content.fits_table(calibration)]
        )


def _describe(peers: PeerPrices) -> str:
    if not peers.prices or not peers.dates:
        return _("No prices yet.")
    return _(
        "Firms with prices: {count}, from {start} to {end}.",
        count=len(peers.prices),
        start=peers.dates[0].isoformat(),
        end=peers.dates[-1].isoformat(),
    )
