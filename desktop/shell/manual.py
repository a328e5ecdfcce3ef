"""The manual, read from the pages that ship with the product."""

from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QColor, QTextCursor, QTextDocument, QTextTable
from PySide6.QtWidgets import QDialog, QListWidget, QTextBrowser, QWidget

from desktop.theme import colours
from desktop.widgets.basic import row
from engine.i18n import Message, _, current_language, msg
from resources import manual_folder

#: The user's pages, by the name of their file.
PAGES: dict[str, Message] = {
    "first-month-end": msg("The first month-end"),
    "input-files": msg("Input files"),
    "risk": msg("Risk, stress and limits"),
    "backtests": msg("Backtests"),
    "methods": msg("Methods"),
    "strategy": msg("Strategy"),
    "signing": msg("Signing and audit"),
    "workspace": msg("Workspaces"),
    "commands": msg("Commands and settings"),
    "validation": msg("Validation"),
    "performance": msg("Performance"),
}
#: The page that explains each step.
STEP_PAGES = {
    "data": "input-files",
    "risk": "risk",
    "backtest": "backtests",
    "models": "methods",
    "strategy": "strategy",
    "report": "first-month-end",
    "audit": "signing",
}


def page_path(name: str) -> Path:
    """The page in the current language where it has been translated, and otherwise in English."""
    translated = manual_folder() / f"{name}.{current_language()}.md"
    return translated if translated.is_file() else manual_folder() / f"{name}.md"


class Manual(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(_("Tailmark manual"))
        self.setWindowFlag(Qt.WindowType.WindowMaximizeButtonHint)
        self._contents = QListWidget()
        self._contents.setProperty("role", "steps")
        self._contents.setAccessibleName(_("Contents"))
        self._contents.addItems([str(title) for title in PAGES.values()])
        self._contents.setFixedWidth(self._contents.sizeHintForColumn(0) + 44)
        self._contents.currentRowChanged.connect(lambda index: self._load(list(PAGES)[index]))
        self.text = QTextBrowser(openLinks=False)
        self.text.setAccessibleName(_("Tailmark manual"))
        self.text.anchorClicked.connect(self._follow)
        layout = row(self._contents, self.text)
        layout.setSpacing(0)
        self.setLayout(layout)

    def show_page(self, name: str) -> None:
        self._contents.setCurrentRow(list(PAGES).index(name))
        if not self.isVisible() and (parent := self.parentWidget()):
            self.resize(min(1040, parent.width() - 60), parent.height() - 60)
        self.show()
        self.raise_()

    def _follow(self, link: QUrl) -> None:
        name = link.fileName().partition(".")[0]
        if link.isRelative() and name in PAGES:
            self.show_page(name)

    def _load(self, name: str) -> None:
        address = QUrl.fromLocalFile(page_path(name))
        self.text.setSource(address, QTextDocument.ResourceType.MarkdownResource)
        _loosen(self.text.document())
        _unescape_bars(self.text.document())


def _unescape_bars(document: QTextDocument) -> None:
    """A bar in a table's cell is written with a backslash, which Qt leaves standing in code."""
    cursor = QTextCursor(document)
    while not (cursor := document.find("\\|", cursor)).isNull():
        cursor.insertText("|")


def _loosen(document: QTextDocument) -> None:
    """Qt sets Markdown tight, with bare tables and lines of code that never wrap."""
    document.setDocumentMargin(20)
    block = document.begin()
    while block.isValid():
        shape, cursor = block.blockFormat(), QTextCursor(block)
        shape.setLineHeight(118, shape.LineHeightTypes.ProportionalHeight.value)
        shape.setNonBreakableLines(False)
        if shape.headingLevel():
            shape.setTopMargin(14)
            shape.setBottomMargin(6)
        cursor.setBlockFormat(shape)
        block = block.next()
    for frame in document.rootFrame().childFrames():
        if isinstance(frame, QTextTable):
            look = frame.format()
            look.setCellPadding(5)
            look.setBorderBrush(QColor(colours().rule))
            look.setBorderCollapse(True)
            frame.setFormat(look)
