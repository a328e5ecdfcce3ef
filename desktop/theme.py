"""One visual design for every page, in light and in dark.

A widget asks for a look through its `role` or `level` property, and never names a colour.
"""

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

from desktop.preferences import Theme
from reports.palette import DARK, LIGHT, Palette

_current = LIGHT


def colours() -> Palette:
    """The palette in use, for what a style sheet cannot reach: cells and charts."""
    return _current


def apply_theme(app: QApplication, theme: Theme) -> None:
    global _current
    system_is_dark = app.styleHints().colorScheme() == Qt.ColorScheme.Dark
    _current = DARK if theme == "dark" or (theme == "system" and system_is_dark) else LIGHT
    app.setStyle("Fusion")
    app.setPalette(_qt_palette(_current))
    app.setStyleSheet(_style_sheet(_current))


def _qt_palette(p: Palette) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(p.paper), QColor(p.ground))
    for colour, roles in (
        (p.paper, (role.Base, role.ToolTipBase, role.HighlightedText)),
        (p.stripe, (role.AlternateBase,)),
        (p.ink, (role.Text, role.WindowText, role.ButtonText, role.ToolTipText)),
        (p.muted, (role.PlaceholderText,)),
        (p.accent, (role.Highlight, role.Link, role.Accent)),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.Text, role.WindowText, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(p.levels["neutral"]))
    return palette


def _style_sheet(p: Palette) -> str:
    levels = "".join(
        f'QLabel[level="{level}"] {{ color: {p.levels[level]}; }}'
        f'QLabel[role="notice"][level="{level}"] {{ color: {p.ink}; background: {tint};'
        f" border-left: 4px solid {p.levels[level]}; }}"
        for level, tint in p.tints.items()
    )
    return f"""
    QLabel[role="hero"] {{ font-size: 26pt; font-weight: 600; color: {p.accent}; }}
    QLabel[role="title"] {{ font-size: 14pt; font-weight: 600; }}
    QLabel[role="heading"] {{ font-size: 11pt; font-weight: 600; }}
    QLabel[role="figure"] {{ font-size: 15pt; font-weight: 600; }}
    QLabel[role="muted"] {{ color: {p.muted}; }}
    QLabel[role="notice"] {{ padding: 7px 10px; border-radius: 3px; }}
    QStatusBar QLabel {{ padding-right: 12px; }}
    {levels}
    QFrame[role="card"] {{ background: {p.paper}; border: 1px solid {p.rule}; border-radius: 6px; }}
    QFrame[role="bar"] {{ background: {p.paper}; border-bottom: 1px solid {p.rule}; }}
    QPushButton {{ background: {p.paper}; border: 1px solid {p.rule}; border-radius: 4px;
        padding: 5px 14px; }}
    QPushButton:hover, QPushButton:focus {{ border-color: {p.accent}; }}
    QPushButton:pressed, QPushButton:checked {{ background: {p.tints["neutral"]}; }}
    QPushButton[role="primary"] {{ background: {p.accent}; color: {p.paper}; font-weight: 600;
        border-color: {p.accent}; }}
    QPushButton[role="primary"]:focus {{ border-color: {p.ink}; }}
    QPushButton:disabled {{ background: {p.ground}; color: {p.levels["neutral"]};
        border-color: {p.rule}; }}
    QListWidget[role="steps"] {{ background: {p.paper}; border: none; outline: none;
        border-right: 1px solid {p.rule}; }}
    QListWidget[role="steps"]::item {{ padding: 8px 12px; border-left: 4px solid transparent; }}
    QListWidget[role="steps"]::item:selected {{ background: {p.tints["neutral"]};
        color: {p.accent}; border-left-color: {p.accent}; }}
    QTabWidget::pane {{ border: none; border-top: 1px solid {p.rule}; }}
    QTabBar::tab {{ padding: 7px 14px; color: {p.muted}; border-bottom: 2px solid transparent; }}
    QTabBar::tab:selected {{ color: {p.accent}; border-bottom-color: {p.accent}; }}
    QTableView {{ border: 1px solid {p.rule}; gridline-color: {p.rule}; }}
    QTableView::item {{ padding: 0 5px; }}
    QHeaderView::section {{ background: {p.tints["neutral"]}; color: {p.ink}; border: none;
        border-bottom: 1px solid {p.rule}; padding: 4px 8px; font-weight: 600; }}
    QCheckBox::indicator:unchecked, QRadioButton::indicator:unchecked,
    QAbstractItemView::indicator:unchecked {{ border: 1px solid {p.levels["neutral"]};
        background: {p.paper}; width: 12px; height: 12px; border-radius: 2px; }}
    QRadioButton::indicator:unchecked {{ border-radius: 7px; }}
    QScrollArea {{ border: none; }}
    """
