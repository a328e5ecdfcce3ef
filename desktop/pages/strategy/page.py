"""The Strategy page: the six steps, and the assessment's file."""

import importlib
import sys
from pathlib import Path

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeySequence, QShortcut, QShowEvent
from PySide6.QtWidgets import QLineEdit, QStackedWidget, QTabWidget, QWidget

from desktop.pages.page import Page
from desktop.pages.strategy.calibration import CalibrationStep
from desktop.pages.strategy.delphi import DelphiStep
from desktop.pages.strategy.exchange import import_answers
from desktop.pages.strategy.factors import FactorsStep
from desktop.pages.strategy.fahp import FahpStep
from desktop.pages.strategy.form import Form
from desktop.pages.strategy.grid import Grid
from desktop.pages.strategy.result import ResultStep
from desktop.pages.strategy.scores import ScoresStep
from desktop.pages.strategy.step import Step, show_findings
from desktop.session import Session
from desktop.widgets import dialogs
from desktop.widgets.basic import button, card, column, label, notice, row, set_notice
from desktop.widgets.blocks_view import BlocksView
from engine.findings import Finding
from engine.i18n import _
from engine.strategy.assessment import load_assessment, save_assessment
from engine.strategy.preset import new_assessment
from reports.content.formats import SYMBOLS
from reports.content.strategy import section

#: The Delphi test needs it, and importing it would stall the window.
_SLOW_IMPORT = "scipy.special"


