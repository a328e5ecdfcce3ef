"""The steps of the job, down the left, each saying whether it is done."""

from dataclasses import dataclass

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QSize, Qt, Signal
from PySide6.QtGui import QColor, QFont, QPainter
from PySide6.QtWidgets import (
    QListWidget,
    QListWidgetItem,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
)

from desktop.session import Session
from desktop.theme import colours
from engine.i18n import Message, _, msg
from reports.content.blocks import Status
from reports.content.formats import cell_text

_STATUS = Qt.ItemDataRole.UserRole


@dataclass(frozen=True)
class Step:
    key: str
    title: Message

    @property
    def module(self) -> str:
        return f"desktop.pages.{self.key}.page"

    @property
    def page_class(self) -> str:
        return f"{self.key.title()}Page"


STEPS = (
    Step("data", msg("Data")),
    Step("risk", msg("Risk")),
    Step("backtest", msg("Backtest")),
    Step("models", msg("Models")),
    Step("strategy", msg("Strategy")),
    Step("report", msg("Report")),
    Step("audit", msg("Audit")),
)


def status_of(key: str, session: Session) -> Status:
    if key == "data":
        return _data_status(session)
    if key in ("models", "audit") or (key == "strategy" and session.assessment is None):
        return Status("neutral", _("Optional"))
    if key == "report" and session.read_only and session.report is None:
        return Status("neutral", _("Read-only"))
    if session.result is None or (key == "report" and session.report is None):
        return Status("neutral", _("To do"))
    if session.stale:
        return Status("warning", _("Out of date"))
    if key == "report" and session.report and not session.report.is_signed:
        return Status("warning", _("Draft only"))
    strategy = session.result.strategy
    if key == "strategy" and (strategy is None or strategy.portfolio.shifted is None):
        return Status("warning", _("Needs attention"))
    return Status("good", _("Done"))


def _data_status(session: Session) -> Status:
    if session.error is not None or session.blocked:
        return Status("bad", _("Needs attention"))
    if session.inputs is None:
        return Status("neutral", _("To do"))
    if session.undecided:
        return Status("warning", _("To decide: {count:,}", count=session.undecided))
    return Status("good", _("Done"))


class StepList(QListWidget):
    chosen = Signal(str)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.setProperty("role", "steps")
        self.setAccessibleName(_("Steps"))
        self.setItemDelegate(_StepPainter(self))
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFixedWidth(self.fontMetrics().horizontalAdvance("▲ Needs attention") + 44)
        self.addItems([str(step.title) for step in STEPS])
        # Not the current row: that changes by itself when the list first takes the focus.
        self.itemSelectionChanged.connect(self._announce)
        for signal in (session.inputs_changed, session.result_changed, session.exported):
            signal.connect(self._refresh)
        self._refresh()

    def item_of(self, key: str) -> QListWidgetItem:
        return self.item([step.key for step in STEPS].index(key))

    def status(self, key: str) -> Status:
        status: Status = self.item_of(key).data(_STATUS)
        return status

    def _announce(self) -> None:
        for item in self.selectedItems():
            self.chosen.emit(STEPS[self.row(item)].key)

    def _refresh(self) -> None:
        for step in STEPS:
            item, status = self.item_of(step.key), status_of(step.key, self._session)
            item.setData(_STATUS, status)
            item.setData(Qt.ItemDataRole.AccessibleTextRole, f"{step.title}, {status.label}")


class _StepPainter(QStyledItemDelegate):
    def sizeHint(
        self, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> QSize:
        return QSize(0, option.fontMetrics.height() * 2 + 22)

    def paint(
        self,
        painter: QPainter,
        option: QStyleOptionViewItem,
        index: QModelIndex | QPersistentModelIndex,
    ) -> None:
        palette, box, status = colours(), option.rect, index.data(_STATUS)
        selected = bool(option.state & QStyle.StateFlag.State_Selected)
        painter.save()
        if selected:
            painter.fillRect(box, QColor(palette.tints["neutral"]))
            painter.fillRect(box.x(), box.y(), 4, box.height(), QColor(palette.accent))
        text = box.adjusted(18, 9, 0, -9)
        painter.setPen(QColor(palette.levels[status.level]))
        painter.drawText(text, Qt.AlignmentFlag.AlignBottom, cell_text(status))
        title = QFont(option.font)
        title.setBold(True)
        title.setPointSizeF(title.pointSizeF() + 1.5)
        painter.setFont(title)
        painter.setPen(QColor(palette.accent if selected else palette.ink))
        painter.drawText(text, Qt.AlignmentFlag.AlignTop, index.data())
        painter.restore()
