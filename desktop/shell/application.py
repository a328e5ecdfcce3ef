"""Starts Qt, and keeps one window open in the chosen language."""

import os
import sys
from pathlib import Path

from PySide6.QtCore import QLibraryInfo, QLocale, QTimer, QTranslator
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

from desktop.log import start_logging
from desktop.preferences import chosen_language, load_preferences
from desktop.shell.faults import catch_faults
from desktop.shell.responsiveness import stay_responsive
from desktop.theme import apply_theme
from desktop.widgets.fields import select_numbers_on_focus
from desktop.window import MainWindow
from engine.i18n import _, set_language
from resources import resource_path


class Windows:
    """Text is translated as a window is built, so a new language takes a new window."""

    def __init__(self, app: QApplication) -> None:
        self._app, self._translator = app, QTranslator(app)
        self.current: MainWindow | None = None

    def open(self, workspace: Path | None) -> MainWindow:
        self.choose_language()
        old, window = self.current, MainWindow()
        self.current = window
        window.language_changed.connect(lambda: QTimer.singleShot(0, self._reopen))
        if old is None:
            window.show_fitted()
        else:
            window.restoreGeometry(old.saveGeometry())
            if old.current is not None:
                window.go_to(old.current)
            window.show()
            old.hide()
            old.deleteLater()
        QTimer.singleShot(0, window, lambda: window.workspace.start(workspace))
        # Nearly always the first page, and quickest to build before any other thread is at work.
        QTimer.singleShot(100, window, lambda: window.page("data"))
        return window

    def _reopen(self) -> None:
        assert self.current is not None
        workspace = self.current.workspace.path
        if self.current.release(ask=False):
            self.open(workspace)

    def choose_language(self) -> None:
        language = chosen_language(next(iter(QLocale.system().uiLanguages()), "en"))
        set_language(language)
        self._app.removeTranslator(self._translator)
        folder = QLibraryInfo.path(QLibraryInfo.LibraryPath.TranslationsPath)
        if language == "zh" and self._translator.load("qtbase_zh_CN", folder):
            self._app.installTranslator(self._translator)


def start_application() -> QApplication:
    start_logging()
    app = QApplication(sys.argv[:1])
    app.setApplicationName("Tailmark")
    app.setWindowIcon(QIcon(str(resource_path("icons", "tailmark.png"))))
    apply_theme(app, load_preferences().theme)
    app.styleHints().colorSchemeChanged.connect(lambda: apply_theme(app, load_preferences().theme))
    catch_faults(app)
    select_numbers_on_focus(app)
    stay_responsive(app)
    return app


def run_window(workspace: Path | None) -> int:
    """With `TAILMARK_SMOKE_TEST` set, the window opens, says so and closes."""
    if sys.platform == "linux" and not _has_screen():
        print(
            _("There is no screen to open the window on. Try “tailmark --help”."), file=sys.stderr
        )
        return 2
    app = start_application()
    windows = Windows(app)
    window = windows.open(workspace)
    if os.environ.get("TAILMARK_SMOKE_TEST"):
        app.processEvents()
        print("window shown", flush=True)
        QTimer.singleShot(0, window.close)
    return app.exec()


def _has_screen() -> bool:
    return any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")))