class StrategyPage(Page):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.form = Form(session, self)
        self._ready, self._preparing = _SLOW_IMPORT in sys.modules, False
        self._led: object = None
        self.factors, self.delphi = FactorsStep(self.form), DelphiStep(self.form)
        self.fahp, self.scores = FahpStep(self.form), ScoresStep(self.form)
        self.calibration, self.result = CalibrationStep(self.form), ResultStep(self.form)
        self._steps: list[tuple[Step, str]] = [
            (self.factors, _("Factors")),
            (self.delphi, _("Delphi ratings")),
            (self.fahp, _("FAHP weights")),
            (self.scores, _("Scores")),
            (self.calibration, _("Calibration")),
            (self.result, _("Result")),
        ]
        self._record, self._views = BlocksView(), QStackedWidget()
        for view in (self._build_welcome(), self._build_form(), self._record):
            self._views.addWidget(view)
        self.body.addWidget(self._views)
        # Last, since Qt styles a widget again each time that any of its ancestors gets a parent.
        for step, title in self._steps:
            self.tabs.addTab(step, title)
        self.tabs.currentChanged.connect(self._change_step)
        self.form.refused.connect(lambda text: set_notice(self._refusal, "bad", text))
        self.form.settled.connect(self._outdate)
        session.tasks.cancelled.connect(lambda: self._prepared(None) if self._preparing else None)
        for keys, slot in (
            (QKeySequence.StandardKey.Undo, self.form.undo),
            (QKeySequence.StandardKey.Redo, self.form.redo),
        ):
            QShortcut(keys, self, slot, context=Qt.ShortcutContext.WidgetWithChildrenShortcut)

    def _build_welcome(self) -> QWidget:
        self._start = button(_("Start an assessment"), self.start, primary=True)
        self._open = button(_("Open an assessment…"), self.choose_file)
        self._bring_back = button(_("Bring back the removed assessment"), self.form.undo)
        what = _(
            "Strategic VaR scores each firm's strategy from its accounts and other indicators, "
            "and moves its VaR by what that score has meant for similar firms. It is optional and "
            "advisory: the month-end needs nothing from this page."
        )
        needs = _(
            "You need the indicators of at least 10 similar firms, both recent and from about "
            "three years before, and some six years of their prices. A panel of experts is "
            "optional, since the indicators come with published weights."
        )
        welcome = card(
            label(_("Strategic VaR"), "title"),
            label(what),
            label(needs),
            row(self._start, self._open, self._bring_back, None),
        )
        welcome.setFixedWidth(720)
        view = QWidget()
        view.setLayout(column(None, row(None, welcome, None), None, None))
        return view

    def _build_form(self) -> QWidget:
        self.title = QLineEdit(placeholderText=_("The assessment's title"))
        self.title.setAccessibleName(self.title.placeholderText())
        self.title.textEdited.connect(lambda text: self.form.edit(lambda a: a.replace(title=text)))
        self._undo, self._redo = (
            button(_("Undo"), self.form.undo),
            button(_("Redo"), self.form.redo),
        )
        self._findings = button(
            _("Findings"), lambda: show_findings(self, _("Findings"), self._all_findings())
        )
        self._replace = button(_("Open…"), self.choose_file)
        self._remove = button(_("Remove the assessment"), self.remove)
        self._refusal, self.tabs = notice(), QTabWidget()
        self.tabs.setAccessibleName(_("Steps"))
        self._next = button(
            _("Next step"), lambda: self.tabs.setCurrentIndex(self.tabs.currentIndex() + 1)
        )
        self.tabs.setCornerWidget(self._next)
        save = button(_("Save a copy…"), self.save_file)
        tools = row(
            self.title, self._undo, self._redo, self._findings, self._replace, save, self._remove
        )
        view = QWidget()
        view.setLayout(column(tools, self.tabs, self._refusal))
        return view

    def refresh(self) -> None:
        session, assessment = self.session, self.session.assessment
        if assessment is None:
            self._show_without_form()
        elif not self._ready:
            self._prepare()
        else:
            self.show_empty(None)
            self._views.setCurrentIndex(1)
            if self._led != assessment.id:
                self._led = assessment.id
                self.tabs.setCurrentWidget(self.result if assessment.peers.prices else self.factors)
            if self.title.text() != assessment.title:
                self.title.setText(assessment.title)
            for widget, able in (
                *((self.title, True), (self._replace, True), (self._remove, True)),
                *((self._undo, self.form.done), (self._redo, self.form.undone)),
            ):
                widget.setEnabled(bool(able) and not session.read_only)
            self._show_progress()
            self._steps[self.tabs.currentIndex()][0].refresh()

    def start(self) -> None:
        self.form.put(new_assessment())

    def remove(self) -> None:
        question = _(
            "Remove the assessment from this workspace? Reports will not show Strategic VaR."
        )
        if dialogs.confirm(self, question, _("Remove")):
            self.form.put(None)

    def choose_file(self) -> None:
        if path := dialogs.ask_file(self, _("Open an assessment"), _kinds()):
            self.open_file(path)

    def open_file(self, path: Path) -> None:
        question = _("Replace the assessment on this page with {file}?", file=path.name)
        if self.session.assessment is None or dialogs.confirm(self, question, _("Replace")):
            self.session.tasks.start(
                _("Open an assessment"), lambda _progress: load_assessment(path), self.form.put
            )

    def save_file(self) -> None:
        self._commit()
        assessment = self.form.assessment
        if path := dialogs.ask_save_file(self, _("Save a copy"), "assessment.json", _kinds()):
            self.session.tasks.start(
                _("Save a copy"),
                lambda _progress: save_assessment(path, assessment),
                lambda _none: None,
            )

    def accept_files(self, paths: list[Path]) -> None:
        """An assessment is opened. Other files go to the step that is showing."""
        step = self.tabs.currentWidget() if self.session.assessment else None
        if self.session.read_only or not paths:
            return
        if step is None or paths[0].suffix.lower() == ".json":
            self.open_file(paths[0])
        elif step is self.scores and len(paths) == 1:
            self.scores.import_sheet(paths[0])
        elif step is self.calibration:
            self.calibration.load_prices(paths)
        else:
            import_answers(self, self.form, paths)

    def showEvent(self, event: QShowEvent) -> None:
        self.window().installEventFilter(self)
        super().showEvent(event)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        # The workspace is saved as the window closes, before a cell would lose the focus.
        if event.type() == QEvent.Type.Close:
            self._commit()
        return False

    def _commit(self) -> None:
        if self.session.assessment is not None:
            for grid in self.findChildren(Grid):
                grid.commit()
            self.factors.commit()

    def _change_step(self) -> None:
        set_notice(self._refusal, "bad", "")
        self._outdate()

    def _show_without_form(self) -> None:
        """The invitation, or the record of a run whose assessment is not at hand."""
        result, editable = self.session.result, not self.session.read_only
        record = section(result) if result and not editable else None
        self.show_empty(None if editable or record else _("This run has no strategy assessment."))
        self._record.set_blocks(record.blocks if record else [])
        self._views.setCurrentIndex(2 if record else 0)
        self._bring_back.setVisible(bool(self.form.done and self.form.done[-1]))

    def _prepare(self) -> None:
        self.show_empty(_("Opening the assessment…"))
        if not self._preparing:
            self._preparing = True
            self.session.tasks.start(
                _("Opening the assessment…"),
                lambda _progress: importlib.import_module(_SLOW_IMPORT),
                self._prepared,
            )

    def _prepared(self, _module: object) -> None:
        self._ready, self._preparing = True, False
        self._outdate()

    def _all_findings(self) -> list[Finding]:
        return list(self.form.steps.entry_findings)

    def _show_progress(self) -> None:
        """Mark each step as done or as needing attention."""
        steps, result = self.form.steps, None if self.session.stale else self.session.result
        strategy = result.strategy if result else None
        trail = strategy.trail if strategy else steps.trail if self.form.is_calibrated else None
        states = (
            (bool(steps.weighing[1]), ()),
            (bool(steps.delphi[0]), steps.delphi[1]),
            (any(node.pooled for node in steps.weighing[0]), steps.weighing[2]),
            (bool(steps.latest[0] and steps.earlier[0]), (*steps.latest[1], *steps.earlier[1])),
            (bool(trail and trail.calibration), ()),
            (bool(strategy and strategy.portfolio.shifted), ()),
        )
        for place, (done, findings) in enumerate(states):
            gravest = {finding.severity for finding in findings}
            mark = SYMBOLS["good"] if done else ""
            if gravest - {"info"}:
                mark = SYMBOLS["bad" if "error" in gravest else "warning"]
            self.tabs.setTabText(place, f"{place + 1}  {self._steps[place][1]} {mark}".strip())
        count = len(self._all_findings())
        self._findings.setText(_("Findings ({count})", count=count))
        self._findings.setEnabled(count > 0)
        self._next.setEnabled(self.tabs.currentIndex() < len(states) - 1)


def _kinds() -> str:
    return _("Strategy assessments") + " (*.json)"
