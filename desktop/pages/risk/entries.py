"""A list of settings, such as limits or shocks, with a dialog to add or change one entry."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QFormLayout, QWidget

from desktop.pages.risk.fields import Field, Unusable
from desktop.widgets.basic import button, column, label, notice, row, set_notice
from desktop.widgets.table_view import TableView
from engine.i18n import _
from reports.content.blocks import Cell, Column, Table

_Field = TypeVar("_Field", bound=Field)
_MOST_ROWS = 8


class EntryDialog(QDialog):
    """A subclass adds its fields, and builds the entry from them in `entry`."""

    def __init__(self, parent: QWidget, title: str, about: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(460)
        self.form, self._problem = QFormLayout(), notice()
        save = button(_("OK"), self._finish, primary=True)
        save.setDefault(True)
        buttons = row(None, save, button(_("Cancel"), self.reject))
        layout = column(label(about, "muted"), self.form, self._problem, None, buttons)
        layout.setContentsMargins(16, 14, 16, 14)
        self.setLayout(layout)
        self._keep: Callable[[Any], object] = lambda _entry: None
        self._last: QWidget | None = None

    def add(self, title: str, field: _Field) -> _Field:
        field.setAccessibleName(title)
        self.form.addRow(label(title, wrap=False), field)
        if self._last is None:
            field.setFocus()
        else:
            self.setTabOrder(self._last, field)
        self._last = field
        return field

    def entry(self) -> Any:
        """Raises `Unusable` where the fields do not make one."""
        raise NotImplementedError

    def ask(self, keep: Callable[[Any], object]) -> None:
        """Open, and hand the entry to `keep`, which may refuse it with `Unusable`."""
        self._keep = keep
        self.open()

    def _finish(self) -> None:
        try:
            self._keep(self.entry())
        except Unusable as problem:
            set_notice(self._problem, "bad", str(problem))
            self.adjustSize()
        else:
            self.accept()


class EntryList(QWidget):
    """A subclass says where the entries are kept, how one reads, and which dialog edits it."""

    def __init__(self, title: str, about: str, adding: str, columns: Sequence[Column]) -> None:
        super().__init__()
        self._columns = columns
        self._shown: list[Any] | None = None
        self.table = TableView(most_rows=_MOST_ROWS)
        self.table.activated.connect(self._edit)
        self._change = button(_("Change…"), lambda: self._edit(self._current()))
        self._remove = button(_("Remove"), self._remove_current)
        buttons = row(button(adding, lambda: self._edit(None)), self._change, self._remove, None)
        self.setLayout(column(label(title, "heading"), label(about, "muted"), self.table, buttons))
        self.setAccessibleName(title)
        self.table.selected.connect(self._enable)

    def entries(self) -> list[Any]:
        raise NotImplementedError

    def store(self, entries: list[Any]) -> None:
        raise NotImplementedError

    def cells(self, entry: Any) -> Sequence[Cell]:
        raise NotImplementedError

    def dialog(self, entry: Any | None) -> EntryDialog:
        raise NotImplementedError

    def refresh(self) -> None:
        if (entries := self.entries()) == self._shown:
            return
        self._shown = entries
        self.table.set_table(Table("", self._columns, [self.cells(entry) for entry in entries]))
        self.table.view.setAccessibleName(self.accessibleName())
        for widget in (self.table, self._change, self._remove):
            widget.setVisible(bool(entries))
        self._enable()

    def _current(self) -> int | None:
        return 0 if len(self.entries()) == 1 else self.table.current_row()

    def _enable(self) -> None:
        for widget in (self._change, self._remove):
            widget.setEnabled(self._current() is not None)

    def _edit(self, index: int | None) -> None:
        def keep(entry: Any) -> None:
            entries = self.entries()
            place = slice(len(entries), None) if index is None else slice(index, index + 1)
            entries[place] = [entry]
            self.store(entries)
            self.refresh()

        self.dialog(None if index is None else self.entries()[index]).ask(keep)

    def _remove_current(self) -> None:
        index = self._current()
        self.store([entry for place, entry in enumerate(self.entries()) if place != index])
        self.refresh()
