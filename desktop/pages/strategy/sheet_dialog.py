"""Matching the columns of the user's own sheet to the indicators."""

from dataclasses import replace
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QDialog, QFormLayout, QGridLayout, QWidget

from desktop.pages.strategy.form import Form
from desktop.pages.strategy.step import Choice, caption, show_findings
from desktop.widgets.basic import button, card, column, label, notice, row, scrolled, set_notice
from engine.findings import Finding, InputError
from engine.i18n import _
from engine.intake.files import InputFile
from engine.progress import Progress
from engine.strategy.accounts import ITEMS, derivable
from engine.strategy.assessment import STAGES, Assessment, Stage
from engine.strategy.hierarchy import Tree
from engine.strategy.sheets import Layout, guess_layout, import_firms, proposed_years, years_in
from reports.content.strategy_scores import stage_title

if TYPE_CHECKING:
    from engine.intake.load import Records

_YEARS_APART = 3
_ENCODINGS = ("utf-8", "gb18030", "big5", "cp1252")


class _Set:
    """Whether to fill one of the two sets of indicators, and the years to average for it."""

    def __init__(self, stage: Stage, wanted: bool) -> None:
        self.wanted = QCheckBox(stage_title(stage))
        self.wanted.setChecked(wanted)
        self.wanted.setEnabled(False)
        self.first, self.last = (
            Choice(name, lambda _year: None) for name in (_("From the year"), _("To the year"))
        )

    @property
    def span(self) -> tuple[int, int] | None:
        years = self.first.value, self.last.value
        return None if None in years else (min(years), max(years))

    def offer(self, years: list[int], span: tuple[int, int] | None) -> None:
        for choice, year in zip((self.first, self.last), span or (None, None), strict=True):
            choice.offer(((each, str(each)) for each in years), year)
            choice.setEnabled(bool(years))


