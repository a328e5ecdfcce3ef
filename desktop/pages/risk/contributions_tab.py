"""Where the risk is, by position or by any column, for VaR or for ES."""

from PySide6.QtWidgets import QWidget

from desktop.pages.risk.fields import Choice
from desktop.widgets.basic import column, label, row
from desktop.widgets.blocks_view import BlocksView
from engine.i18n import _
from engine.result import RunResult
from reports.content import contributions as content
from reports.content.blocks import Paragraph


class ContributionsTab(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._result: RunResult | None = None
        self.measure, self.by, self.view = Choice(), Choice(), BlocksView()
        self._controls, controls = QWidget(), row()
        for field, name in ((self.measure, _("Measure")), (self.by, _("Divided by"))):
            field.setAccessibleName(name)
            field.setMinimumWidth(160)
            field.edited.connect(self._fill)
            controls.addLayout(row(label(name, wrap=False), field))
        controls.addStretch()
        self._controls.setLayout(controls)
        layout = column(self._controls, self.view)
        layout.setContentsMargins(0, 10, 0, 0)
        layout.setSpacing(0)
        self.setLayout(layout)

    def show_result(self, result: RunResult) -> None:
        self._result = result
        split = result.analysis.contributions if result.analysis else None
        self._controls.setVisible(split is not None)
        if split is not None:
            self.measure.offer({"var": _("VaR")} | ({} if split.es is None else {"es": _("ES")}))
            columns = (each.column for each in (split.positions, *split.groups))
            self.by.offer({each: content.column_title(each) for each in columns})
        self._fill()

    def _fill(self) -> None:
        if (result := self._result) is None:
            return
        if result.analysis is None or (split := result.analysis.contributions) is None:
            self.view.set_blocks([content.absence(result)])
            return
        breakdown = (split.positions, *split.groups)[self.by.currentIndex()]
        chosen = content.View(result, split, breakdown, self.measure.get())
        self.view.set_blocks(
            [
                content.key_figures(chosen),
                content.breakdown_table(chosen),
                Paragraph(content.explanation(split)),
                content.share_chart(chosen),
            ]
        )
