"""The bench's right side: the answer first, and the evidence behind tabs."""

from collections.abc import Sequence

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QComboBox, QTabWidget, QWidget

from desktop.pages.models.request import Answer, Detail
from desktop.widgets.basic import button, column, label, notice, panel, row, set_notice
from desktop.widgets.blocks_view import BlocksPanel, BlocksView
from desktop.widgets.table_view import TableView
from engine.i18n import _
from engine.models.registry import model_title
from reports.content import models, models_bench, models_charts
from reports.content.blocks import Block, Level, Paragraph
from reports.content.findings import finding_notices, findings_table


class Outcome(QWidget):
    """A tab is filled when it is first looked at."""

    export_wanted = Signal()
    #: The user chose the series with this index for the tabs that show one.
    detail_wanted = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self.answer: Answer | None = None
        self.detail: Detail | None = None
        self._unfilled: dict[BlocksView, Sequence[Block]] = {}
        self.title, self.notice = label(role="title"), notice()
        self.shown = QComboBox()
        self.shown.setAccessibleName(_("Series shown in detail"))
        self.shown.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.shown.setMinimumContentsLength(12)
        self.shown.currentIndexChanged.connect(self.detail_wanted)
        self.export = button(_("Export to Excel…"), self.export_wanted.emit)
        self.headline = BlocksPanel()
        self.comparison = TableView()
        self.comparison.activated.connect(self._open_series)
        self.tabs = QTabWidget()
        self.tabs.addTab(panel(self.comparison), _("Comparison"))
        titles = {
            "estimates": _("Estimates"),
            "diagnostics": _("Diagnostics"),
            "volatility": _("Volatility"),
            "distribution": _("Distribution"),
            "midas": _("Long and short run"),
            "findings": _("Findings"),
            "report": _("In the report"),
        }
        self.views = {key: BlocksView() for key in titles}
        for key, title in titles.items():
            self.tabs.addTab(self.views[key], title)
        self.tabs.currentChanged.connect(self._fill_current)
        top = row(self.title, self.shown, self.export)
        top.setStretch(0, 1)
        layout = column(top, self.notice, self.headline, self.tabs, None)
        layout.setStretch(3, 1000)
        self.setLayout(layout)
        self._set_tab("report", [])
        self.show_answer(None)

    def say(self, level: Level, text: str) -> None:
        set_notice(self.notice, level, text)

    def show_answer(self, answer: Answer | None) -> None:
        first, self.answer, self.detail = self.answer is None, answer, None
        examined = answer.examined if answer else ()
        with QSignalBlocker(self.shown):
            self.shown.clear()
            self.shown.addItems([one.series for one in examined])
        self.shown.setVisible(len(examined) > 1)
        self.export.setEnabled(answer is not None)
        self.title.setText(str(model_title(answer.request.model)) if answer else _("Model bench"))
        self.headline.set_blocks([])
        was_compared = self.tabs.isTabVisible(0)
        self.tabs.setTabVisible(0, len(examined) > 1)
        for key in self.views.keys() - {"report"}:
            self._set_tab(key, [Paragraph(_("Working…"))] if answer else [])
        if answer is not None and len(examined) > 1:
            self.comparison.set_table(answer.comparison)
        if answer is not None and (was_compared != (len(examined) > 1) or first):
            self.tabs.setCurrentIndex(0 if len(examined) > 1 else 1)
        self._settle_tabs()

    def show_detail(self, detail: Detail) -> None:
        assert self.answer is not None
        self.detail, one, curves = detail, detail.examination, detail.curves
        self.title.setText(models_bench.title_of(one))
        self.headline.set_blocks([models_bench.headline(one)])
        preamble: list[Block] = [*finding_notices(one.warnings(self.answer.findings))]
        if self.answer.request.selection.portfolio and self.shown.currentIndex() == 0:
            preamble.append(Paragraph(models.portfolio_units()))
        self._set_tab("estimates", [*preamble, *models_bench.estimate_blocks(one)])
        correlations = models_charts.correlation_blocks(curves)
        self._set_tab("diagnostics", [*models_bench.diagnostic_blocks(one), *correlations])
        self._set_tab("volatility", models_charts.volatility_blocks(curves))
        self._set_tab("distribution", models_charts.distribution_blocks(curves))
        self._set_tab("midas", models_charts.midas_blocks(curves))
        findings = models_bench.all_findings(self.answer.examined, self.answer.findings)
        self._set_tab("findings", [findings_table(findings)] if findings else [])
        self._settle_tabs()

    def show_report(self, blocks: Sequence[Block]) -> None:
        """The fits of the last calculation, as the report prints them."""
        self._set_tab("report", blocks)
        self._settle_tabs()

    def _set_tab(self, key: str, blocks: Sequence[Block]) -> None:
        self._unfilled[self.views[key]] = blocks
        self.tabs.setTabVisible(self.tabs.indexOf(self.views[key]), bool(blocks))

    def _settle_tabs(self) -> None:
        shown = [index for index in range(self.tabs.count()) if self.tabs.isTabVisible(index)]
        self.tabs.setVisible(bool(shown))
        if shown and self.tabs.currentIndex() not in shown:
            self.tabs.setCurrentIndex(shown[0])
        self._fill_current()

    def _fill_current(self) -> None:
        view = self.tabs.currentWidget()
        if isinstance(view, BlocksView) and view in self._unfilled:
            view.set_blocks(self._unfilled.pop(view))

    def _open_series(self, index: int) -> None:
        self.shown.setCurrentIndex(index)
        self.tabs.setCurrentWidget(self.views["estimates"])
