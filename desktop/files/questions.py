"""What the File menu asks. Call these as `questions.name(...)`, so that a test can answer."""

from typing import Literal

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox, QWidget

from engine.i18n import _

Answer = Literal["save", "discard", "cancel"]


def ask_to_save(parent: QWidget, question: str) -> Answer:
    box = QMessageBox(QMessageBox.Icon.Question, "Tailmark", "", parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(question)
    save = box.addButton(_("Save As…"), QMessageBox.ButtonRole.AcceptRole)
    discard = box.addButton(_("Don't save"), QMessageBox.ButtonRole.DestructiveRole)
    box.addButton(_("Cancel"), QMessageBox.ButtonRole.RejectRole)
    box.setDefaultButton(save)
    box.exec()
    if box.clickedButton() is save:
        return "save"
    return "discard" if box.clickedButton() is discard else "cancel"
