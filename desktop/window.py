"""The one window: the steps down the left, the header above, and a page for each step."""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QTimer, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QScrollArea, QStackedWidget, QWidget

from desktop.files.controller import WorkspaceController
from desktop.pages.page import Page
from desktop.samples import SampleName, sample_job
from desktop.session import Session
from desktop.shell.header import Header
from desktop.shell.manual import STEP_PAGES, Manual
from desktop.shell.menus import add_menus
from desktop.shell.steps import STEPS, StepList
from desktop.shell.welcome import Welcome
from desktop.widgets import dialogs
from desktop.widgets.basic import column, row, scrolled
from engine.i18n import _

if TYPE_CHECKING:
    from desktop.cli.job import Job

_SIZE = (1320, 840)
_EVIDENCE = {".pdf", ".cer", ".crt", ".pem", ".crl"}
_NOTE_MS = 8000


class MainWindow(QMainWindow):
    """A page is built when it is first shown, so that the window opens quickly."""

    language_changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setAcceptDrops(True)
        self.session = Session(self)
        self.file_menu = self.menuBar().addMenu(_("&File"))
        self.workspace = WorkspaceController(self, self.session)
        self.header, self.steps = Header(self.session), StepList(self.session)
        #: The key of the page on screen; None for the first screen.
        self.current: str | None = None
        self._pages: dict[str, Page] = {}
        self._stack, self.manual = QStackedWidget(), Manual(self)
        self._stack.addWidget(scrolled(Welcome(self)))
        self.setCentralWidget(self._frame())
        self.statusBar().addPermanentWidget(self.workspace.status)
        add_menus(self)
        self.steps.chosen.connect(self._show_page)
        self.session.navigate.connect(self.go_to)
        self.session.hand_over.connect(self.open_paths)
        self.session.restored.connect(self._show_restored)
        self.session.calculated.connect(self._show_figures)
        self.session.tasks.refused.connect(lambda error: dialogs.show_error(self, error))
        self.session.tasks.cancelled.connect(self._note_cancelled)

    def _frame(self) -> QWidget:
        pages = column(self.workspace.banner, self._stack)
        body = row(self.steps, pages)
        whole = column(self.header, body)
        for layout in (pages, body, whole):
            layout.setSpacing(0)
            layout.setStretch(1, 1)
        frame = QWidget()
        frame.setLayout(whole)
        return frame

    def show_fitted(self) -> None:
        room = self.screen().availableGeometry()
        self.resize(min(_SIZE[0], room.width()), min(_SIZE[1], room.height()))
        if room.height() <= _SIZE[1]:
            self.showMaximized()
        else:
            self.show()

    def page(self, key: str) -> Any:
        if key not in self._pages:
            step = next(step for step in STEPS if step.key == key)
            self._pages[key] = getattr(import_module(step.module), step.page_class)(self.session)
            # A page that cannot shrink any further scrolls, and never pushes the window off screen.
            # Not `scrolled`: an area that is placed after it is filled styles the page twice.
            area = QScrollArea(widgetResizable=True)
            self._stack.addWidget(area)
            area.setWidget(self._pages[key])
        return self._pages[key]

    def go_to(self, key: str) -> None:
        self.steps.setCurrentItem(self.steps.item_of(key))
        self._show_page(key)

    def load_files(self) -> None:
        self.go_to("data")
        self.page("data").choose_files()

    def verify_report(self) -> None:
        self.go_to("audit")
        self.page("audit").choose_report()

    def open_sample(self, name: SampleName) -> None:
        def start(job: "Job") -> None:
            self.session.restore(job.files, job.settings, job.assessment)
            self.session.calculate()

        if self.workspace.new():
            self.session.tasks.start(_("Opening the sample"), lambda _p: sample_job(name), start)

    def show_help(self, page: str | None = None) -> None:
        self.manual.show_page(page or STEP_PAGES.get(self.current or "", "first-month-end"))

    def open_paths(self, paths: list[Path]) -> None:
        """Hand dropped files to the page that they are meant for."""
        first = paths[0]
        if first.suffix.lower() == ".tailmark" and self.current != "audit":
            self.workspace.open(first)
            return
        if any(p.suffix.lower() in _EVIDENCE or (p / "report.pdf").is_file() for p in paths):
            key = "audit"
        else:
            key = self.current if self.current in ("audit", "strategy") else "data"
        self.go_to(key)
        self.page(key).accept_files(paths)

    def release(self, ask: bool) -> bool:
        """Stop the work and let go of the workspace; False if the user would rather stay."""
        if not self.workspace.may_close(ask):
            return False
        self.session.tasks.shut_down()
        return True

    def quit(self) -> None:
        if self.release(ask=True):
            self.close()

    def closeEvent(self, event: QCloseEvent) -> None:
        event.setAccepted(self.release(ask=event.spontaneous()))

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        if paths:
            event.acceptProposedAction()
            # Later, since a dialog opened during the drop would freeze Explorer until it closed.
            QTimer.singleShot(0, self, lambda: self.open_paths(paths))

    def _show_page(self, key: str) -> None:
        self.page(key)
        self.current = key
        self._stack.setCurrentIndex(1 + list(self._pages).index(key))

    def _show_restored(self) -> None:
        if self.current is None and (self.session.files or self.session.result):
            self.go_to("data" if self.session.result is None else "risk")

    def _show_figures(self) -> None:
        if self.current in (None, "data"):
            self.go_to("risk")

    def _note_cancelled(self) -> None:
        self.statusBar().showMessage(_("Cancelled. Nothing was changed."), _NOTE_MS)
