"""Step 4: the firms' indicators, and their scores."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtWidgets import QLineEdit, QStackedWidget, QVBoxLayout, QWidget

from desktop.pages.strategy.form import Form
from desktop.pages.strategy.grid import Field, Grid, Place
from desktop.pages.strategy.sheet_dialog import SheetDialog
from desktop.pages.strategy.step import Choice, DayEdit, Step, caption, show_gravest
from desktop.widgets import dialogs
from desktop.widgets.basic import button, column, notice, row, set_notice
from desktop.widgets.table_view import TableView
from engine.files import write_file
from engine.i18n import _
from engine.intake.files import FILE_PATTERNS, open_files
from engine.progress import Progress
from engine.strategy import firms
from engine.strategy.assessment import STAGES, Assessment, Stage
from engine.strategy.entries import show_entry
from engine.strategy.results import Scores
from reports.content.blocks import Table
from reports.content.formats import cell_text
from reports.content.strategy_scores import (
    contributions_table,
    scaling_title,
    scores_table,
    stage_title,
)

#: The grid's columns before the indicators: the name, the score and the coverage.
_LEADING = 3


class ScoresStep(Step):
    def __init__(self, form: Form) -> None:
        super().__init__(form)
        self._shown: tuple[Stage, list[str], list[str]] = ("latest", [], [])
        self._ranked: Scores | None = None
        self.stage = Choice(_("Which indicators"), lambda _stage: self.refresh())
        self.stage.offer(((stage, stage_title(stage)) for stage in STAGES), "latest")
        self.view = Choice(_("Show"), lambda _view: self.refresh())
        self.view.offer([(0, _("Values")), (1, _("Ranking and contributions"))], 0)
        self.date = DayEdit(_("Indicators dated"), self._redate)
        self.scaling = Choice(
            _("Scaling of the indicators"), lambda s: form.edit(lambda a: a.replace(scaling=s))
        )
        self.code = QLineEdit(placeholderText=_("A firm's code"))
        self.code.setAccessibleName(self.code.placeholderText())
        self.code.setFixedWidth(150)
        self.code.returnPressed.connect(self.add_firm)
        self.editors += [self.date, self.scaling, self.code]
        self.grid = Grid(_("Indicators"), self._typed, self._pasted)
        self.ranking, self.contributions = TableView(), TableView()
        self.ranking.selected.connect(self._show_contributions)
        self._fault, self._views = notice(), self._build_views()
        self.lay_out(
            _(
                "Enter two sets for the same firms, your holdings and their peers: the latest "
                "indicators give today's scores, and those of three years before calibrate step 5."
            ),
            row(
                self.stage,
                self.view,
                caption(_("Indicators dated")),
                self.date,
                self.scaling,
                None,
                button(_("Save a template…"), self.save_template),
                self.action(_("Import a sheet…"), self.choose_sheet, primary=True),
            ),
            self._build_body(),
        )

    def _build_body(self) -> QVBoxLayout:
        # The notice comes and goes while one types, so it stands below the grid.
        body = column(self._views, self._fault)
        body.setStretch(0, 1)
        return body

    def _build_views(self) -> QStackedWidget:
        self._holdings = self.action(_("Add the holdings"), self.add_holdings)
        tools = row(
            self.code,
            self.action(_("Add the firm"), self.add_firm),
            self._holdings,
            self.action(_("Paste"), self.grid.paste),
            None,
            self.action(_("Remove the selected firms"), self.remove_firms),
        )
        ranks = row(self.ranking, self.contributions)
        self.contributions.setFixedWidth(520)
        views = QStackedWidget()
        for layout in (column(tools, self.grid), ranks):
            view = QWidget()
            view.setLayout(layout)
            views.addWidget(view)
        return views

    def refresh(self) -> None:
        super().refresh()
        assessment, session = self.form.assessment, self.form.session
        self.grid.locked = session.read_only
        self._holdings.setEnabled(session.inputs is not None and not session.read_only)
        counted = {s: len(assessment.indicators(s).firms) for s in STAGES}
        titles = ((s, f"{stage_title(s)} ({counted[s]})") for s in STAGES)
        self.stage.offer(titles, self.stage.value)
        stage = self.stage.value
        self.scaling.offer(((s, scaling_title(s)) for s in ("rank", "min-max")), assessment.scaling)
        self.date.show_day(assessment.indicators(stage).date)
        scores, findings = self.form.steps.scores(stage)
        if advice := _advice(stage, counted, bool(findings)):
            set_notice(self._fault, "neutral", advice)
        else:
            show_gravest(self._fault, findings)
        self._views.setCurrentIndex(self.view.value)
        self._show_values(stage, scores)
        if self.view.value and scores is not self._ranked:
            self._ranked = scores
            self.ranking.set_table(self._ranking_table(stage))
            self._show_contributions(0)

    def add_firm(self) -> None:
        if self.form.edit(lambda a: firms.add_firms(a, self.stage.value, {self.code.text(): ""})):
            self.code.clear()

    def add_holdings(self) -> None:
        inputs, stage = self.form.session.inputs, self.stage.value
        positions = inputs.holdings.positions if inputs else ()
        names = {p.id: p.name or "" for p in positions if p.kind == "security" and p.id.strip()}
        self.form.edit_slowly(
            _("Add the holdings"),
            lambda a, _progress: (firms.add_firms(a, stage, names), None),
            lambda _none: None,
        )

    def remove_firms(self) -> None:
        stage, ids, _factors = self._shown
        chosen = {ids[row] for row, _column in self.grid.selection()}
        self.form.edit(lambda assessment: firms.remove_firms(assessment, stage, chosen))

    def choose_sheet(self) -> None:
        kinds = _("Excel and CSV files") + f" ({FILE_PATTERNS})"
        if path := dialogs.ask_file(self, stage_title(self.stage.value), kinds):
            self.import_sheet(path)

    def import_sheet(self, path: Path) -> None:
        stage = self.stage.value
        self.form.session.tasks.start(
            _("Reading the files"),
            lambda _progress: open_files(path, "holdings")[0],
            lambda file: (
                SheetDialog(self, self.form, stage, file).open()
                if self.form.session.assessment
                else None
            ),
        )

    def save_template(self) -> None:
        stage, assessment, tree = self.stage.value, self.form.assessment, self.form.steps.tree
        others = [
            firm.replace(values={}) for firm in assessment.latest.firms or assessment.earlier.firms
        ]
        listed = assessment.indicators(stage).firms or others
        path = dialogs.ask_save_file(
            self, _("Save a template"), f"{stage_title(stage)}.xlsx", "Excel (*.xlsx)"
        )
        if path is None:
            return

        def work(_progress: Progress) -> None:
            from reports.questionnaire.template import indicator_template

            write_file(path, indicator_template(tree, listed))

        text = _("Fill in {file} with one row for each firm, and then import it here.", file=path)
        self.form.session.tasks.start(
            _("Save a template"), work, lambda _none: dialogs.inform(self, text)
        )

    def _show_values(self, stage: Stage, scores: Scores | None) -> None:
        listed, weights = self.form.assessment.indicators(stage).firms, self.form.steps.weighing[1]
        scored = {firm.id: firm for firm in scores.firms} if scores else {}

        def field(row: int, column: int) -> Field:
            firm, score = listed[row], scored.get(listed[row].id)
            if column >= _LEADING:
                value = firm.values.get(weights[column - _LEADING].factor)
                if isinstance(value, str):
                    return Field(value, True, "bad", _("Enter a number, or leave the cell blank."))
                digits = 3 if value and abs(value) >= 1000 else 5
                return Field(show_entry(value), True, shown=cell_text(value, "general", digits))
            if column == 0:
                return Field(firm.name, True)
            if score is None:
                return Field(_("none") if column == 1 else "0%", level="warning")
            return Field(f"{score.score:z.3f}" if column == 1 else f"{score.coverage:.0%}")

        columns = [
            _("Name"),
            _("Score s"),
            _("Coverage"),
            *(str(weight.name) for weight in weights),
        ]
        if self.grid.present([firm.id for firm in listed], columns, field):
            self.grid.setColumnWidth(0, 170)
        self._shown = stage, [firm.id for firm in listed], [weight.factor for weight in weights]

    def _ranking_table(self, stage: Stage) -> Table:
        """Without the columns that the contributions beside it make needless."""
        if self._ranked is None:
            return Table("", (), ())
        table = scores_table(self._ranked, self.form.steps.weighing[1], stage)
        return replace(table, columns=table.columns[:4], rows=[cells[:4] for cells in table.rows])

    def _show_contributions(self, row: int) -> None:
        scores, weights = self._ranked, self.form.steps.weighing[1]
        self.contributions.set_table(
            contributions_table(scores.firms[row], weights) if scores else Table("", (), ())
        )

    def _redate(self) -> None:
        self.form.edit(lambda a: firms.set_date(a, self.stage.value, self.date.day))

    def _typed(self, cells: dict[Place, str]) -> None:
        stage, ids, factors = self._shown
        by_firm: dict[str, dict[str | None, str]] = {}
        for (line, place), text in cells.items():
            by_firm.setdefault(ids[line], {})[factors[place - _LEADING] if place else None] = text
        self.form.edit(lambda assessment: firms.set_values(assessment, stage, by_firm))

    def _pasted(self, block: list[list[str]], at: Place) -> None:
        stage, ids, factors = self._shown
        columns = factors[max(at[1] - _LEADING, 0) :]

        def change(assessment: Assessment) -> Assessment:
            return firms.paste_values(
                assessment, stage, block, ids[at[0] :], columns if at[1] else [None, *factors]
            )

        self.form.edit(change)


def _advice(stage: Stage, counted: dict[Stage, int], has_findings: bool) -> str:
    if not counted[stage]:
        return _("No firms yet. Import your own sheet or the template, or add firms and type.")
    if has_findings or all(counted.values()):
        return ""
    other = next(other for other in STAGES if other != stage)
    return _("Now choose “{other}” at the top left, and enter those too.", other=stage_title(other))
