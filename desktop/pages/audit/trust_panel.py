"""The certificates that this user trusts, and the revocation lists that apply."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from desktop.tasks import Tasks
from desktop.widgets import dialogs
from desktop.widgets.basic import button, column, label, row
from desktop.widgets.table_view import TableView
from engine.findings import InputError
from engine.i18n import _
from engine.progress import Progress

if TYPE_CHECKING:
    from cryptography import x509

    from reports.signing.trust import Trust
    from reports.signing.trust_store import Choice

_ROWS = 8


class TrustPanel(QWidget):
    """Nothing is trusted until its fingerprint has been shown and the user has agreed."""

    changed = Signal()

    def __init__(self, tasks: Tasks) -> None:
        super().__init__()
        self._tasks = tasks
        self._trust: Trust | None = None
        self.certificates, self.lists = TableView(most_rows=_ROWS), TableView(most_rows=_ROWS)
        self._none = label(_("No certificate is trusted yet."), "muted")
        self._remove = button(_("Stop trusting it"), self._remove_certificate)
        self._remove_list = button(_("Remove the list"), self._remove_revocations)
        advice = _(
            "Only the certificates below are trusted: not those of Windows, and not those inside "
            "a report. Get a signer's .cer file, or that of their company's authority, by a way "
            "that you can rely on."
        )
        adding = row(
            button(_("Add a certificate…"), self.choose_certificates),
            button(_("Add a revocation list…"), self._choose_lists),
            None,
        )
        layout = column(label(advice), adding, self._none, self.certificates)
        for part in (row(self._remove, None), column(self.lists), row(self._remove_list, None)):
            layout.addLayout(part)
        layout.addStretch(1)
        layout.setContentsMargins(0, 10, 6, 6)
        self.setLayout(layout)
        for widget in (self.certificates, self.lists, self._remove, self._remove_list):
            widget.hide()
        self.certificates.selected.connect(lambda: self._remove.setEnabled(True))
        self.lists.selected.connect(lambda: self._remove_list.setEnabled(True))

    def load(self) -> None:
        self._tasks.start(_("Reading the certificates"), _stored, self.show_trust)

    def show_trust(self, trust: "Trust") -> None:
        from reports.signing import account

        self._trust = trust
        self._none.setVisible(not trust.certificates)
        for view, remove, table in (
            (self.certificates, self._remove, account.certificates_table(trust)),
            (self.lists, self._remove_list, account.revocations_table(trust)),
        ):
            view.set_table(table)
            view.setVisible(bool(table.rows))
            remove.setVisible(bool(table.rows))
            remove.setEnabled(False)

    def choose_certificates(self) -> None:
        kinds = _("Certificates") + " (*.cer *.crt *.pem *.der *.p7b)"
        self.add_files(dialogs.ask_files(self, _("Add a certificate…"), kinds))

    def _choose_lists(self) -> None:
        kinds = _("Revocation lists") + " (*.crl)"
        self.add_files(dialogs.ask_files(self, _("Add a revocation list…"), kinds))

    def add_files(self, paths: Sequence[Path]) -> None:
        def read(progress: Progress) -> "list[Choice]":
            _stored(progress)
            from reports.signing.trust_store import read_choices

            return [choice for path in paths for choice in read_choices(path)]

        if paths:
            self._tasks.start(_("Reading the certificates"), read, self._offer)

    def _offer(self, choices: "list[Choice]") -> None:
        from cryptography import x509

        from reports.signing import trust_store

        agreed = [c for c in choices if not isinstance(c, x509.Certificate) or self._agrees(c)]
        self._change(trust_store.keep, agreed)

    def _agrees(self, certificate: "x509.Certificate") -> bool:
        from reports.signing import certificates

        question = _(
            "Trust the certificate of {name}?\n\nDo so only if its owner has confirmed this "
            "fingerprint to you:\n\n{fingerprint}",
            name=certificates.common_name(certificate.subject),
            fingerprint=certificates.spaced(certificates.fingerprint(certificate)),
        )
        if certificates.is_authority(certificate):
            question += "\n\n" + _("It is an authority: every key that it issues will be trusted.")
        return dialogs.confirm(self, question, _("Trust it"))

    def _remove_certificate(self) -> None:
        if self._trust is not None:
            self._forget(self._trust.certificates, self.certificates.current_row())

    def _remove_revocations(self) -> None:
        if self._trust is not None:
            self._forget(self._trust.revocation_lists, self.lists.current_row())

    def _forget(self, choices: "Sequence[Choice]", index: int | None) -> None:
        from reports.signing import trust_store

        if index is not None:
            self._change(trust_store.forget, [choices[index]])

    def _change(self, action: "Callable[[Choice], None]", choices: "Sequence[Choice]") -> None:
        try:
            for choice in choices:
                action(choice)
        except InputError as error:
            dialogs.show_error(self, error)
        if choices:
            self.load()
            self.changed.emit()


def _stored(progress: Progress) -> "Trust":
    # Imported here first, off the window's thread: it brings pyHanko in.
    from reports.signing import account, trust_store  # noqa: F401

    return trust_store.chosen_trust()
