"""The menus and their shortcuts."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QUrl
from PySide6.QtGui import QActionGroup, QDesktopServices, QKeySequence
from PySide6.QtWidgets import QApplication, QMenu

from desktop.log import log_path
from desktop.preferences import Theme, load_preferences, remember
from desktop.shell.steps import STEPS
from desktop.theme import apply_theme
from desktop.widgets import dialogs
from engine import __version__
from engine.i18n import LANGUAGES, _

if TYPE_CHECKING:
    from desktop.window import MainWindow


def add_menus(window: "MainWindow") -> None:
    """Follows the workspace's own entries in the File menu."""
    files = window.file_menu
    files.addSeparator()
    _add(files, _("Load holdings and prices…"), window.load_files, "Ctrl+L")
    samples = files.addMenu(_("Open a sample"))
    _add(samples, _("Real index and oil prices"), partial(window.open_sample, "market"))
    _add(samples, _("Made-up fund with a strategy panel"), partial(window.open_sample, "simulated"))
    _add(files, _("Verify a report…"), window.verify_report)
    files.addSeparator()
    _add(files, _("Quit"), window.quit, "Ctrl+Q")
    _add_steps(window, window.menuBar().addMenu(_("&Steps")))
    _add_view(window, window.menuBar().addMenu(_("&View")))
    _add_help(window, window.menuBar().addMenu(_("&Help")))


def _add_steps(window: "MainWindow", menu: QMenu) -> None:
    for number, step in enumerate(STEPS, 1):
        _add(menu, str(step.title), partial(window.go_to, step.key), f"Ctrl+{number}")
    menu.addSeparator()
    _add(menu, _("Calculate"), window.header.calculate.click, "F5")


def _add_view(window: "MainWindow", menu: QMenu) -> None:
    def choose_language(language: str | None) -> None:
        remember(language=language)
        window.language_changed.emit()

    def choose_theme(theme: Theme) -> None:
        remember(theme=theme)
        app = QApplication.instance()
        assert isinstance(app, QApplication)
        apply_theme(app, theme)

    chosen, system = load_preferences(), _("As the system")
    languages = dict[str | None, str]([(None, system), *LANGUAGES.items()])
    # In both languages, so that it can be found from the one that the user cannot read.
    _add_choice(menu.addMenu("Language / 语言"), languages, chosen.language, choose_language)
    themes = {"system": system, "light": _("Light"), "dark": _("Dark")}
    _add_choice(menu.addMenu(_("Appearance")), themes, chosen.theme, choose_theme)


def _add_help(window: "MainWindow", menu: QMenu) -> None:
    def show_log() -> None:
        log_path().parent.mkdir(parents=True, exist_ok=True)
        QDesktopServices.openUrl(QUrl.fromLocalFile(log_path().parent))

    about = _(
        "Tailmark {version}\n\nMarket-risk reporting that works offline. Its only network call is "
        "to a timestamp server, and only if you name one.",
        version=__version__,
    )
    _add(menu, _("Help on this page"), window.show_help, "F1")
    _add(menu, _("The first month-end"), partial(window.show_help, "first-month-end"))
    menu.addSeparator()
    _add(menu, _("Open the folder of the log file"), show_log)
    _add(menu, _("About Tailmark"), lambda: dialogs.inform(window, about))


def _add(menu: QMenu, text: str, slot: Callable[[], object], keys: str = "") -> None:
    action = menu.addAction(text)
    action.setShortcut(QKeySequence(keys))
    action.triggered.connect(lambda: slot())


def _add_choice(
    menu: QMenu, titles: Mapping[Any, str], current: object, choose: Callable[[Any], None]
) -> None:
    group = QActionGroup(menu)
    for value, title in titles.items():
        _add(menu, title, partial(choose, value))
        action = group.addAction(menu.actions()[-1])
        action.setCheckable(True)
        action.setChecked(value == current)
