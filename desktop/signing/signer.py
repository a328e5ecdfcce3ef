"""The dialog that opens a key file or a token for one signature."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QRadioButton, QWidget

from desktop.signing import choices
from desktop.signing.form import FormDialog, line
from desktop.signing.new_key import NewKeyDialog
from desktop.widgets import dialogs
from desktop.widgets.basic import button, label, row, set_notice
from engine.findings import InputError
from engine.i18n import _

if TYPE_CHECKING:
    from reports.signing.keys import Signer
    from reports.signing.tokens import TokenKey

#: Raises `InputError` for a signer who may not sign.
Check = Callable[["Signer"], None]


class SignerDialog(FormDialog):
    """Once accepted, `signer` is ready to sign."""

    def __init__(
        self, parent: QWidget | None, advice: str = "", check: Check | None = None
    ) -> None:
        advice = advice or _("You sign the PDF and the workbook as their preparer.")
        super().__init__(parent, _("Sign the report"), advice, _("Sign"))
        self.signer: Signer | None = None
        self._check = check
        self._token_keys: list[TokenKey] = []
        last = choices.load_choices()
        self.from_file, self.from_token = (
            QRadioButton(_("A key file")),
            QRadioButton(_("A USB token")),
        )
        self.key, self.library = (
            line(_("Key file"), last.key),
            line(_("Token library"), last.library),
        )
        self.library.setPlaceholderText(_("The PKCS#11 file (.dll) from the token's maker"))
        self.library.textChanged.connect(lambda: self._show_keys([]))
        self.token_key = QComboBox()
        self.token_key.setAccessibleName(_("Key on the token"))
        self.password, self._password_title = line(_("Password"), secret=True), label(wrap=False)
        self.stamped = QCheckBox(_("Have a server timestamp the signature"))
        self.server = line(_("Timestamp server"), last.server)
        self.server.setPlaceholderText(_("The address of your RFC 3161 server"))
        self._lay_out()
        (self.from_token if last.use_token else self.from_file).setChecked(True)
        self.stamped.setChecked(last.use_timestamp)
        self.from_token.toggled.connect(self.password.clear)
        for switch in (self.from_token, self.stamped):
            switch.toggled.connect(self._show_rows)
        self._show_rows()
        (self.password if last.key or last.use_token else self.key).setFocus()

    def _lay_out(self) -> None:
        key_kinds, libraries = _("Keys") + " (*.p12 *.pfx)", "PKCS#11 (*.dll *.so)"
        self._key_row = row(
            self.key,
            button(_("Browse…"), lambda: self._browse(self.key, key_kinds)),
            button(_("Create a key…"), self._create_key),
        )
        self._library_row = row(
            self.library, button(_("Browse…"), lambda: self._browse(self.library, libraries))
        )
        self._token_row = row(self.token_key, button(_("Find keys"), self._find_keys))
        self._token_row.setStretch(0, 1)
        self._privacy = label(
            _("It proves when you signed. The server sees a digest, never the report."),
            "muted",
            False,
        )
        self.form.addRow(_("Sign with"), row(self.from_file, self.from_token, None))
        self.form.addRow(_("Key file"), self._key_row)
        self.form.addRow(_("Token library"), self._library_row)
        self.form.addRow(_("Key on the token"), self._token_row)
        self.form.addRow(self._password_title, self.password)
        self.form.addRow("", self.stamped)
        self.form.addRow(_("Timestamp server"), self.server)
        self.form.addRow("", self._privacy)

    def _show_rows(self) -> None:
        token = self.from_token.isChecked()
        self.complain("")
        self.form.setRowVisible(self._key_row, not token)
        for layout in (self._library_row, self._token_row):
            self.form.setRowVisible(layout, token)
        for widget in (self.server, self._privacy):
            self.form.setRowVisible(widget, self.stamped.isChecked())
        self._password_title.setText(_("PIN") if token else _("Password"))
        self.password.setAccessibleName(self._password_title.text())

    def _browse(self, edit: QLineEdit, kinds: str) -> None:
        if (path := dialogs.ask_file(self, edit.accessibleName(), kinds)) is not None:
            edit.setText(str(path))
            self._find_keys() if edit is self.library else self.password.setFocus()

    def _create_key(self) -> None:
        dialog = NewKeyDialog(self)
        if dialog.exec():
            self.key.setText(str(dialog.path))
            self.password.setText(dialog.password.text())
            set_notice(self.problem, "good", dialog.outcome)
            # So that Enter signs, and does not create another key.
            self.password.setFocus()
        dialog.deleteLater()

    def _find_keys(self, then_sign: bool = False) -> None:
        library = _path(self.library)
        if library is None:
            self.complain(_("Choose the token's library. Whoever issued the token can name it."))
            return

        def find() -> "list[TokenKey]":
            from reports.signing.tokens import token_keys

            return token_keys(library)

        def found(keys: "list[TokenKey]") -> None:
            self._show_keys(keys)
            if len(keys) > 1:
                set_notice(self.problem, "neutral", _("Several keys were found. Choose yours."))
            elif then_sign:
                self.submit()

        self.work(_("Looking for tokens…"), find, found)

    def _show_keys(self, keys: "list[TokenKey]") -> None:
        self._token_keys = keys
        self.token_key.clear()
        self.token_key.addItems([f"{key.name} ({key.token}, {key.label})" for key in keys])

    def submit(self) -> None:
        token, path, secret = self.from_token.isChecked(), _path(self.key), self.password.text()
        if token and not self._token_keys:
            self._find_keys(then_sign=True)
            return
        source = self._token_keys[self.token_key.currentIndex()] if token else path
        if source is None:
            self.complain(_("Choose your key file, or create a key."))
            return
        server, check = (
            self.server.text().strip() if self.stamped.isChecked() else None,
            self._check,
        )
        self.work(_("Opening the key…"), lambda: _open(source, secret, server, check), self._opened)

    def refused(self, error: InputError) -> None:
        super().refused(error)
        if error.findings[0].code.startswith("password"):
            self.password.clear()
            self.password.setFocus()

    def _opened(self, signer: "Signer") -> None:
        self.signer = signer
        self.password.clear()
        choices.remember(
            key=self.key.text(),
            use_token=self.from_token.isChecked(),
            library=self.library.text(),
            use_timestamp=signer.timestamp_url is not None,
            **({"server": signer.timestamp_url} if signer.timestamp_url else {}),
        )
        self.accept()


def _path(edit: QLineEdit) -> Path | None:
    """Windows' “Copy as path” puts quotes around it."""
    text = edit.text().strip().strip('"')
    return Path(text) if text else None


def _open(
    source: "Path | TokenKey", secret: str, server: str | None, check: Check | None
) -> "Signer":
    from reports.signing import keys, timestamps, tokens

    if server is not None:
        timestamps.server_address(server)
    if isinstance(source, Path):
        signer = keys.load_key(source, secret)
    else:
        signer = tokens.open_token(source, secret)
    if check is not None:
        check(signer)
    return replace(signer, timestamp_url=server)
