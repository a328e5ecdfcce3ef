"""Sending questionnaires out to the experts, and taking them back."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QDialog, QWidget

from desktop.pages.strategy.form import Form
from desktop.pages.strategy.step import Choice, caption, show_findings
from desktop.widgets import dialogs
from desktop.widgets.basic import button, column, label, row
from engine.findings import Finding
from engine.i18n import LANGUAGES, _, current_language, speaking
from engine.progress import Progress
from engine.strategy.assessment import Assessment


class ExportDialog(QDialog):
    """What to ask, and in which language. `round` is an index; None asks for comparisons."""

    def __init__(self, parent: QWidget, form: Form, round: int | None) -> None:
        super().__init__(parent)
        self._form, self._owner = form, parent
        rounds = len(form.assessment.delphi.rounds)
        self._round = rounds - 1 if round is None else round
        self.setWindowTitle(_("Export questionnaires"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.ratings = QCheckBox(
            _("Ratings for Delphi round {round}", round=max(self._round, 0) + 1)
        )
        self.comparisons = QCheckBox(_("Comparisons of the factors that are kept so far"))
        self.ratings.setEnabled(rounds > 0)
        self.ratings.setChecked(round is not None)
        self.comparisons.setChecked(round is None)
        self.language = Choice(_("Language"), lambda language: None)
        self.language.offer(LANGUAGES.items(), current_language())
        text = _(
            "Each expert gets an Excel file of their own, named by their code. Keep the list of "
            "who has which code outside Tailmark."
        )
        layout = column(
            label(text),
            self.ratings,
            self.comparisons,
            row(caption(_("Language")), self.language, None),
            row(
                None,
                button(_("Choose a folder…"), self._export, primary=True),
                button(_("Cancel"), self.reject),
            ),
        )
        layout.setContentsMargins(16, 14, 16, 14)
        self.setLayout(layout)
        self.setMinimumWidth(460)

    def _export(self) -> None:
        if (folder := dialogs.ask_folder(self, _("Export questionnaires"))) is None:
            return
        steps, language, owner = self._form.steps, self.language.value, self._owner
        round, compare = (
            self._round if self.ratings.isChecked() else None,
            self.comparisons.isChecked(),
        )

        def work(_progress: Progress) -> list[Path]:
            from reports.questionnaire.issue import Request, save_questionnaires

            with speaking(language):
                return save_questionnaires(steps, Request(round, compare), folder)

        def done(paths: list[Path]) -> None:
            text = _(
                "Questionnaires written to {folder}: {count}.", folder=folder, count=len(paths)
            )
            dialogs.inform(owner, text)

        self._form.session.tasks.start(_("Writing the questionnaires"), work, done)
        self.accept()


def choose_answers(parent: QWidget, form: Form) -> None:
    kinds = _("Questionnaires") + " (*.xlsx *.xlsm *.xls *.ods)"
    if paths := dialogs.ask_files(parent, _("Import the returned questionnaires"), kinds):
        import_answers(parent, form, paths)


def import_answers(parent: QWidget, form: Form, paths: Sequence[Path]) -> None:
    def change(assessment: Assessment, _progress: Progress) -> tuple[Assessment, list[Finding]]:
        from reports.questionnaire.collect import read_returned, take_answers

        sheets, unread = read_returned(paths)
        assessment, findings = take_answers(assessment, sheets)
        return assessment, [*unread, *findings]

    title = _("Import the returned questionnaires")
    form.edit_slowly(title, change, lambda findings: show_findings(parent, title, findings))
