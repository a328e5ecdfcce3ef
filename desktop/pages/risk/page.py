"""How much is at risk, where, and under which settings."""

from collections.abc import Callable

from PySide6.QtWidgets import QTabWidget, QWidget

from desktop.pages.page import Page
from desktop.pages.risk.contributions_tab import ContributionsTab
from desktop.pages.risk.settings_tab import SettingsTab, Topic
from desktop.pages.risk.what_if_tab import WhatIfTab
from desktop.session import Session
from desktop.widgets.basic import button, notice, panel, row, set_notice
from desktop.widgets.blocks_view import BlocksPanel, BlocksView
from engine.i18n import _
from engine.result import RunResult
from reports.content import change, risk, rules, stress, summary
from reports.content.blocks import Block, Paragraph, Tiles
from reports.content.findings import findings_table


class RiskPage(Page):
    """A tab is filled when it is first looked at, since a large book has long tables."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._figures: object = None
        self._filled: set[QWidget] = set()
        self.state, self.headline = notice(), BlocksPanel()
        self.overview, self.stress, self.rules, self.change = (BlocksView() for _each in range(4))
        self.findings = BlocksView()
        self.contributions, self.what_if = ContributionsTab(), WhatIfTab(session)
        self.settings, self.tabs = SettingsTab(session), QTabWidget()
        self._fillers: dict[QWidget, Callable[[RunResult], None]] = {}
        self._add_tabs()
        self.tabs.currentChanged.connect(self._fill_current)
        for widget in (self.state, self.headline):
            self.body.addWidget(widget)
        self.body.addWidget(self.tabs, 1)
        # Below, so that the settings do not move from under the mouse at the first edit.
        self._stale = notice()
        self.body.addWidget(self._stale)

    def refresh(self) -> None:
        result = self.session.result
        figures = None if result is None else result.risk
        stale = _("These figures are out of date. Press Calculate, at the top right.")
        advice = self.result_advice()
        set_notice(self.state, "neutral", advice or "")
        set_notice(self._stale, "warning", stale if self.session.stale and not advice else "")
        if figures is not self._figures or result is None:
            is_first, self._figures, self._filled = self._figures is None, figures, set()
            self._arrange(result, is_first)
        self._fill_current()

    def _add_tabs(self) -> None:
        def shown_in(view: BlocksView, blocks: Callable[[RunResult], list[Block]]) -> Callable:
            return lambda result: view.set_blocks(blocks(result))

        stressed = self._editable(self.stress, _("Edit the scenarios"), "stress")
        ruled = self._editable(self.rules, _("Edit the regime and limits"), "rules")
        for widget, title, fill in (
            (self.overview, _("Overview"), shown_in(self.overview, _overview)),
            (self.contributions, _("Contributions"), self.contributions.show_result),
            (self.what_if, _("What if"), None),
            (stressed, _("Stress"), shown_in(self.stress, stress.blocks)),
            (ruled, _("Rules"), shown_in(self.rules, _rules)),
            (self.change, _("Change"), shown_in(self.change, _change)),
            (self.findings, _("Findings"), shown_in(self.findings, _findings)),
            (self.settings, _("Settings"), None),
        ):
            self.tabs.addTab(widget, title)
            if fill is not None:
                self._fillers[widget] = fill

    def _editable(self, view: BlocksView, action: str, part: Topic) -> QWidget:
        def edit() -> None:
            self.settings.show_part(part)
            self.tabs.setCurrentWidget(self.settings)

        tab = panel(view, row(button(action, edit), None))
        if layout := tab.layout():
            layout.setContentsMargins(0, 0, 0, 0)
        return tab

    def _arrange(self, result: RunResult | None, is_first: bool) -> None:
        self.headline.setVisible(result is not None)
        if result is not None:
            tiles = [*risk.headline_tiles(result), *filter(None, [rules.tile(result)])]
            self.headline.set_blocks([Tiles(tiles)])
        for index in range(self.tabs.count() - 1):
            self.tabs.setTabVisible(index, result is not None)
        if is_first or result is None:
            self.tabs.setCurrentWidget(self.settings if result is None else self.overview)

    def _fill_current(self) -> None:
        tab, result = self.tabs.currentWidget(), self.session.result
        if tab is self.settings:
            self.settings.refresh()
        elif tab is self.what_if:
            self.what_if.refresh()
        elif result is not None and tab in self._fillers and tab not in self._filled:
            self._filled.add(tab)
            self._fillers[tab](result)


def _overview(result: RunResult) -> list[Block]:
    sentences = filter(None, (risk.headline_sentence(result), change.summary(result)))
    notices = (*rules.alerts(result), *summary.warnings(result))
    return [*notices, *map(Paragraph, sentences), *risk.blocks(result)]


def _findings(result: RunResult) -> list[Block]:
    if not result.findings:
        return [Paragraph(_("No warning was raised on the data or the models."))]
    return [findings_table(result.findings)]


def _rules(result: RunResult) -> list[Block]:
    advice = _(
        "No regime and no limit is set. Choose Basel 2.5, FRTB, UCITS or SEC Rule 18f-4, or add "
        "your own limits, with the button below."
    )
    return rules.blocks(result) or [Paragraph(advice)]


def _change(result: RunResult) -> list[Block]:
    advice = _(
        "There is no previous report to compare with. At the next month-end choose “Next month” "
        "in the File menu, and this tab shows what changed and why."
    )
    return change.blocks(result) or [Paragraph(advice)]
