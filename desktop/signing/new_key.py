"""The dialog that creates a signing key."""

import re
from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QWidget

from desktop.signing import choices
from desktop.signing.form import FormDialog, line
from desktop.widgets import dialogs
from desktop.widgets.basic import label
from engine.i18n import _

_SHORTEST_PASSWORD = 8


class NewKeyDialog(FormDialog):
    """Once accepted, `path` is the key's file, and `outcome` says what was made."""

    def __init__(self, parent: QWidget | None) -> None:
        advice = _(
            "A key signs reports in your name. Everyone who signs needs their own. "
            "If your company issues keys or USB tokens, use one of those instead."
        )
        super().__init__(parent, _("Create a key"), advice, _("Create and save…"))
        self.path: Path | None = None
        self.outcome = ""
        self.name, self.organisation = line(_("Your name")), line(_("Organisation"))
        self.organisation.setPlaceholderText(_("Optional"))
        self.password = line(_("Password"), secret=True)
        self.repeat = line(_("Password again"), secret=True)
        for edit in (self.name, self.organisation, self.password, self.repeat):
            self.form.addRow(edit.accessibleName(), edit)
        warning = _("At least 8 characters. It is stored nowhere, and cannot be recovered.")
        self.form.addRow("", label(warning, "muted", wrap=False))
        self.trusted = QCheckBox(_("Trust this key when verifying on this computer"))
        self.trusted.setChecked(True)
        self.form.addRow("", self.trusted)
        self.name.setFocus()

    def submit(self) -> None:
        name, password = self.name.text().strip(), self.password.text()
        if not name:
            self.complain(_("Give the signer's name."))
        elif len(password) < _SHORTEST_PASSWORD:
            self.complain(_("The password needs at least 8 characters."))
        elif password != self.repeat.text():
            self.complain(_("The two passwords differ. Type them again."))
        else:
            # Not the last folder used: for a reviewer that is the report's, which is sent on.
            stem = re.sub(r'[\\/:*?"<>|.]', "", name) or "key"
            suggested = str(Path.home() / f"{stem}.p12")
            path = dialogs.ask_save_file(self, _("Save the key"), suggested, _("Keys") + " (*.p12)")
            if path is not None:
                facts = (name, self.organisation.text(), password, self.trusted.isChecked())
                self.work(_("Creating the key…"), lambda: _create(path, *facts), self._created)

    def _created(self, made: tuple[Path, str]) -> None:
        self.path, self.outcome = made
        choices.remember(key=str(self.path), use_token=False)
        self.accept()


def _create(
    path: Path, name: str, organisation: str, password: str, trusted: bool
) -> tuple[Path, str]:
    from reports.signing import certificates, keys, trust_store

    keys.certificate_path(path)
    signer = keys.new_key(name, organisation)
    if trusted:
        trust_store.keep(signer.certificate)
    certificate = keys.save_key(signer, path, password)
    lines = (
        _("The key is in {path}. Keep it and its password to yourself.", path=path),
        _("Give the certificate {path} to those who verify your reports.", path=certificate),
        _("Fingerprint: {fingerprint}", fingerprint=certificates.spaced(signer.fingerprint)),
    )
    return path, "\n".join(lines)
