"""Is the model passing? The verdict first, then the chart, the exceptions, tests and league."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QComboBox, QTabWidget, QWidget

from desktop.pages.backtest.exceptions import ExceptionsTab
from desktop.pages.backtest.league import LeagueTab
from desktop.pages.backtest.setup import SetupTab, reported_file
from desktop.pages.page import Page
from desktop.session import Session
from desktop.widgets.basic import button, label, notice, row, set_notice
from desktop.widgets.blocks_view import BlocksView
from engine.backtest.results import Backtest
from engine.findings import Finding, InputError
from engine.i18n import _
from engine.progress import Progress
from reports.content import backtests_reported
from reports.content.backtests import introduction
from reports.content.backtests_charts import pnl_chart, rolling_chart
from reports.content.backtests_tables import key_figures, outcomes_table
from reports.content.backtests_words import sentences, subject_of, verdict_on
from reports.content.blocks import Block, Paragraph
from reports.content.findings import finding_notices
from reports.content.formats import level_text

_Tested = tuple[Sequence[Backtest], Sequence[Finding]]


class BacktestPage(Page):
    """Until there is a result, a file of reported VaR is tested by itself: it needs no holdings."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._backtests: Sequence[Backtest] = ()
        self._findings: Sequence[Finding] = ()
        self._shown: Backtest | None = None
        self._alone: _Tested = ((), ())
        self._alone_for: object = None
        session.restored.connect(self._forget)
        self._wants_reported = False
        self.subject, self.level = _combo(_("Backtest of")), _combo(_("Confidence"))
        self.subject.currentIndexChanged.connect(lambda _index: self._list_levels())
        self.level.currentIndexChanged.connect(lambda _index: self._show())
        self.verdict = notice()
        self.overview, self.count, self.tests = BlocksView(), BlocksView(), BlocksView()
        self.exceptions, self.league = ExceptionsTab(session), LeagueTab(session)
        self.setup = SetupTab(session)
        self.setup.loaded.connect(self._announce_file)
        self._load = button(_("Load reported VaR…"), self.setup.choose_file)
        self._choice = QWidget()
        self._choice.setLayout(row(*_named(self.subject), *_named(self.level)))
        self.tabs = self._build_tabs()
        self.body.addLayout(row(self._choice, None, self._load))
        self.body.addWidget(self.verdict)
        self.body.addWidget(self.tabs, 1)

    def refresh(self) -> None:
        self.setup.refresh()
        self._load.setEnabled(not self.session.read_only)
        backtests, self._findings = self._tested()
        if list(map(id, backtests)) == list(map(id, self._backtests)):
            self._show()
        else:
            self._list_subjects(backtests)

    def accept_files(self, paths: list[Path]) -> None:
        if paths and not self.session.read_only:
            self.setup.load(paths[0])

    def _build_tabs(self) -> QTabWidget:
        tabs = QTabWidget()
        for widget, title in (
            (self.overview, _("Overview")),
            (self.exceptions, _("Exception list")),
            (self.count, _("Rolling count")),
            (self.tests, _("Tests")),
            (self.league, _("League table")),
            (self.setup, _("Settings")),
        ):
            tabs.addTab(widget, title)
        return tabs

    def _tested(self) -> _Tested:
        if (result := self.session.result) is not None:
            return (*result.backtests, *(one.backtest for one in result.reported)), result.findings
        file, settings = reported_file(self.session), self.session.settings
        wanted = (file, settings.backtest.reported_confidence, settings.as_of)

        def work(progress: Progress) -> _Tested:
            from engine.backtest.reported import backtest_file

            return backtest_file(file, *wanted[1:]) if file else ((), ())

        def done(tested: _Tested) -> None:
            if wanted == self._alone_for:
                self._alone = tested
                self.refresh()

        def failed(error: InputError) -> None:
            done(((), error.findings))

        if wanted != self._alone_for:
            self._alone_for = wanted
            if file:
                self.session.tasks.start(_("Testing forecasts"), work, done, failed)
            else:
                self._alone = (), ()
        return self._alone

    def _forget(self) -> None:
        self._alone, self._alone_for, self._wants_reported = ((), ()), None, False

    def _announce_file(self) -> None:
        self._wants_reported = True
        if self.session.result is not None:
            self.tabs.setCurrentWidget(self.setup)

    def _list_subjects(self, backtests: Sequence[Backtest]) -> None:
        """Keeps the choice across a calculation, unless it was just the official model."""
        chosen = self.subject.currentText() if self.subject.currentIndex() > 0 else ""
        reported = [subject_of(b) for b in backtests if b.model == "reported"]
        if self._wants_reported and reported:
            chosen, self._wants_reported = reported[0], False
            self._shown = None
        self._backtests = backtests
        _refill(self.subject, list(dict.fromkeys(map(subject_of, backtests))), chosen)
        self._list_levels()

    def _of_subject(self) -> list[Backtest]:
        return [b for b in self._backtests if subject_of(b) == self.subject.currentText()]

    def _list_levels(self) -> None:
        chosen = self.level.currentText() if self.level.currentIndex() > 0 else ""
        _refill(self.level, [level_text(b.confidence) for b in self._of_subject()], chosen)
        self._show()

    def _show(self) -> None:
        backtest = self._of_subject()[self.level.currentIndex()] if self._backtests else None
        self._arrange(backtest)
        if backtest is None:
            alone = _("A file of reported VaR can be tested without holdings.")
            advice = sentences(self._findings or [self.result_advice(), alone])
            set_notice(self.verdict, "bad" if self._findings else "neutral", advice)
        else:
            if backtest is not self._shown:
                self._fill(backtest)
            self.exceptions.show_backtest(backtest)
            self.league.show_league(backtest.confidence)
        self._shown = backtest

    def _arrange(self, backtest: Backtest | None) -> None:
        """Only the tabs that have something to show."""
        tested = backtest is not None and bool(backtest.tests)
        self._choice.setVisible(backtest is not None)
        visible = {
            self.overview: backtest is not None,
            self.league: backtest is not None and backtest.model != "reported",
            self.setup: True,
        }
        for index in range(self.tabs.count()):
            self.tabs.setTabVisible(index, visible.get(self.tabs.widget(index), tested))  # type: ignore[arg-type]
        if backtest is not None and self._shown is None:
            self.tabs.setCurrentWidget(self.overview)

    def _fill(self, backtest: Backtest) -> None:
        result, verdict = self.session.result, verdict_on(backtest)
        set_notice(self.verdict, verdict.level, verdict.text)
        if backtest.model == "reported" or result is None:
            about = backtests_reported.introduction()
            noted = [f for f in self._findings if f.code.startswith("reported-") or result is None]
        else:
            about = introduction(result)
            noted = [f for f in self._findings if f.code.startswith("backtest-")]
            noted = [f for f in noted if f.model == backtest.model]
        blocks: list[Block] = [*finding_notices(f for f in noted if f.severity != "info")]
        if backtest.tests:
            currency = result.base_currency if result else ""
            blocks += [key_figures(backtest), pnl_chart(backtest, currency)]
            self.count.set_blocks([rolling_chart(backtest)])
            self.tests.set_blocks([outcomes_table(backtest)])
        notes = finding_notices(f for f in noted if f.severity == "info")
        self.overview.set_blocks([*blocks, Paragraph(about), *notes])


def _combo(name: str) -> QComboBox:
    combo = QComboBox()
    combo.setAccessibleName(name)
    combo.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
    combo.setMaxVisibleItems(24)
    return combo


def _named(combo: QComboBox) -> tuple[QWidget, QWidget]:
    return label(combo.accessibleName(), wrap=False), combo


def _refill(combo: QComboBox, texts: list[str], chosen: str) -> None:
    with QSignalBlocker(combo):
        combo.clear()
        combo.addItems(texts)
        combo.setCurrentIndex(texts.index(chosen) if chosen in texts else 0)
