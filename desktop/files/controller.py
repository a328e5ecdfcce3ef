"""New, Open, Save As and closing, with the File menu, the title and the banner."""

import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu

from desktop.files import questions
from desktop.files.autosave import Autosave
from desktop.files.banner import Advice, Banner, Offer
from desktop.files.months import MonthActions
from desktop.session import Session, default_settings
from desktop.widgets import dialogs
from desktop.widgets.basic import label
from desktop.workspace import recent, unsaved
from desktop.workspace.contents import Contents
from desktop.workspace.database import SUFFIX
from desktop.workspace.keeper import Keeper
from desktop.workspace.store import Snapshot, Workspace
from engine.findings import Finding, InputError
from engine.i18n import _

_CANNOT_EDIT = ("workspace-in-use", "workspace-unwritable", "file-unwritable")


class WorkspaceController(QObject):
    """`window` is a main window with a `file_menu`. It finds places for `banner` and `status`."""

    def __init__(self, window: Any, session: Session) -> None:
        super().__init__(window)
        self._window, self._session = window, session
        self.autosave = Autosave(session, self)
        self.months = MonthActions(window, session, self.autosave)
        self.banner = Banner()
        self.status = label(role="muted", wrap=False)
        self._why_read_only: Finding | None = None
        self._left_behind: list[Path] = []
        self._recovered = False
        self._fill_menu(window.file_menu)
        self.autosave.changed.connect(self._refresh)
        self.autosave.failed.connect(self._show_error)

    @property
    def path(self) -> Path | None:
        """The open workspace; None while the work has no file of the user's choosing."""
        return self.autosave.keeper.path

    def recent(self) -> list[Path]:
        return recent.paths()

    def start(self, path: Path | None) -> None:
        """Open `path`, or else whatever work a crash left unsaved."""
        self._left_behind = unsaved.abandoned()
        if path is not None:
            self.open(path)
        elif self._left_behind:
            self.recover()
        self._refresh()

    def new(self) -> bool:
        """Start afresh. False if the user would rather stay."""
        if not self._may_leave():
            return False
        self._switch(Keeper(), Snapshot(Contents(settings=default_settings())))
        return True

    def choose_and_open(self) -> None:
        path = dialogs.ask_file(self._window, _("Open a workspace"), _kinds())
        if path is not None:
            self.open(path)

    def open(self, path: Path) -> bool:
        """Open for editing, or for reading where someone else is editing."""
        path, keeper = path.absolute(), self.autosave.keeper
        if keeper.file is not None and not keeper.read_only and _same(path, keeper.file):
            self.back()
            return True
        if not self._may_leave():
            return False
        try:
            keeper, work, self._why_read_only = self.autosave.wait(lambda: _open(path))
        except InputError as error:
            self._show_error(error)
            return False
        self._switch(keeper, work)
        return True

    def recover(self) -> None:
        """Open the latest work that was never saved."""
        self._left_behind = unsaved.abandoned()
        if self._left_behind and self.open(self._left_behind[0]):
            self._left_behind, self._recovered = self._left_behind[1:], True
        self._refresh()

    def back(self) -> None:
        """Leave a past run, or a report's evidence, for the work in progress."""
        if self.autosave.aside:
            self.autosave.show(self.autosave.work)

    def save(self) -> bool:
        if self.path is None or self.autosave.keeper.read_only:
            return self.save_as()
        if not self.autosave.flush() and self.autosave.failure is not None:
            self._show_error(self.autosave.failure)
        return self.autosave.failure is None

    def save_as(self) -> bool:
        path = dialogs.ask_save_file(self._window, _("Save the workspace"), self._name(), _kinds())
        if path is None:
            return False
        if path.suffix.lower() != SUFFIX:
            path = path.with_name(path.name + SUFFIX)
            question = _("{name} already exists. Replace it?", name=path.name)
            if path.exists() and not dialogs.confirm(self._window, question, _("Replace")):
                return False
        try:
            return self._save_to(path.absolute())
        except InputError as error:
            self._show_error(error)
            return False

    def may_close(self, ask: bool) -> bool:
        """If so, the file has been let go. Without `ask`, unsaved work is kept for next time."""
        if self.autosave.waiting or (ask and not self._may_leave()):
            return False
        if not ask:
            with suppress(InputError):
                self.autosave.keeper.flush()
        self.autosave.close(discard=ask or not self.autosave.touched)
        return True

    def _save_to(self, path: Path) -> bool:
        autosave, keeper = self.autosave, self.autosave.keeper
        was_read_only, with_history = keeper.read_only, autosave.wait(keeper.can_copy)
        question = _(
            "The open workspace cannot be reached, so the copy will hold the work that is on "
            "screen, without past runs or their log."
        )
        if not (with_history or dialogs.confirm(self._window, question, _("Save a copy"))):
            return False
        autosave.wait(lambda: keeper.save_as(path, autosave.work, with_history))
        recent.add(path)
        self._recovered = False
        if was_read_only:
            autosave.show(autosave.work)
        autosave.saved()
        return True

    def _may_leave(self) -> bool:
        stored = self.autosave.flush()
        if self.path is None and self.autosave.touched:
            question = _("This work is not in a workspace file yet. Save it?")
        elif self.path is not None and not stored:
            question = _(
                "The latest changes could not be saved. Save them in another file?\n\n{cause}",
                cause=self.autosave.failure,
            )
        else:
            return True
        answer = questions.ask_to_save(self._window, question)
        return answer == "discard" or (answer == "save" and self.save_as())

    def _switch(self, keeper: Keeper, work: Snapshot) -> None:
        self._recovered = False
        if keeper.path is not None:
            recent.add(keeper.path)
        self.autosave.switch(keeper, work, discard=True)

    def _name(self) -> str:
        if self.path is not None:
            return self.path.name
        portfolio = self.autosave.work.contents.settings.report.portfolio
        return (re.sub(r'[\\/:*?"<>|\s]+', " ", portfolio).strip(" .") or _("Portfolio")) + SUFFIX

    def _show_error(self, error: InputError) -> None:
        dialogs.show_error(self._window, error)

    def _fill_menu(self, menu: QMenu) -> None:
        def add(text: str, act: Callable[[], object], keys: str = "") -> QAction:
            action = menu.addAction(text)
            action.setShortcut(QKeySequence(keys))
            action.triggered.connect(lambda: act())
            return action

        add(_("&New"), self.new, "Ctrl+N")
        add(_("&Open…"), self.choose_and_open, "Ctrl+O")
        self._recent_menu = menu.addMenu(_("Open &recent"))
        self._recover = add(_("Recover &unsaved work"), self.recover)
        menu.addSeparator()
        add(_("&Save"), self.save, "Ctrl+S")
        add(_("Save &As…"), self.save_as, "Ctrl+Shift+S")
        menu.addSeparator()
        self._next_month = add(_("Next &month…"), self.months.next_month, "Ctrl+M")
        add(_("&Past runs…"), self.months.show_history, "Ctrl+H")
        add(_("Workspace &log…"), self.months.show_log)
        menu.aboutToShow.connect(self._fill_recent)

    def _fill_recent(self) -> None:
        menu, paths = self._recent_menu, self.recent()
        menu.clear()
        menu.setEnabled(bool(paths))
        for number, path in enumerate(paths, 1):
            action = menu.addAction(f"&{number}  {str(path).replace('&', '&&')}")
            action.triggered.connect(partial(self._open_recent, path))
        menu.addSeparator()
        menu.addAction(_("Clear the list")).triggered.connect(recent.clear)

    def _open_recent(self, path: Path, _checked: bool = False) -> None:
        self.open(path)

    def _refresh(self) -> None:
        name = _("Unsaved work") if self.path is None else self.path.stem
        if self._session.read_only:
            name = _("{name} (read-only)", name=name)
        untouched = self.path is None and not self.autosave.touched
        self._window.setWindowTitle("Tailmark" if untouched else f"{name} – Tailmark")
        self._session.workspace_path = self.autosave.keeper.file
        self._recover.setVisible(bool(self._left_behind))
        self._next_month.setEnabled(not self.autosave.keeper.read_only)
        self.status.setText("" if untouched else self._status())
        self.banner.set_advice(self._advice() or self.months.advice(self._save_offer()))

    def _status(self) -> str:
        if self.autosave.failure is not None:
            return _("Not saved")
        if self.autosave.keeper.read_only:
            return _("Read-only")
        if self.path is None:
            return _("Not in a file yet: kept on this computer")
        return _("Saving…") if self.autosave.keeper.behind else _("All changes saved")

    def _save_offer(self) -> tuple[Offer, ...]:
        return ((_("Save As…"), self.save_as),) if self.path is None else ()

    def _advice(self) -> Advice | None:
        autosave, save_as = self.autosave, (_("Save As…"), self.save_as)
        if autosave.failure is not None:
            cause = autosave.failure.findings[0].replace(file=None)
            text = _("The latest changes are not saved. {cause}", cause=cause)
            return Advice("bad", text, ((_("Try again"), self.save), save_as))
        if autosave.aside:
            return Advice("neutral", self.months.aside_text(), ((_("Back to my work"), self.back),))
        if autosave.keeper.read_only and self.path is not None and self._why_read_only:
            text = _("Open for reading only. {cause}", cause=self._why_read_only.message)
            again = (_("Try to edit"), partial(self.open, self.path))
            return Advice("warning", text, (again, (_("Save a copy…"), self.save_as)))
        if self._recovered and self.path is None:
            return Advice("neutral", _("This unsaved work was recovered."), (save_as,))
        if self._left_behind:
            offers = ((_("Open it"), self.recover), (_("Later"), self._postpone))
            return Advice("warning", _("Work that was never saved has been found."), offers)
        return None

    def _postpone(self) -> None:
        self._left_behind = []
        self._refresh()


def _open(path: Path) -> tuple[Keeper, Snapshot, Finding | None]:
    """The workspace, its work in progress, and the reason if it cannot be edited."""
    try:
        workspace, why = Workspace.edit(path), None
    except InputError as error:
        if error.findings[0].code not in _CANNOT_EDIT:
            raise
        workspace, why = Workspace.view(path), error.findings[0]
    try:
        return Keeper(workspace), workspace.load(), why
    except BaseException:
        workspace.close()
        raise


def _same(one: Path, other: Path) -> bool:
    try:
        return one.samefile(other)
    except OSError:
        return False


def _kinds() -> str:
    return _("Tailmark workspaces") + f" (*{SUFFIX})"
