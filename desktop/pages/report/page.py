"""The Report page: add the words, look at page one, then sign and export."""

import re
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QTabWidget

from desktop.pages.page import Page
from desktop.pages.report.words import WordsForm
from desktop.session import Session
from desktop.signing import dialogs as signing
from desktop.widgets import dialogs
from desktop.widgets.basic import button, label, notice, row, set_notice
from desktop.widgets.blocks_view import BlocksView
from engine.i18n import _
from engine.progress import Progress
from reports.content.blocks import Level

if TYPE_CHECKING:
    from engine.result import RunResult
    from reports.export import ReportFiles
    from reports.signing.keys import Signer


class ReportPage(Page):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._status = notice()
        self._sign = button(_("Sign and export…"), self.sign_and_export, primary=True)
        self._draft = button(_("Export a draft…"), lambda: self.export(None))
        new_key = button(_("Create a key…"), lambda: signing.ask_new_key(self))
        self._after_export = (
            button(_("Open the PDF"), lambda: self._open("report.pdf")),
            button(_("Open the folder"), lambda: self._open("")),
            button(_("Verify it"), self._verify),
        )
        self.words, self._preview = WordsForm(session), BlocksView()
        self._previewed: RunResult | None = None
        self._tabs = QTabWidget()
        self._tabs.addTab(self.words, _("Words and signers"))
        self._tabs.addTab(self._preview, _("Page one"))
        self._tabs.currentChanged.connect(self._show_preview)
        self.body.addWidget(label(_("Report"), "title"))
        self.body.addWidget(self._status)
        self.body.addLayout(row(self._sign, self._draft, new_key, None, *self._after_export))
        self.body.addWidget(self._tabs, 1)
        session.tasks.busy_changed.connect(self._enable)

    def refresh(self) -> None:
        self.words.refresh()
        set_notice(self._status, *self._standing())
        self._enable()
        self._show_preview()

    def sign_and_export(self) -> None:
        if (signer := signing.ask_signer(self)) is not None:
            self.export(signer)

    def export(self, signer: "Signer | None") -> None:
        """Writes the three files into a folder of their own, named for the fund and the date."""
        from reports.export import build_report, existing_report, save_report

        session, result, inputs = self.session, self.session.result, self.session.inputs
        parent = dialogs.ask_folder(self, _("Where shall the report's folder go?"))
        if parent is None or result is None:
            return
        folder = report_folder(parent, result, draft=signer is None)
        question = _(
            "There is already a report in {folder}. Replace it? A signed report is kept in a "
            "folder beside the new one.",
            folder=folder,
        )
        if existing_report(folder) and not dialogs.confirm(self, question, _("Replace")):
            return

        def work(progress: Progress) -> "ReportFiles":
            files = build_report(result, inputs, signer, session.log_head(), progress)
            return save_report(files, folder, overwrite=True)

        session.tasks.start(_("Writing the report"), work, session.set_report)

    def _standing(self) -> tuple[Level, str]:
        session, report = self.session, self.session.report
        if advice := self.result_advice():
            return "neutral", advice
        if session.read_only:
            return "neutral", _("This run is open for reading only.")
        if session.stale:
            return "warning", _(
                "Something has changed since the figures were calculated. Press Calculate."
            )
        if report is None:
            return "neutral", _(
                "The figures are ready. Add your words below, then sign and export."
            )
        where = _("File > Past runs saves its files again.")
        if report.folder:
            where = _("It is in {folder}.", folder=report.folder)
        if not report.is_signed:
            return "warning", _(
                "A draft has been exported, and nobody has signed it. {where}", where=where
            )
        return "good", _("The report is signed. {where}", where=where)

    def _enable(self) -> None:
        session = self.session
        is_ready = session.result is not None and session.inputs is not None
        for action in (self._sign, self._draft):
            action.setEnabled(
                is_ready and not (session.stale or session.read_only or session.tasks.busy)
            )
        for action in self._after_export:
            action.setVisible(self._folder() is not None)

    def _show_preview(self) -> None:
        from reports.content.summary import section

        result = self.session.result
        self._tabs.setTabEnabled(1, result is not None)
        if result is not None and result is not self._previewed and self._tabs.currentIndex() == 1:
            self._previewed = result
            self._preview.set_blocks(section(result).blocks)

    def _folder(self) -> Path | None:
        return None if self.session.report is None else self.session.report.folder

    def _open(self, name: str) -> None:
        if (folder := self._folder()) is not None:
            QDesktopServices.openUrl(QUrl.fromLocalFile(folder / name))

    def _verify(self) -> None:
        if (folder := self._folder()) is not None:
            self.session.hand_over.emit([folder])


def report_folder(parent: Path, result: "RunResult", draft: bool) -> Path:
    fund = re.sub(r'[<>:"/\\|?*\x00-\x1f]', " ", result.settings.report.portfolio)[:60]
    words = f"{result.as_of} {fund} {_('draft') if draft else ''}".split()
    name = " ".join(words).rstrip(". ")
    # The dialog reopens in the last folder used, which may be this very one.
    return parent if parent.name == name else parent / name
