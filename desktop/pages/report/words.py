"""The form for everything in a report that is not a figure."""

import base64
from contextlib import ExitStack
from itertools import pairwise

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFormLayout,
    QLabel,
    QLineEdit,
    QPlainTextEdit,
    QPushButton,
    QWidget,
)

from desktop.session import Session
from desktop.widgets import dialogs
from desktop.widgets.basic import button, column, label, row
from engine.i18n import LANGUAGES, _
from engine.settings import SigningRole
from reports.content.roles import role_title
from reports.logo import read_logo

_OPTIONAL_ROLES: tuple[SigningRole, ...] = ("reviewer", "approver")
_LONGEST_NAME = 120


class WordsForm(QWidget):
    """Every keystroke goes to the session, which the workspace saves."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.entity, self.portfolio = (QLineEdit(maxLength=_LONGEST_NAME) for _each in range(2))
        self.commentary = QPlainTextEdit(tabChangesFocus=True)
        self.commentary.setPlaceholderText(_("What the committee should know about this month."))
        self.language = QComboBox()
        for code, name in LANGUAGES.items():
            self.language.addItem(name, code)
        self.roles = {role: QCheckBox(role_title(role)) for role in _OPTIONAL_ROLES}
        self.embed = QCheckBox(_("Put the holdings and prices inside the PDF"))
        self._logo = QLabel()
        self._remove_logo = button(_("Remove"), lambda: session.update_report(logo=None))
        self._lay_out()
        self._connect()

    def _lay_out(self) -> None:
        always = QCheckBox(role_title("preparer"))
        always.setChecked(True)
        always.setEnabled(False)
        why = _("With them an auditor can recompute the figures. Leave them out if confidential.")
        logo = row(
            self._logo, button(_("Choose a logo…"), self._choose_logo), self._remove_logo, None
        )
        form = QFormLayout(self)
        form.setContentsMargins(0, 12, 0, 0)
        form.setVerticalSpacing(10)
        for title, field in ((_("Entity"), self.entity), (_("Portfolio"), self.portfolio)):
            field.setAccessibleName(title)
            form.addRow(title, field)
        self.commentary.setAccessibleName(_("Commentary"))
        self.language.setAccessibleName(_("Language of the report"))
        form.addRow(_("Commentary"), self.commentary)
        form.addRow(_("Logo"), logo)
        form.addRow(_("Language of the report"), row(self.language, None))
        form.addRow(_("Must be signed by"), row(always, *self.roles.values(), None))
        form.addRow(_("Evidence"), column(self.embed, label(why, "muted")))
        order = (self.entity, self.portfolio, self.commentary, *self.findChildren(QPushButton))
        for first, second in pairwise((*order, self.language, *self.roles.values(), self.embed)):
            self.setTabOrder(first, second)

    def _connect(self) -> None:
        update = self._session.update_report
        self.entity.textChanged.connect(lambda text: update(entity=text))
        self.portfolio.textChanged.connect(lambda text: update(portfolio=text))
        self.commentary.textChanged.connect(
            lambda: update(commentary=self.commentary.toPlainText())
        )
        self.language.currentIndexChanged.connect(
            lambda: update(language=self.language.currentData())
        )
        self.embed.toggled.connect(lambda on: update(embed_inputs=on))
        for box in self.roles.values():
            box.toggled.connect(self._choose_roles)

    def refresh(self) -> None:
        words = self._session.settings.report
        self.setEnabled(not self._session.read_only)
        fields = (self.entity, self.portfolio, self.commentary, self.language, self.embed)
        with ExitStack() as quiet:
            for field in (*fields, *self.roles.values()):
                quiet.enter_context(QSignalBlocker(field))
            for line, text in ((self.entity, words.entity), (self.portfolio, words.portfolio)):
                if line.text() != text:
                    line.setText(text)
            if self.commentary.toPlainText() != words.commentary:
                self.commentary.setPlainText(words.commentary)
            self.language.setCurrentIndex(self.language.findData(words.language))
            self.embed.setChecked(words.embed_inputs)
            for role, box in self.roles.items():
                box.setChecked(role in words.required_roles)
        self._show_logo(words.logo)

    def _show_logo(self, logo: str | None) -> None:
        for widget in (self._logo, self._remove_logo):
            widget.setVisible(logo is not None)
        picture = QPixmap()
        if logo is not None and picture.loadFromData(base64.b64decode(logo)):
            keep, smooth = (
                Qt.AspectRatioMode.KeepAspectRatio,
                Qt.TransformationMode.SmoothTransformation,
            )
            self._logo.setPixmap(picture.scaled(120, 32, keep, smooth))

    def _choose_roles(self) -> None:
        chosen = (role for role, box in self.roles.items() if box.isChecked())
        self._session.update_report(required_roles=("preparer", *chosen))

    def _choose_logo(self) -> None:
        kinds = _("Pictures") + " (*.png *.jpg *.jpeg *.bmp *.gif)"
        if path := dialogs.ask_file(self, _("Choose a logo"), kinds):
            self._session.tasks.start(
                _("Reading the logo"),
                lambda _progress: read_logo(path),
                lambda logo: self._session.update_report(logo=logo),
            )
