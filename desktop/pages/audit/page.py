"""The Audit page: verify a report, recompute it, and countersign it."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices, QShowEvent
from PySide6.QtWidgets import QPushButton, QTabWidget, QWidget

from desktop.pages.audit.auditor import Auditor, Case
from desktop.pages.audit.trust_panel import TrustPanel
from desktop.pages.page import Page
from desktop.session import Session
from desktop.signing.countersign import countersign_report
from desktop.widgets import dialogs
from desktop.widgets.basic import button, card, label, notice, row, scrolled, set_notice, tooltip
from desktop.widgets.blocks_view import BlocksView
from desktop.workspace.database import SUFFIX
from engine.i18n import _
from engine.settings import SigningRole
from reports.content.blocks import Block
from reports.content.formats import cell_text
from reports.content.roles import role_title

if TYPE_CHECKING:
    from reports.signing.audit import Audit

_TRUST_SUFFIXES = (".cer", ".crt", ".pem", ".der", ".p7b", ".crl")


class AuditPage(Page):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.auditor, self.trust = Auditor(session, self), TrustPanel(session.tasks)
        self.verdict, self._why = label(role="figure"), label()
        self._identity, self._problem = label(role="muted"), notice()
        self._own = button(_("Verify this run's report"), self._verify_own)
        self._choose = button(_("Choose a report…"), self.choose_report, primary=True)
        self._read = button(_("Open the PDF"), self._open_pdf)
        self._signed = notice()
        #: The report that was last signed on this page, and in which role.
        self._last_signed: tuple[Path, SigningRole] | None = None
        title = label(_("Audit"), "title")
        self.body.addLayout(row(title, None, self._read, self._own, self._choose))
        self.body.addWidget(self._problem)
        self.body.addWidget(self._signed)
        self.body.addWidget(card(self.verdict, self._why, self._identity, self._build_actions()))
        self.result, self.evidence, self.log = BlocksView(), BlocksView(), BlocksView()
        self.tabs = QTabWidget()
        self.tabs.addTab(self.result, _("Result"))
        self.tabs.addTab(self.evidence, _("Evidence"))
        self.tabs.addTab(self.log, _("Log"))
        self.tabs.addTab(scrolled(self.trust), _("Trusted certificates"))
        self.body.addWidget(self.tabs, 1)
        self.auditor.changed.connect(self._show_case)
        self.trust.changed.connect(self.auditor.judge_again)
        session.tasks.busy_changed.connect(self._enable)
        self._show_case()

    def _build_actions(self) -> QWidget:
        def action(text: str, act: Callable[[], object], help: str) -> QPushButton:
            made = button(text, act)
            made.setToolTip(tooltip(help))
            return made

        self._add_trust = button(_("Trust a certificate…"), self.trust.choose_certificates)
        self._recompute = action(
            _("Recompute"),
            self.auditor.recompute,
            _("Calculate every figure again from the evidence."),
        )
        self._open = action(
            _("Open the run"),
            self.auditor.open_run,
            _("Look through the report's figures on the other pages, read-only."),
        )
        self._check_log = action(
            _("Check the log…"),
            self._choose_workspace,
            _("Check this workspace's log against the report."),
        )
        self._record = button(_("Save a record…"), self._save_record)
        self._signing: dict[SigningRole, QPushButton] = {
            "reviewer": button(_("Sign as reviewer…"), partial(self._sign, "reviewer")),
            "approver": button(_("Sign as approver…"), partial(self._sign, "approver")),
        }
        checks = (self._add_trust, self._recompute, self._open, self._check_log, self._record)
        self._actions = QWidget()
        self._actions.setLayout(row(*checks, None, *self._signing.values()))
        return self._actions

    @property
    def audit(self) -> "Audit | None":
        return None if self.auditor.case is None else self.auditor.case.audit

    def refresh(self) -> None:
        self._enable()

    def showEvent(self, event: QShowEvent) -> None:
        """A key that was made on another page may have been trusted there."""
        super().showEvent(event)
        if not event.spontaneous():
            self.trust.load()

    def choose_report(self) -> None:
        path = dialogs.ask_file(self, _("Choose a report…"), _("Reports") + " (*.pdf *.xlsx)")
        if path is not None:
            self.auditor.verify(path)

    def accept_files(self, paths: list[Path]) -> None:
        """A report, certificates, revocation lists and a workspace, in any mix."""
        workspaces = [path for path in paths if path.suffix.lower() == SUFFIX]
        choices = [path for path in paths if path.suffix.lower() in _TRUST_SUFFIXES]
        reports = [path for path in paths if path not in workspaces + choices]
        if reports:
            self.auditor.verify(min(reports, key=lambda path: path.suffix.lower() != ".pdf"))
        self.trust.add_files(choices)
        if workspaces and (reports or self.audit is not None):
            self.auditor.check_log(workspaces[0])
        elif workspaces:
            advice = _("Choose a report first. A workspace's log is checked against a report.")
            set_notice(self._problem, "warning", advice)

    def _verify_own(self) -> None:
        if (report := self.session.report) is not None:
            self.auditor.verify(report.folder or report)

    def _pdf(self) -> Path | None:
        paths = self.audit and self.audit.verification.paths
        # The system opens a file by its suffix, so no other suffix is handed to it.
        return paths.pdf if paths and paths.pdf and paths.pdf.suffix.lower() == ".pdf" else None

    def _open_pdf(self) -> None:
        if (path := self._pdf()) is not None:
            QDesktopServices.openUrl(QUrl.fromLocalFile(path.absolute()))

    def _choose_workspace(self) -> None:
        own, audit, result = self.session.workspace_path, self.audit, self.session.result
        named = audit and audit.verification.label
        is_own = named and result and named.run_id == result.run_id and self.session.files
        if own is not None and is_own and audit is not None and audit.log is None:
            self.auditor.check_log(own)
            return
        title = _("Which workspace was the report made from?")
        if path := dialogs.ask_file(self, title, f"{_('Tailmark workspaces')} (*{SUFFIX})"):
            self.auditor.check_log(path)

    def _save_record(self) -> None:
        name = _("Verification record") + ".pdf"
        path = dialogs.ask_save_file(self, _("Save a record…"), name, "PDF (*.pdf);;JSON (*.json)")
        if path is not None:
            saved = _("The record is in {path}.", path=path)
            self.auditor.save_record(path, lambda: set_notice(self._problem, "neutral", saved))

    def _sign(self, role: SigningRole) -> None:
        audit = self.audit
        if audit is None or audit.verification.paths is None:
            return
        differs = audit.recomputation is not None and audit.recomputation.outcome == "differs"
        question = _("The figures did not recompute. Sign the report all the same?")
        if not differs or dialogs.confirm(self, question, _("Sign")):
            path = audit.verification.paths.leading
            countersign_report(self, self.session, path, role, partial(self._note, path, role))

    def _note(self, path: Path, role: SigningRole) -> None:
        self._last_signed = path, role

    def _signed_text(self) -> str:
        """Without it, a reviewer who has not trusted the preparer sees only "Untrusted"."""
        if self.audit is None or self._last_signed is None or self.audit.verdict == "altered":
            return ""
        (path, role), found = self._last_signed, self.audit.verification
        if found.paths is None or found.paths.leading != path or role not in found.signed_roles:
            return ""
        return _(
            "You have signed as {role}. Pass on the files in {folder}, which now carry your "
            "signature.",
            role=role_title(role),
            folder=path.parent,
        )

    def _show_case(self) -> None:
        case, error = self.auditor.case, self.auditor.error
        set_notice(self._problem, "bad", str(error or ""))
        set_notice(self._signed, "good", self._signed_text())
        self._read.setVisible(self._pdf() is not None)
        for widget in (self._identity, self._actions):
            widget.setVisible(case is not None)
        shown = (
            case is not None,
            case is not None and case.audit.verification.evidence is not None,
        )
        for index, visible in enumerate((*shown, case is not None and case.log is not None)):
            self.tabs.setTabVisible(index, visible)
        if case is None:
            self._show_invitation()
        else:
            self._show_audit(case)
        self._enable()

    def _show_invitation(self) -> None:
        self._set_verdict(_("Verify a report"), "")
        self._why.setText(
            _(
                "Choose a report's PDF or workbook, or drop it here. Tailmark shows who signed it "
                "and whether anything has changed, and can recompute its figures. It needs no "
                "network. Reviewers and approvers also sign here."
            )
        )
        self.result.set_blocks([])

    def _show_audit(self, case: Case) -> None:
        from reports.signing import account

        audit, found = case.audit, case.audit.verification
        status = account.headline(audit)
        self._set_verdict(cell_text(status), status.level)
        self._why.setText(account.explanation(audit))
        place = str(found.paths.leading) if found.paths else _("The copy in the workspace")
        self._identity.setText("\n".join(filter(None, (account.identity(found), place))))
        self.result.set_blocks(account.detail_blocks(audit))
        self.evidence.set_blocks(account.evidence_blocks(found))
        log: list[Block] = [] if case.log is None else [case.log]
        self.log.set_blocks(log)
        self.trust.show_trust(case.trust)
        self.tabs.setCurrentIndex(0)

    def _set_verdict(self, text: str, level: str) -> None:
        self.verdict.setText(text)
        self.verdict.setProperty("level", level)
        self.verdict.style().polish(self.verdict)

    def _enable(self) -> None:
        audit, idle = self.audit, not self.session.tasks.busy
        self._own.setVisible(self.session.report is not None)
        self._actions.setEnabled(idle)
        if audit is None:
            return
        found = audit.verification
        self._add_trust.setVisible(not all(signature.trusted for signature in found.signatures))
        for widget in (self._recompute, self._open):
            widget.setEnabled(found.evidence is not None)
        roles = _open_roles(audit)
        for role, widget in self._signing.items():
            widget.setVisible(role in roles)


def _open_roles(audit: "Audit") -> tuple[SigningRole, ...]:
    """A PDF without its workbook still gets the button, whose refusal says what is missing."""
    from reports.signing.roles import open_roles

    found = audit.verification
    if found.paths is None or found.label is None or audit.verdict in ("altered", "unsigned"):
        return ()
    return open_roles(found.signed_roles, found.label.required_roles)
