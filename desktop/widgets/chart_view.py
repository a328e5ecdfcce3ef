"""A chart with zoom and hover, drawn off the window's thread."""

import datetime as dt
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, QTimer
from PySide6.QtGui import QAction, QColor, QImage, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QApplication, QSizePolicy, QToolTip, QWidget

from desktop.theme import colours
from desktop.widgets import dialogs
from desktop.widgets.basic import card, column, label, row, tooltip
from engine.files import write_file
from engine.findings import InputError
from engine.i18n import _
from reports.content.blocks import Chart
from reports.content.formats import cell_text

if TYPE_CHECKING:
    from reports.charts import Picture

_painter = ThreadPoolExecutor(1, "charts")
_DPI = 104
_LEAST_DRAG = 8
_EPOCH = dt.date(1970, 1, 1)


class ChartView(QWidget):
    """The chart on a card, with its title and its note."""

    def __init__(self, chart: Chart | None = None, height: int = 260) -> None:
        super().__init__()
        self._height = height
        self.plot = Plot()
        self._title, self._note = label(role="heading"), label(role="muted")
        self._hint = label(_("Drag to zoom, right-click for more"), "muted", wrap=False)
        top = row(self._title, self._hint)
        top.setStretch(0, 1)
        self.setLayout(column(card(top, self.plot, self._note)))
        if chart is not None:
            self.set_chart(chart)

    def set_chart(self, chart: Chart) -> None:
        self._title.setText(chart.title)
        self._note.setText(chart.note)
        self._note.setVisible(bool(chart.note))
        self._hint.setVisible(chart.x_kind == "date" and not chart.categories)
        bars = len(chart.categories) * (12 + 8 * len(chart.traces))
        self.plot.setMinimumHeight(bars + 80 if bars else self._height)
        self.plot.set_chart(chart)


class Plot(QWidget):
    """Shows the last picture while the next one is being drawn."""

    def __init__(self) -> None:
        super().__init__()
        self.chart: Chart | None = None
        self.picture: Picture | None = None
        self.x_range: tuple[float, float] | None = None
        self._image = QImage()
        self._drawn_for: object = None
        self._pending: Future[Picture] | None = None
        self._drag: tuple[float, float] | None = None
        self._poll = QTimer(self, interval=20)
        self._poll.timeout.connect(self._collect)
        self.setMouseTracking(True)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        for text, slot in (
            (_("Save as an image…"), self.save),
            (_("Copy the image"), self.copy),
            (_("Show everything"), self.zoom_out),
        ):
            action = QAction(text, self)
            action.triggered.connect(slot)
            self.addAction(action)

    @property
    def drawing(self) -> bool:
        return self._pending is not None

    def set_chart(self, chart: Chart) -> None:
        self.chart, self.picture, self._image = chart, None, QImage()
        self.setAccessibleName(chart.title)
        self.zoom_out()

    def zoom_out(self) -> None:
        self.x_range = None
        self.update()

    def save(self) -> None:
        path = dialogs.ask_save_file(self, _("Save the chart"), "chart.png", "PNG (*.png)")
        if path is not None and self.picture is not None:
            try:
                write_file(path, self.picture.png())
            except InputError as error:
                dialogs.show_error(self, error)

    def copy(self) -> None:
        QApplication.clipboard().setImage(self._image)

    def paintEvent(self, event: QPaintEvent) -> None:
        self._request()
        with QPainter(self) as painter:
            painter.drawImage(self.rect(), self._image)
            if self._drag is not None:
                shade = QColor(colours().accent)
                shade.setAlpha(50)
                left, right = sorted(self._drag)
                painter.fillRect(QRectF(left, 0, right - left, self.height()), shade)

    def _request(self) -> None:
        chart, palette, x_range = self.chart, colours(), self.x_range
        inches, dpi = (self.width() / _DPI, self.height() / _DPI), _DPI * self.devicePixelRatioF()
        wanted = (chart, inches, dpi, palette, x_range)
        if chart is None or self._pending is not None or wanted == self._drawn_for:
            return

        def work() -> "Picture":
            from reports.charts import draw

            return draw(chart, inches, dpi, palette, x_range)

        self._drawn_for, self._pending = wanted, _painter.submit(work)
        self._poll.start()

    def _collect(self) -> None:
        if self._pending is None or not self._pending.done():
            return
        self._poll.stop()
        finished, self._pending = self._pending, None
        self.picture = finished.result()
        pixels = self.picture.pixels
        height, width = pixels.shape[:2]
        self._image = QImage(pixels.data, width, height, QImage.Format.Format_RGBA8888).copy()
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and self.chart and not self.chart.categories:
            self._drag = (event.position().x(), event.position().x())

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._drag is not None:
            self._drag = (self._drag[0], event.position().x())
            self.update()
        else:
            text = tooltip(self.describe(event.position()))
            QToolTip.showText(event.globalPosition().toPoint(), text, self)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._drag is not None and self.picture is not None:
            left, right = sorted((self._drag[0], event.position().x()))
            if right - left >= _LEAST_DRAG:
                low, high = (self._at(self.picture, QPointF(x, 0))[0] for x in (left, right))
                self.x_range = (low, high)
        self._drag = None
        self.update()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.zoom_out()

    def leaveEvent(self, event: QEvent) -> None:
        QToolTip.hideText()

    def describe(self, point: QPointF) -> str:
        """The values nearest to a point of the widget, one trace a line."""
        chart = self.chart
        if chart is None or self.picture is None:
            return ""
        place = self._at(self.picture, point)[1 if chart.categories else 0]
        traces = [(trace.name, *trace.numbers()) for trace in chart.traces if len(trace.x)]
        if not traces:
            return ""
        places = np.concatenate([x for name, x, y in traces])
        nearest = float(places[np.argmin(np.abs(places - place))])
        lines = [
            f"{name}: {cell_text(float(value), chart.y_kind)}"
            for name, x, y in traces
            for value in y[(x == nearest) & np.isfinite(y)][:1]
        ]
        return "\n".join([_place_text(chart, nearest), *lines])

    def _at(self, picture: "Picture", point: QPointF) -> tuple[float, float]:
        left, top, right, bottom = picture.frame
        scale = picture.pixels.shape[1] / self.width()
        x = np.interp(point.x() * scale, (left, right), picture.x_range)
        y = np.interp(point.y() * scale, (top, bottom), picture.y_range[::-1])
        return float(x), float(y)


def _place_text(chart: Chart, x: float) -> str:
    if chart.categories:
        return chart.categories[int(x)]
    return cell_text(_EPOCH + dt.timedelta(days=x) if chart.x_kind == "date" else x, chart.x_kind)
