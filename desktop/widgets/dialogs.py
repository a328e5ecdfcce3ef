"""File dialogs and messages. Call them as `dialogs.name(...)`, so that a test can answer them."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from desktop.preferences import load_preferences, remember
from engine.findings import InputError
from engine.i18n import _

_MOST_FINDINGS = 5


def ask_files(parent: QWidget, title: str, kinds: str) -> list[Path]:
    """`kinds` is a Qt filter, such as "Reports (*.pdf *.xlsx)"."""
    names = QFileDialog.getOpenFileNames(parent, title, load_preferences().folder, kinds)[0]
    return [path for name in names if (path := _chosen(name))]


def ask_file(parent: QWidget, title: str, kinds: str) -> Path | None:
    return _chosen(QFileDialog.getOpenFileName(parent, title, load_preferences().folder, kinds)[0])


def ask_save_file(parent: QWidget, title: str, name: str, kinds: str) -> Path | None:
    """Suggests `name`, and gives its suffix to a name that is typed without one."""
    suggested = Path(load_preferences().folder or Path.home(), name)
    path = _chosen(QFileDialog.getSaveFileName(parent, title, str(suggested), kinds)[0])
    return path if path is None or path.suffix else path.with_suffix(suggested.suffix)


def ask_folder(parent: QWidget, title: str) -> Path | None:
    return _chosen(QFileDialog.getExistingDirectory(parent, title, load_preferences().folder))


def _chosen(name: str) -> Path | None:
    if not name:
        return None
    path = Path(name)
    remember(folder=str(path if path.is_dir() else path.parent))
    return path


def confirm(parent: QWidget, question: str, action: str) -> bool:
    """Ask before something that cannot be undone. `action` names the button that goes on."""
    box = _box(parent, QMessageBox.Icon.Question, question)
    agree = box.addButton(action, QMessageBox.ButtonRole.AcceptRole)
    box.setDefaultButton(box.addButton(_("Cancel"), QMessageBox.ButtonRole.RejectRole))
    box.exec()
    return box.clickedButton() is agree


def inform(parent: QWidget | None, text: str) -> None:
    """Show a message and return at once."""
    _open(_box(parent, QMessageBox.Icon.Information, text))


def show_error(parent: QWidget | None, error: InputError) -> None:
    """Show each finding's place, cause and remedy, and return at once."""
    lines = [str(finding) for finding in error.findings]
    box = _box(parent, QMessageBox.Icon.Warning, "\n\n".join(lines[:_MOST_FINDINGS]))
    if len(lines) > _MOST_FINDINGS:
        box.setInformativeText(_("There are {count:,} in all: see the details.", count=len(lines)))
        box.setDetailedText("\n\n".join(lines))
    _open(box)


def _box(parent: QWidget | None, icon: QMessageBox.Icon, text: str) -> QMessageBox:
    box = QMessageBox(parent)
    box.setWindowTitle("Tailmark")
    box.setIcon(icon)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    box.setText(text)
    return box


def _open(box: QMessageBox) -> None:
    box.addButton(_("OK"), QMessageBox.ButtonRole.AcceptRole)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()
