"""Step 2: the experts' ratings, round by round."""

from functools import partial

from PySide6.QtWidgets import QDoubleSpinBox, QWidget

from desktop.pages.strategy.exchange import ExportDialog, choose_answers
from desktop.pages.strategy.form import Form
from desktop.pages.strategy.grid import Field, Grid, Place
from desktop.pages.strategy.step import Choice, Step, caption, filling, show_gravest
from desktop.widgets.basic import button, clear, column, notice, row, set_notice, tooltip
from desktop.widgets.table_view import TableView
from engine.i18n import _
from engine.strategy import panel
from engine.strategy.assessment import Assessment
from engine.strategy.delphi import asked, on_scale, rating_faults
from engine.strategy.entries import show_entry
from engine.strategy.hierarchy import Tree
from engine.strategy.results import RoundResult
from reports.content.strategy_panel import round_notice, round_table

_FIRST_PANEL = 5


class DelphiStep(Step):
    def __init__(self, form: Form) -> None:
        super().__init__(form)
        self._index, self._rounds = 0, 0
        self._top = 0
        self._factors: list[str] = []
        self._experts: tuple[str, ...] = ()
        self._tabled: RoundResult | None = None
        self.round = Choice(_("Round"), self.show_round)
        self.grid = Grid(_("Ratings"), self._typed, self._pasted)
        self.statistics = TableView()
        self._verdict, self._fault = notice(), notice()
        self._marks = row()
        self._start = self.action(_("Start the first round"), self.add_round, primary=True)
        self._work = self._build_work()
        self._work.hide()
        self.lay_out(
            _(
                "Optional. Experts, known by code alone, rate how much each indicator matters. "
                "Indicators that rate low, or on which they disagree, are dropped."
            ),
            row(self._start, None),
            filling(self._work),
        )

    def _build_work(self) -> QWidget:
        self.top = Choice(
            _("Rating scale"), lambda top: self._rule(top_mark=top, least_mean=round(0.7 * top, 2))
        )
        self.least_mean = self._threshold(
            _("Keep if the mean is at least"), "least_mean", 1, 10, 0.1
        )
        self.most_variation = self._threshold(
            _("and the variation at most"), "most_variation", 0.01, 1, 0.05
        )
        self.editors.append(self.top)
        self.view = Choice(_("Show"), lambda _view: self.refresh())
        self.view.offer(
            [("ratings", _("Ratings")), ("statistics", _("Statistics and decisions"))], None
        )
        self._entry = QWidget()
        self._entry.setLayout(
            row(
                caption(_("Rate the selected cell:")),
                self._marks,
                self.action(_("Paste"), self.grid.paste),
                None,
                self.action(_("Add an expert"), self.add_expert),
                self.action(_("Remove the selected expert"), self.remove_expert),
            )
        )
        work = QWidget()
        layout = column(
            row(
                self.round,
                self.view,
                self.action(_("Add a round"), self.add_round),
                self.action(
                    _("Remove the last round"), lambda: self.form.edit(panel.remove_last_round)
                ),
                None,
                button(
                    _("Export questionnaires…"),
                    lambda: ExportDialog(self, self.form, self._index).open(),
                ),
                self.action(_("Import answers…"), lambda: choose_answers(self, self.form)),
            ),
            self._verdict,
            self._entry,
            self.grid,
            self.statistics,
            self._fault,
            row(
                caption(_("Rating scale")),
                self.top,
                caption(self.least_mean.accessibleName()),
                self.least_mean,
                caption(self.most_variation.accessibleName()),
                self.most_variation,
                None,
            ),
        )
        layout.setStretch(3, 1)
        layout.setStretch(4, 1)
        work.setLayout(layout)
        return work

    def _threshold(
        self, name: str, rule: str, low: float, high: float, step: float
    ) -> QDoubleSpinBox:
        box = QDoubleSpinBox(minimum=low, maximum=high, singleStep=step)
        box.setKeyboardTracking(False)
        box.setAccessibleName(name)
        box.valueChanged.connect(lambda value: self._rule(**{rule: value}))
        self.editors.append(box)
        return box

    def refresh(self) -> None:
        super().refresh()
        self.grid.locked = self.form.session.read_only
        rules = self.form.assessment.delphi
        self._start.setVisible(not rules.rounds)
        self._work.setVisible(bool(rules.rounds))
        if len(rules.rounds) != self._rounds:
            self._rounds, self._index = len(rules.rounds), max(len(rules.rounds) - 1, 0)
        if not rules.rounds:
            return
        numbers = range(len(rules.rounds))
        self.round.offer(((i, _("Round {round}", round=i + 1)) for i in numbers), self._index)
        self._show_rules()
        result = self.form.steps.delphi[0][self._index]
        verdict = round_notice(result)
        set_notice(self._verdict, verdict.level if result.factors else "neutral", verdict.text)
        faults = (
            rating_faults(self.form.assessment, self._index, e)
            for e in self.form.assessment.experts
        )
        show_gravest(self._fault, [fault for found in faults for fault in found.values()])
        self._show_ratings(result)
        rating = self.view.value == "ratings"
        for widget, visible in (
            (self._entry, rating),
            (self.grid, rating),
            (self.statistics, not rating),
        ):
            widget.setVisible(visible)
        if not rating and result != self._tabled:
            self._tabled = result
            self.statistics.set_table(round_table(result))

    def show_round(self, index: int) -> None:
        self.grid.commit()
        self._index = index
        self.refresh()

    def add_round(self) -> None:
        def change(assessment: Assessment) -> Assessment:
            return panel.add_round(
                panel.add_experts(assessment, 0 if assessment.experts else _FIRST_PANEL)
            )

        if self.form.edit(change):
            self.view.setCurrentIndex(0)
            self.show_round(len(self.form.assessment.delphi.rounds) - 1)
            self.grid.go_to((0, 0))

    def add_expert(self) -> None:
        self.form.edit(lambda assessment: panel.add_experts(assessment, 1))

    def remove_expert(self) -> None:
        if code := next(iter(self._experts[self.grid.place()[1] :]), None):
            self.form.edit(lambda assessment: panel.remove_expert(assessment, code))
        else:
            self.form.refused.emit(_("Click a cell in the expert's column first."))

    def mark(self, rating: int) -> None:
        """Rate the selected cells, and move on down the column and then to the next expert."""
        self.grid.fill(str(rating))
        row, column = max(self.grid.selection(), default=(0, 0))
        following = (row + 1, column) if row + 1 < len(self._factors) else (0, column + 1)
        if following[1] < len(self._experts):
            self.grid.go_to(following)
        self.grid.setFocus()

    def _show_rules(self) -> None:
        rules = self.form.assessment.delphi
        self.top.offer(((top, f"1 – {top}") for top in range(3, 11)), rules.top_mark)
        for box, value in (
            (self.least_mean, rules.least_mean),
            (self.most_variation, rules.most_variation),
        ):
            if box.value() != value:
                box.blockSignals(True)
                box.setValue(value)
                box.blockSignals(False)
        if rules.top_mark != self._top:
            self._top = rules.top_mark
            clear(self._marks)
            for rating in range(1, self._top + 1):
                mark = button(str(rating), partial(self.mark, rating))
                mark.setFixedWidth(46)
                mark.setToolTip(
                    tooltip(
                        _("1 is not important at all, and {top} very important.", top=self._top)
                    )
                )
                self._marks.addWidget(mark)
        self._entry.setEnabled(not self.form.session.read_only)

    def _show_ratings(self, result: RoundResult) -> None:
        assessment = self.form.assessment
        factors, experts = asked(assessment, self._index), assessment.experts
        given, tree = assessment.delphi.rounds[self._index].ratings, Tree(assessment.factors)
        rated = {factor.factor: factor for factor in result.factors}
        allowed = _("Enter a whole number from 1 to {top}.", top=self._top)

        def field(row: int, column: int) -> Field:
            if column < len(experts):
                rating = given.get(experts[column], {}).get(factors[row])
                wrong = rating is not None and not on_scale(rating, assessment.delphi.top_mark)
                return Field(
                    show_entry(rating), True, "bad" if wrong else None, allowed if wrong else ""
                )
            if (factor := rated.get(factors[row])) is None:
                return Field()
            return (
                Field(f"{factor.mean:.2f}"),
                Field(f"{factor.variation:.2f}"),
                Field(str(factor.reason), level="good" if factor.decision == "kept" else "warning"),
            )[column - len(experts)]

        columns = [*experts, _("Mean"), _("Variation"), _("Kept or dropped")]
        if self.grid.present([str(tree.name(id)) for id in factors], columns, field):
            for place in range(len(experts)):
                self.grid.setColumnWidth(place, 52)
            self.grid.setColumnWidth(len(columns) - 1, 230)
        self._factors, self._experts = factors, experts

    def _typed(self, cells: dict[Place, str]) -> None:
        ratings = {(self._experts[c], self._factors[r]): text for (r, c), text in cells.items()}
        if self._index < len(self.form.assessment.delphi.rounds):
            self.form.edit(lambda assessment: panel.rate(assessment, self._index, ratings))

    def _pasted(self, block: list[list[str]], at: Place) -> None:
        corner = at[0], min(at[1], len(self._experts))
        self.form.edit(
            lambda assessment: panel.paste_ratings(assessment, self._index, block, corner)
        )

    def _rule(self, **rules: float) -> None:
        self.form.edit(lambda assessment: panel.set_rules(assessment, **rules))
