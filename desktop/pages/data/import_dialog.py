"""The import dialog: guess, preview, correct, accept. The engine has the rules of reading."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, cast

from pydantic import ValidationError
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QDialog, QListWidget, QSplitter, QTabWidget, QWidget

from desktop.pages.data.choices_form import ChoicesForm
from desktop.pages.data.sheet_view import SheetView
from desktop.pages.data.titles import role_titles
from desktop.session import Session
from desktop.widgets.basic import button, column, label, notice, panel, row, scrolled, set_notice
from desktop.widgets.table_view import TableView
from engine.i18n import _
from engine.inputs import Role
from engine.intake.choices import Choices
from engine.intake.files import InputFile
from engine.progress import Progress
from reports.content.blocks import Cell, Column, Table
from reports.content.findings import severity_status
from reports.content.formats import SYMBOLS

if TYPE_CHECKING:
    from desktop.pages.data.outcome import Outcome
    from engine.intake.preview import Preview

#: Many columns of a file can have these roles.
_SHARED_ROLES = ("series", "group", "ignore")
#: A run takes one file in each of these roles.
SINGLE_ROLES: tuple[Role, ...] = ("holdings", "reported", "macro")


def review(
    parent: QWidget, session: Session, file: InputFile, done: Callable[[InputFile], object]
) -> None:
    """Let the user correct how one file is read in its role. `done` is not called on Cancel."""

    def show(outcome: "Outcome") -> None:
        ImportDialog(parent, session, [outcome], lambda files: done(files[0]), False).open()

    session.tasks.start(_("Reading the files"), lambda progress: read(file, progress), show)


def read(file: InputFile, progress: Progress, earlier: "Outcome | None" = None) -> "Outcome":
    from desktop.pages.data.outcome import outcome_of
    from engine.intake.preview import preview

    return outcome_of(preview(file, progress, earlier.preview if earlier else None))


class ImportDialog(QDialog):
    """`files` holds each file under its latest choices; `outcomes` follows when it has been
    read.
    """

    def __init__(
        self,
        parent: QWidget,
        session: Session,
        outcomes: Sequence["Outcome"],
        done: Callable[[list[InputFile]], object],
        may_change_role: bool = True,
    ) -> None:
        super().__init__(parent)
        self.session, self.outcomes, self._done = session, list(outcomes), done
        self.files = [each.preview.file for each in outcomes]
        self._edited: set[int] = set()
        self.setWindowTitle(_("Import"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowFlag(Qt.WindowType.WindowMaximizeButtonHint)
        self.list = QListWidget()
        self.list.setAccessibleName(_("Files"))
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.form, self.sheet = ChoicesForm(may_change_role), SheetView()
        self.findings, self._result = TableView(), TableView()
        self._verdict, self._blocker = notice(), label(role="muted")
        self.remember = QCheckBox(_("Remember my corrections for files like these"))
        self.remember.setChecked(True)
        self._skip = button(_("Leave this file out"), self._leave_out)
        self._to_all = button(_("Use for all like it"), self._spread)
        self._import = button(_("Import"), self._finish, primary=True)
        self._lay_out()
        self.list.currentRowChanged.connect(self._show_current)
        self.form.changed.connect(self._change)
        self.sheet.role_chosen.connect(self._assign)
        self.findings.selected.connect(self._go_to_finding)
        session.tasks.cancelled.connect(self._revert)
        self._list_files()
        self.list.setCurrentRow(next((i for i, o in enumerate(outcomes) if o.level == "bad"), 0))

    def _lay_out(self) -> None:
        self._tabs = QTabWidget()
        self._tabs.addTab(self.sheet, _("In the file"))
        self._tabs.addTab(panel(self._result), _("As read"))
        split = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        split.addWidget(self._tabs)
        split.addWidget(self.findings)
        split.setSizes([400, 170])
        side = QWidget(minimumWidth=330, maximumWidth=330)
        reset = button(
            _("Undo my corrections"),
            lambda: self._reread(self._index, replace(self.files[self._index], choices=Choices())),
        )
        side.setLayout(column(self.list, row(self._skip, self._to_all), scrolled(self.form), reset))
        main = column(self._verdict, split)
        main.setStretch(1, 1)
        cancel = button(_("Cancel"), self.reject)
        for each in (reset, cancel, self._skip, self._to_all, self._import):
            each.setAutoDefault(False)
        foot = row(self.remember, self._blocker, self._import, cancel)
        foot.setStretch(1, 1)
        self._blocker.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        layout = column(row(side, main), foot)
        layout.setContentsMargins(14, 12, 14, 12)
        self.setLayout(layout)
        room = self.screen().availableGeometry()
        self.resize(min(1240, max(room.width() - 60, 960)), min(680, max(room.height() - 70, 560)))

    @property
    def _index(self) -> int:
        return max(self.list.currentRow(), 0)

    def _list_files(self) -> None:
        titles = role_titles()
        self.list.blockSignals(True)
        while self.list.count() > len(self.files):
            self.list.takeItem(self.list.count() - 1)
        self.list.addItems([""] * (len(self.files) - self.list.count()))
        for index, (file, outcome) in enumerate(zip(self.files, self.outcomes, strict=True)):
            self.list.item(index).setText(
                f"{SYMBOLS[outcome.level]} {titles[file.role]}: {file.name}"
            )
        self.list.blockSignals(False)
        self.list.setFixedHeight(self.list.sizeHintForRow(0) * min(len(self.files), 7) + 8)
        self._skip.setVisible(len(self.files) > 1)
        self._to_all.setVisible(sum(file.role == "prices" for file in self.files) > 1)
        blocker = self._why_not()
        self._blocker.setText(blocker)
        self._import.setEnabled(not blocker)

    def _why_not(self) -> str:
        if any(o.preview.file is not f for o, f in zip(self.outcomes, self.files, strict=True)):
            return _("Reading the files")
        if refused := [each.preview.file.name for each in self.outcomes if each.level == "bad"]:
            return _("{name} cannot be imported as it is read now.", name=refused[0])
        for role in SINGLE_ROLES:
            if sum(file.role == role for file in self.files) > 1:
                return _(
                    "Only one file can be the {role}. Leave the others out.",
                    role=role_titles()[role],
                )
        return ""

    def _show_current(self) -> None:
        outcome = self.outcomes[self._index]
        preview = outcome.preview
        text = outcome.summary
        if preview.remembered:
            text = _(
                "{summary} Your earlier corrections for a file like this were applied.",
                summary=text,
            )
        set_notice(self._verdict, outcome.level, text)
        self.form.show_preview(preview)
        self.sheet.show_preview(preview)
        self._result.set_table(replace(outcome.table, title=""))
        self._tabs.setTabEnabled(1, outcome.level != "bad")
        self.findings.set_table(_findings_table(outcome))
        self.findings.setVisible(bool(preview.findings))
        if outcome.level == "bad":
            self.sheet.go_to(preview.findings[0])

    def _go_to_finding(self, index: int) -> None:
        self._tabs.setCurrentIndex(0)
        self.sheet.go_to(self.outcomes[self._index].preview.findings[index])

    def _change(self, name: str, value: object) -> None:
        file = self.files[self._index]
        try:
            changed = (
                replace(file, role=cast(Role, value)).with_choices(columns={})
                if name == "role"
                else file.with_choices(**{name: value})
            )
        except ValidationError:
            set_notice(self._verdict, "bad", _("“{text}” is not a date.", text=value))
            return
        self._reread(self._index, changed)

    def _assign(self, name: str, role: str) -> None:
        file = self.files[self._index]
        several = role in _SHARED_ROLES or (file.role != "holdings" and role == "date")
        columns = {
            k: v for k, v in file.choices.columns.items() if k != name and (several or v != role)
        }
        self._reread(
            self._index, file.with_choices(columns={**columns, name: role} if role else columns)
        )

    def _spread(self) -> None:
        """One vendor's folder needs one correction."""
        model = self.outcomes[self._index].preview
        choices = self.files[self._index].choices
        for index, outcome in enumerate(self.outcomes):
            alike = outcome.preview.excerpt.names == model.excerpt.names or not choices.columns
            if index != self._index and alike and self.files[index].role == model.file.role:
                own = choices.replace(instrument=self.files[index].choices.instrument)
                self._reread(index, replace(self.files[index], choices=own))

    def _reread(self, index: int, file: InputFile) -> None:
        earlier = self.outcomes[index]
        self.files[index] = file
        self._list_files()
        self.session.tasks.start(
            _("Reading the files"), lambda progress: read(file, progress, earlier), self._take
        )

    def _take(self, outcome: "Outcome") -> None:
        for index, file in enumerate(self.files):
            if file is outcome.preview.file:
                self.outcomes[index] = outcome
                self._edited.add(id(file))
                self._list_files()
                if index == self._index:
                    self._show_current()

    def _revert(self) -> None:
        if self.files:
            self.files = [each.preview.file for each in self.outcomes]
            self._list_files()
            self._show_current()

    def _leave_out(self) -> None:
        index = self._index
        del self.files[index], self.outcomes[index]
        self._list_files()
        self._show_current()

    def _finish(self) -> None:
        files = list(self.files)
        edited = [each.preview for each in self.outcomes if id(each.preview.file) in self._edited]
        if edited and self.remember.isChecked():
            self.session.tasks.start(
                _("Saving the mapping"), lambda _progress: _remember(edited), lambda _none: None
            )
        self.accept()
        self._done(files)

    def done(self, result: int) -> None:
        # A reading that ends later then finds nothing to update.
        self.files, self.outcomes = [], []
        self.list.blockSignals(True)
        self.form.blockSignals(True)
        super().done(result)


def _remember(previews: Sequence["Preview"]) -> None:
    from engine.intake.memory import remember

    remember([mapping for each in previews if (mapping := each.mapping())])


def _findings_table(outcome: "Outcome") -> Table:
    columns = (
        Column(_("Severity")),
        Column(_("Where")),
        Column(_("Finding")),
        Column(_("What to do")),
    )
    rows: list[Sequence[Cell]] = [
        (
            severity_status(f),
            f.model_copy(update={"file": None, "sheet": None}).place,
            str(f.message),
            str(f.remedy) if f.remedy else None,
        )
        for f in outcome.preview.findings
    ]
    return Table("", columns, rows)