class SheetDialog(QDialog):
    """It stays open, with every choice as it was, until the sheet has been taken."""

    def __init__(self, parent: QWidget, form: Form, stage: Stage, file: InputFile) -> None:
        super().__init__(parent)
        self._owner, self._form, self._stage, self._file = parent, form, stage, file
        self._records: Records | None = None
        self.setWindowTitle(f"{stage_title(stage)}: {file.name}")
        self.sheet = Choice(_("Sheet"), lambda name: self._read(sheet=name))
        self.decimal = Choice(_("Decimal mark"), lambda mark: self._read(decimal=mark))
        self.encoding = Choice(_("Encoding"), lambda name: self._read(encoding=name))
        automatic = (None, _("Automatic"))
        self.decimal.offer([automatic, ("point", "1,234.5"), ("comma", "1.234,5")], None)
        self.encoding.offer([automatic, *((name, name) for name in _ENCODINGS)], None)
        self.code, self.name = (
            Choice(title, lambda _header: None) for title in (_("Code"), _("Name"))
        )
        self.year = Choice(_("Year"), lambda _header: self._show_years())
        self.sets = {each: _Set(each, each == stage) for each in STAGES}
        self.columns: dict[str, Choice] = {}
        self._fault, self._import = notice(), button(_("Import"), self.take, primary=True)
        guidance = _(
            "Check which column holds what. Indicators that the sheet lacks are left out of the "
            "scores, or worked out from the accounts. Several years are averaged."
        )
        layout = column(
            label(guidance),
            self._build_top(),
            scrolled(self._build_columns()),
            self._fault,
            row(None, self._import, button(_("Cancel"), self.reject)),
        )
        layout.setContentsMargins(16, 12, 16, 12)
        layout.setStretch(2, 1)
        self.setLayout(layout)
        self.resize(960, 660)
        self._read()

    def _build_top(self) -> QWidget:
        left, right = QFormLayout(), QFormLayout()
        for choice in (self.code, self.name, self.year):
            left.addRow(choice.accessibleName(), choice)
        for choice in (self.sheet, self.decimal, self.encoding):
            right.addRow(choice.accessibleName(), choice)
        sets = (
            w
            for each in self.sets.values()
            for w in (each.wanted, each.first, caption("–"), each.last, None)
        )
        return card(row(left, right), row(*sets))

    def _build_columns(self) -> QWidget:
        tree, grid = Tree(self._form.assessment.factors), QGridLayout()
        titles = {factor.id: tree.name(factor.id) for factor in tree.indicators()}
        titles |= {id: item.title for id, item in ITEMS.items()}
        lines = (len(titles) + 1) // 2
        for place, (id, title) in enumerate(titles.items()):
            self.columns[id] = Choice(
                str(title), lambda _header: self._show_columns(self._chosen())
            )
            self.columns[id].setFixedWidth(250)
            name = label(str(title))
            name.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            grid.addWidget(name, place % lines, 2 * (place // lines))
            grid.addWidget(
                self.columns[id],
                place % lines,
                2 * (place // lines) + 1,
                Qt.AlignmentFlag.AlignLeft,
            )
        grid.setVerticalSpacing(4)
        return card(grid, None)

    def _read(self, **choices: object) -> None:
        file = self._file = self._file.with_choices(**choices)
        assessment = self._form.assessment

        def work(_progress: Progress) -> "tuple[list[str], tuple[Records, Layout] | InputError]":
            from engine.intake.load import read_records
            from engine.intake.sheets import read_sheets

            names = [grid.name for grid in read_sheets(file).grids if grid.name]
            try:
                records = read_records(file)
                return names, (records, guess_layout(assessment, self._stage, records))
            except InputError as error:
                return names, error

        self._import.setEnabled(False)
        self._form.session.tasks.start(_("Reading the files"), work, self._show, self._refuse)

    def _show(self, outcome: "tuple[list[str], tuple[Records, Layout] | InputError]") -> None:
        names, read = outcome
        sheet = self._file.choices.sheet if isinstance(read, InputError) else read[0].sheet
        self.sheet.offer([(None, _("Automatic")), *((name, name) for name in names)], sheet)
        self.sheet.setEnabled(len(names) > 1)
        self.encoding.setEnabled(not names)
        if isinstance(read, InputError):
            self._refuse(read)
            return
        same = self._records is not None and self._records.names == read[0].names
        self._records, layout = read
        set_notice(self._fault, "neutral", "")
        self._import.setEnabled(True)
        if not same:
            headers = [(header, header) for header in self._records.names]
            self.code.offer(headers, layout.code)
            self.name.offer([(None, _("(none)")), *headers], layout.name)
            self.year.offer([(None, _("(none)")), *headers], layout.year)
            self._show_columns(dict(layout.columns))
            self._show_years()

    def _show_years(self) -> None:
        years = years_in(self._records, self.year.value) if self._records else []
        as_of = self._form.steps.as_of
        ended = [year for year in years if not as_of or (year, 12, 31) <= as_of.timetuple()[:3]]
        for stage, each in self.sets.items():
            each.offer(years, proposed_years(self._form.assessment, stage, ended or years))
            if stage != self._stage:
                empty = not self._form.assessment.indicators(stage).firms
                each.wanted.setEnabled(len(years) > 1)
                each.wanted.setChecked(
                    empty and bool(years) and years[-1] - years[0] >= _YEARS_APART
                )
        self._show_columns(self._chosen())

    def _chosen(self) -> dict[str, str]:
        return {id: choice.value for id, choice in self.columns.items() if choice.value}

    def _show_columns(self, chosen: dict[str, str]) -> None:
        derived = derivable(chosen, self.year.value is not None)
        headers = [(header, header) for header in (self._records.names if self._records else ())]
        for id, choice in self.columns.items():
            absent = _("(worked out from the accounts)") if id in derived else _("(none)")
            choice.offer([(None, absent), *headers], chosen.get(id))

    def take(self) -> None:
        if (records := self._records) is None:
            return
        layout = Layout(self.code.value, self._chosen(), self.name.value, self.year.value)
        spans = {stage: each.span for stage, each in self.sets.items() if each.wanted.isChecked()}

        def change(assessment: Assessment, _progress: Progress) -> tuple[Assessment, list[Finding]]:
            findings = []
            for stage, span in spans.items():
                assessment, noted = import_firms(
                    assessment, stage, records, replace(layout, years=span)
                )
                findings += noted
            return assessment, findings

        self._form.edit_slowly(_("Reading the files"), change, self._finish, self._refuse)

    def _finish(self, findings: list[Finding]) -> None:
        self.accept()
        if findings:
            show_findings(self._owner, _("The indicators were imported"), findings)

    def _refuse(self, error: InputError) -> None:
        set_notice(self._fault, "bad", str(error.findings[0]))
