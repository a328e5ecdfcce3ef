"""What the signing dialogs share: a form whose work runs off the window's thread."""

from collections.abc import Callable
from typing import TypeVar

from PySide6.QtWidgets import QDialog, QFormLayout, QLayout, QLineEdit, QWidget

from desktop.tasks import Tasks
from desktop.widgets.basic import button, column, label, notice, row, set_notice
from engine.findings import InputError
from engine.i18n import _

T = TypeVar("T")


def line(name: str, text: str = "", secret: bool = False) -> QLineEdit:
    edit = QLineEdit(text)
    edit.setAccessibleName(name)
    if secret:
        edit.setEchoMode(QLineEdit.EchoMode.Password)
    return edit


class FormDialog(QDialog):
    """Put rows in `form`, and do the job in `submit`. An error shows in place."""

    def __init__(self, parent: QWidget | None, title: str, advice: str, action: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.tasks = Tasks(self)
        self.form = QFormLayout()
        self.problem = notice()
        self._fields = QWidget()
        self._fields.setLayout(self.form)
        self.form.setContentsMargins(0, 4, 0, 4)
        self._go = button(action, self.submit, primary=True)
        self._go.setDefault(True)
        self._cancel = button(_("Cancel"), self.reject)
        buttons = row(None, self._cancel, self._go)
        layout = column(
            label(title, "title"), label(advice), self._fields, self.problem, None, buttons
        )
        layout.setContentsMargins(18, 14, 18, 14)
        layout.setSizeConstraint(QLayout.SizeConstraint.SetFixedSize)
        self._fields.setFixedWidth(580)
        self.setLayout(layout)
        self.tasks.busy_changed.connect(self._show_busy)

    def submit(self) -> None:
        raise NotImplementedError

    def complain(self, text: str) -> None:
        set_notice(self.problem, "bad", text)

    def work(self, text: str, job: Callable[[], T], done: Callable[[T], object]) -> None:
        set_notice(self.problem, "neutral", text)
        self.tasks.start(text, lambda progress: job(), done, self.refused)

    def refused(self, error: InputError) -> None:
        self.complain(str(error))

    def reject(self) -> None:
        """Not while a key is being written or a token asked: the outcome would be lost."""
        if not self.tasks.busy:
            super().reject()

    def _show_busy(self, busy: bool) -> None:
        for widget in (self._fields, self._go, self._cancel):
            widget.setEnabled(not busy)
        if not busy:
            set_notice(self.problem, "neutral", "")
