"""Asking for a key. Call these as `dialogs.name(...)`, so that a test can answer them."""

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from desktop.signing.new_key import NewKeyDialog
from desktop.signing.signer import Check, SignerDialog
from desktop.widgets import dialogs

if TYPE_CHECKING:
    from reports.signing.keys import Signer


def ask_signer(parent: QWidget, advice: str = "", check: Check | None = None) -> "Signer | None":
    """`advice` says what is being signed, if not a new report. None if the user cancels."""
    dialog = SignerDialog(parent, advice, check)
    dialog.exec()
    signer, dialog.signer = dialog.signer, None
    dialog.deleteLater()
    return signer


def ask_new_key(parent: QWidget) -> Path | None:
    """The new key's file, with its certificate beside it. None if the user cancels."""
    dialog = NewKeyDialog(parent)
    if dialog.exec():
        dialogs.inform(parent, dialog.outcome)
    dialog.deleteLater()
    return dialog.path
