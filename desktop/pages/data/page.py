"""The Data page: what is loaded, and what needs a decision before it can be trusted."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QMenu, QPushButton, QTabWidget

from desktop.pages.data.decision_dialog import DecisionDialog, action_titles
from desktop.pages.data.import_dialog import SINGLE_ROLES, ImportDialog, read
from desktop.pages.data.tabs import ActionTab, OpenTab
from desktop.pages.data.titles import role_titles
from desktop.pages.page import Page
from desktop.session import Session
from desktop.widgets import dialogs
from desktop.widgets.basic import button, card, label, notice, panel, row, set_notice
from desktop.widgets.blocks_view import BlocksPanel
from desktop.widgets.table_view import TableView
from engine.files import write_file
from engine.findings import Finding, InputError, by_severity
from engine.i18n import Message, _
from engine.intake.files import FILE_PATTERNS, InputFile, open_files
from engine.intake.templates import Template, template, template_titles
from engine.progress import Progress
from engine.quality.settings import Action, Decision
from reports.content.blocks import Cell, Column, Level, Table, Tiles
from reports.content.decisions import decisions_table

if TYPE_CHECKING:
    from desktop.pages.data.outcome import Outcome
    from desktop.pages.data.survey import Survey


class DataPage(Page):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.survey: Survey | None = None
        #: What the survey is of, or the one being made.
        self._surveyed: object = None
        self._surveying = self._current = False
        self._unsurveyable: tuple[Finding, ...] = ()
        self._add = button(_("Add files…"), self.choose_files, primary=True)
        self._add_folder = button(_("Add a folder…"), self._choose_folder)
        self._again = button(_("Read again"), self._read_again)
        self._tiles, self._verdict = BlocksPanel(), notice()
        self._guide = card(*(label(text) for text in _guidance()))
        self.tabs = QTabWidget()
        self._build_tabs()
        title = label(_("Data"), "title", wrap=False)
        self.body.addLayout(
            row(title, None, self._again, self._add, self._add_folder, self._templates())
        )
        for widget in (self._tiles, self._verdict, self._guide):
            self.body.addWidget(widget)
        self.body.addWidget(self.tabs, 1000)
        self.body.addStretch(1)
        session.tasks.busy_changed.connect(self._outdate)
        session.changed.connect(self._check_again)

    def _check_again(self) -> None:
        """A setting on another page may answer the error, while this one is not refreshed."""
        if self.session.blocked:
            self._start_survey()

    def _templates(self) -> QPushButton:
        widget = button(_("Blank templates"), lambda: None)
        menu = QMenu(widget)
        for kind, title in template_titles().items():
            menu.addAction(title, partial(self.save_template, kind))
        widget.setMenu(menu)
        return widget

    def _build_tabs(self) -> None:
        self.open, self.decided = OpenTab(), ActionTab()
        self.file_list, self.positions = ActionTab(), ActionTab()
        self._prices, self._rates, self._notes = TableView(), TableView(), TableView()
        self.open.decide.connect(self._ask)
        self.open.review.connect(self._review_named)
        self.open.open_settings.connect(lambda: self.session.navigate.emit("risk"))
        self.decided.add_button(_("Undo the decision"), self._undo)
        self.file_list.add_button(
            _("Review the file…"), lambda rows: self._review(rows[0]), lambda rows: len(rows) == 1
        )
        self.file_list.add_button(_("Remove"), self._remove)
        self.file_list.table.activated.connect(self._review)
        actions: tuple[Action, ...] = ("link", "proxy", "exclude")
        for action in actions:
            self.positions.add_button(
                f"{action_titles()[action]}…",
                partial(self._decide_on_positions, action),
                (lambda rows: len(rows) == 1) if action == "link" else bool,
            )
        plain = (panel(self._prices), panel(self._rates), panel(self._notes))
        for widget in (self.open, self.decided, self.file_list, self.positions, *plain):
            self.tabs.addTab(widget, "")

    def choose_files(self) -> None:
        kinds = _("Tables ({patterns});;All files (*)", patterns=FILE_PATTERNS)
        self.accept_files(dialogs.ask_files(self, _("Choose holdings, prices and rates"), kinds))

    def _choose_folder(self) -> None:
        if folder := dialogs.ask_folder(self, _("Choose a folder of price files")):
            self.accept_files([folder])

    def accept_files(self, paths: list[Path]) -> None:
        """Guess what each file is for, and show that in the import dialog."""

        def work(progress: Progress) -> "list[Outcome]":
            from desktop.pages.data.outcome import outcome_of
            from engine.intake.preview import first_previews

            return list(map(outcome_of, first_previews(open_files(paths, "prices"), progress)))

        def show(outcomes: "list[Outcome]") -> None:
            ImportDialog(self, self.session, outcomes, self._take).open()

        if paths and self.session.read_only:
            dialogs.inform(self, _("This view is read-only, so no files can be added."))
        elif paths:
            self.session.tasks.start(_("Reading the files"), work, show)

    def _take(self, files: Sequence[InputFile], instead_of: InputFile | None = None) -> None:
        """A new file takes the place of one with its name, or of the only one in its role."""
        names = {(file.role, file.name) for file in files}
        single = {file.role for file in files if file.role in SINGLE_ROLES}
        if instead_of is not None:
            rivals = [f for f in self.session.files if f is instead_of or f.role not in single]
            self.session.set_files(files[0] if f is instead_of else f for f in rivals)
            return
        kept = [
            f for f in self.session.files if f.role not in single and (f.role, f.name) not in names
        ]
        self.session.set_files((*kept, *files))

    def _review_named(self, name: str) -> None:
        index = next((i for i, file in enumerate(self.session.files) if file.name == name), None)
        if index is not None:
            self._review(index)

    def _review(self, index: int) -> None:
        file = self.session.files[index]

        def show(outcome: "Outcome") -> None:
            ImportDialog(self, self.session, [outcome], lambda new: self._take(new, file)).open()

        if not self.session.read_only:
            self.session.tasks.start(
                _("Reading the files"), lambda progress: read(file, progress), show
            )

    def _remove(self, rows: list[int]) -> None:
        self.session.set_files(f for index, f in enumerate(self.session.files) if index not in rows)

    def save_template(self, kind: Template) -> None:
        name = _("{title} template.xlsx", title=template_titles()[kind])
        if path := dialogs.ask_save_file(self, _("Save a blank template"), name, "Excel (*.xlsx)"):
            self.session.tasks.start(
                _("Saving the template"),
                lambda _progress: write_file(path, template(kind)),
                lambda _none: dialogs.inform(
                    self,
                    _(
                        "Saved as {path}. Each header has a note on what to write below it.",
                        path=path,
                    ),
                ),
            )

    def _ask(self, action: Action, findings: Sequence[Finding]) -> None:
        prepared = self.survey.prepared if self.survey else None
        DecisionDialog(self, action, findings, prepared, self._decide).open()

    def _decide_on_positions(self, action: Action, rows: list[int]) -> None:
        positions = self.survey.prepared.holdings.positions if self.survey else ()
        subjects = [
            Finding(
                code="position",
                severity="info",
                message=Message.verbatim(f"{each.id} {each.name or ''}"),
                instrument=each.id,
            )
            for each in (positions[index] for index in rows)
        ]
        self._ask(action, subjects)

    def _decide(self, decisions: list[Decision]) -> None:
        self.session.update_settings(data=self.session.settings.data.deciding(decisions))

    def _undo(self, rows: list[int]) -> None:
        data = self.session.settings.data
        self.session.update_settings(data=data.without(data.decisions[index] for index in rows))

    def _read_again(self) -> None:
        self._surveyed = None
        if self.session.inputs is None:
            self.session.set_files(self.session.files)
        self._outdate()

    def refresh(self) -> None:
        self._start_survey()
        session, editable = self.session, not self.session.read_only
        self._surveying &= session.tasks.busy
        findings = self._open_findings()
        settled = editable and not self._surveying
        had_open = self.tabs.isTabVisible(0)
        self.open.show_findings(findings, settled)
        decisions = session.settings.data.decisions
        self.decided.show_table(replace(decisions_table(decisions), title=""), editable)
        self.file_list.show_table(self._files_table(), editable)
        self.positions.editable = settled
        self.positions.update_buttons()
        self._name_tabs(len(findings), len(decisions))
        if findings and not had_open:
            self.tabs.setCurrentIndex(0)
        loaded = bool(session.files or session.inputs or session.result)
        self.tabs.setVisible(loaded)
        self._guide.setVisible(not session.has_files and editable)
        self._tiles.setVisible(self.survey is not None)
        self._add.setEnabled(editable)
        self._add_folder.setEnabled(editable)
        self._again.setVisible(self._is_interrupted())
        set_notice(self._verdict, *self._status(findings))

    def _start_survey(self) -> None:
        inputs, settings = self.session.inputs, self.session.settings
        if inputs is None:
            self.survey, self._surveyed, self._unsurveyable = None, None, ()
            return
        shaping = (
            settings.data,
            settings.as_of,
            settings.base_currency,
            settings.nav,
            settings.analysis.late_listings,
        )
        subject = (_Same(inputs.prices), shaping)
        if subject == self._surveyed:
            return

        def work(progress: Progress) -> "Survey | None":
            from desktop.pages.data.survey import survey

            return survey(inputs, settings, progress) if subject is self._surveyed else None

        def done(found: "Survey | None") -> None:
            if found is not None and subject is self._surveyed:
                self._show_survey(found)

        def failed(error: InputError) -> None:
            if subject is self._surveyed:
                self.survey, self._unsurveyable, self._current = None, error.findings, True
                self.session.set_blocked(True)
                self._outdate()

        self._surveyed, self._surveying, self._current = subject, True, False
        self._unsurveyable = ()
        self.session.tasks.start(_("Checking the data"), work, done, failed)

    def _show_survey(self, survey: "Survey") -> None:
        self.survey, self._surveying, self._current = survey, False, True
        has_error = any(finding.severity == "error" for finding in survey.open)
        self.session.set_blocked(has_error, len(survey.open))
        self._tiles.set_blocks([Tiles(survey.tiles)])
        self.positions.show_table(replace(survey.positions, title=""), not self.session.read_only)
        for view, table in (
            (self._prices, survey.prices),
            (self._rates, survey.rates),
            (self._notes, survey.notes),
        ):
            view.set_table(replace(table, title=""))
        self._outdate()

    def _is_interrupted(self) -> bool:
        """Whether reading or checking was cancelled."""
        session = self.session
        if session.inputs is not None:
            return not (self._current or session.tasks.busy)
        return session.has_files and session.error is None and not session.tasks.busy

    def _open_findings(self) -> tuple[Finding, ...]:
        session = self.session
        refusal = session.error.findings if session.error else ()
        return by_severity((*refusal, *(self.survey.open if self.survey else self._unsurveyable)))

    def _name_tabs(self, waiting: int, decided: int) -> None:
        survey = self.survey
        counts = (
            (_("To decide"), waiting),
            (_("Decisions"), decided),
            (_("Files"), len(self.file_list.table.model.table.rows)),
            (_("Positions"), len(survey.positions.rows) if survey else 0),
            (_("Prices"), len(survey.prices.rows) if survey else 0),
            (_("Exchange rates"), len(survey.rates.rows) if survey else 0),
            (_("Notes"), len(survey.notes.rows) if survey else 0),
        )
        for index, (title, count) in enumerate(counts):
            self.tabs.setTabText(index, f"{title} ({count:,})")
            if self.tabs.isTabVisible(index) != bool(count):
                self.tabs.setTabVisible(index, bool(count))

    def _files_table(self) -> Table:
        session, titles = self.session, role_titles()
        columns = (
            Column(_("Holds")),
            Column(_("File")),
            Column(_("Size in kB"), "integer"),
            Column(_("Your corrections"), "integer"),
        )
        rows: list[Sequence[Cell]] = [
            (titles[file.role], file.name, -(-len(file.data) // 1000), _corrections(file))
            for file in session.files
        ]
        if not rows and session.result is not None:
            rows = [
                (titles[s.role], s.name, -(-s.size // 1000), None) for s in session.result.sources
            ]
        return Table("", columns, rows)

    def _status(self, findings: Sequence[Finding]) -> tuple[Level, str]:
        session = self.session
        roles = {file.role for file in session.files}
        if errors := sum(finding.severity == "error" for finding in findings):
            return "bad", _(
                "Errors that stop the calculation: {count:,}. Select one below to see what can "
                "be done.",
                count=errors,
            )
        if self._is_interrupted():
            return "warning", _("Reading was stopped. Press Read again to go on.")
        if self._surveying or (session.has_files and session.inputs is None):
            return "neutral", _("Checking the data")
        if findings:
            return "warning", _(
                "Warnings that wait for your decision: {count:,}. You can calculate without "
                "deciding; the report then lists them.",
                count=len(findings),
            )
        if session.inputs is not None:
            ready = session.result is None or session.stale
            return "good", _(
                "The data is ready. Press Calculate, at the top right."
            ) if ready else _("Nothing in the data waits for a decision.")
        if session.result is not None and not roles:
            return "neutral", _(
                "This report does not carry its inputs. Only their names are known."
            )
        if "holdings" in roles:
            return "neutral", _("Now add the prices.")
        return "neutral", _("Now add the holdings.") if roles else _(
            "Start with Add files, and choose your holdings and prices."
        )


class _Same:
    """Equal to another that holds the very same object."""

    def __init__(self, held: object) -> None:
        self.held = held

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other.held is self.held


def _corrections(file: InputFile) -> int | None:
    chosen = file.choices.model_dump(exclude_defaults=True)
    return len(chosen.pop("columns", ())) + len(chosen) or None


def _guidance() -> list[str]:
    return [
        _(
            "Load the exports that you already have, in Excel, CSV or text. There is no need to "
            "retype them, and you can drop them on this window."
        ),
        _(
            "Holdings: a code or a name, with a quantity, a market value or a weight. A fund's "
            "valuation table will do."
        ),
        _(
            "Prices: daily closes for a year or more, better four. One column for each "
            "instrument, one row for each day and instrument, or one file for each instrument."
        ),
        _("Exchange rates: only if something is held in another currency."),
    ]
