"""A form whose every field is tied to one of the session's settings."""

from functools import reduce
from typing import Any, TypeVar

from pydantic import ValidationError
from PySide6.QtWidgets import QApplication, QFormLayout, QLabel, QWidget

from desktop.pages.risk.fields import Field, Numbers, Unusable
from desktop.session import Session
from desktop.widgets.basic import column, label, notice, row, set_notice
from engine.i18n import _

_Field = TypeVar("_Field", bound=Field)


def setting(session: Session, key: str) -> Any:
    """`key` is a field of `Settings`, or a dotted one such as `rules.regime`."""
    return reduce(getattr, key.split("."), session.settings)


def change_setting(session: Session, key: str, value: object) -> None:
    part, _dot, name = key.rpartition(".")
    changed = setting(session, part).replace(**{name: value}) if part else value
    session.update_settings(**{part or name: changed})


class SettingsForm(QWidget):
    """An edit takes effect at once. One that is no valid setting says so, and changes nothing."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._fields: dict[str, tuple[Field, QLabel]] = {}
        self._lines: dict[str, int] = {}
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 0, 0)
        self._form.setVerticalSpacing(8)

    def add(self, key: str, title: str, field: _Field, advice: str = "") -> _Field:
        field.setAccessibleName(title)
        field.setAccessibleDescription(advice)
        field.setFixedWidth(270)
        name, problem = label(title, wrap=False), notice()
        name.setMinimumWidth(170)
        line = row(field, label(advice, "muted"))
        line.setStretch(1, 1)
        self._lines[key] = self._form.rowCount()
        self._form.addRow(name, column(line, problem))
        self._fields[key] = field, problem
        field.put(setting(self._session, key))
        field.edited.connect(lambda: self._commit(key))
        return field

    def show_field(self, key: str, visible: bool) -> None:
        self._form.setRowVisible(self._lines[key], visible)
        self._fields[key][1].setVisible(visible and bool(self._fields[key][1].text()))

    def refresh(self) -> None:
        typing = QApplication.focusWidget()
        for key, (field, problem) in self._fields.items():
            if problem.text() and typing is field:
                continue
            if problem.text() or field.get() != setting(self._session, key):
                field.put(setting(self._session, key))
            set_notice(problem, "bad", "")

    def _commit(self, key: str) -> None:
        field, problem = self._fields[key]
        try:
            change_setting(self._session, key, field.get())
        except (Unusable, ValidationError) as error:
            advice = field.advice if isinstance(field, Numbers) else str(error)
            set_notice(problem, "bad", _("Not applied. {advice}", advice=advice))
        else:
            set_notice(problem, "bad", "")
