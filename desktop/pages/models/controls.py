"""The bench's left side: which series, which model, and which days."""

from collections.abc import Sequence

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QSpinBox, QTabWidget, QWidget

from desktop.pages.models.fields import OptionalDate, OptionalFile
from desktop.pages.models.options_form import OptionsForm
from desktop.pages.models.request import Request, Selection, SeriesFile
from desktop.pages.models.series_list import PORTFOLIO, SeriesList
from desktop.session import Session
from desktop.widgets.basic import button, column, label, panel, row, scrolled, tooltip
from engine.i18n import _
from engine.models.bench.results import BenchPlan
from engine.models.registry import MODELS
from reports.content.formats import level_text

_LEVELS = (0.99, 0.975, 0.95, 0.9, 0.995, 0.999)
#: A file with no more series than this has them all ticked when it is opened.
_FEW_SERIES = 20


def _combo(name: str, entries: Sequence[tuple[str, object]] = ()) -> QComboBox:
    box = QComboBox()
    box.setAccessibleName(name)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(6)
    box.setMaxVisibleItems(20)
    for text, value in entries:
        box.addItem(text, value)
    return box


class Controls(QWidget):
    """`file` is where the series come from; None is the session's own portfolio and prices."""

    changed = Signal()
    fit_wanted = Signal()
    #: The user asked to open a file of "prices" or of "returns".
    file_wanted = Signal(str)
    #: The user went back to the session's own series.
    session_wanted = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.file: SeriesFile | None = None
        self.source = _combo(_("Source of the series"))
        self.series = SeriesList()
        self.model = _combo(_("Model"), [(str(m.title), id) for id, m in MODELS.items()])
        self.options = OptionsForm()
        self.confidence = _combo(_("Confidence"), [(level_text(c), c) for c in _LEVELS])
        self._description = label(role="muted")
        self.tabs = QTabWidget()
        self.tabs.addTab(scrolled(panel(self.options, self._description, None)), _("Options"))
        self.tabs.addTab(scrolled(self._days_tab()), _("Days"))
        self.tabs.addTab(scrolled(self._files_tab()), _("More data"))
        self.tabs.setFixedHeight(250)
        self.fit = button(_("Fit"), self.fit_wanted.emit, primary=True)
        last = row(label(_("Confidence"), wrap=False), self.confidence, self.fit)
        last.setStretch(2, 1)
        layout = column(self.source, self.series, self.model, self.tabs, last)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        self.setFixedWidth(310)
        self._list_sources()
        self._connect()
        self.take_settings()

    def _days_tab(self) -> QWidget:
        spans = [
            (_("The model's window, as in the report"), False),
            (_("All of the history"), True),
        ]
        self.span = _combo(_("Days to estimate on"), spans)
        self.start = OptionalDate(_("Start at"), _("Leave out the days before this one."), 5)
        self.end = OptionalDate(_("End at"), _("Leave out the days after this one."), 0)
        about = _(
            "Estimate on the earlier days, then forecast these with the estimates held fixed."
        )
        self.test_from = OptionalDate(_("Test from"), about, 1)
        self.test_days = QSpinBox(maximum=100_000, singleStep=10)
        self.test_days.setSpecialValueText(_("None"))
        self.test_days.setAccessibleName(_("Or test on the last days"))
        self.test_days.setToolTip(tooltip(about))
        self.test_days.setFixedWidth(130)
        self.test_from.tick.toggled.connect(self.test_days.setDisabled)
        last_days = row(label(_("Or test on the last days"), wrap=False), None, self.test_days)
        return panel(self.span, self.start, self.end, self.test_from, last_days, None)

    def _files_tab(self) -> QWidget:
        self.weights = OptionalFile(
            _("Sector weights"),
            _("Daily market capitalisations. Adds the weighted mean of the ticked series."),
        )
        self.macro = OptionalFile(_("Macro series"), _("A monthly series for GARCH-MIDAS."))
        self.macro_column = _combo(_("Column of the macro file"))
        self.macro_column.hide()
        self.interpolate = QCheckBox(_("Interpolate missing prices"))
        about = _("As the MIDAS paper does. It looks ahead, so no report ever uses it.")
        self.interpolate.setToolTip(tooltip(about))
        return panel(self.weights, self.macro, self.macro_column, self.interpolate, None)

    def _connect(self) -> None:
        self.source.activated.connect(self._choose_source)
        self.model.currentIndexChanged.connect(self._show_model)
        parts = (self.series, self.options, self.start, self.end, self.test_from)
        for part in (*parts, self.weights, self.macro):
            part.changed.connect(self.changed)
        for box in (self.model, self.confidence, self.span, self.macro_column):
            box.currentIndexChanged.connect(lambda index: self.changed.emit())
        self.test_days.valueChanged.connect(lambda days: self.changed.emit())
        self.interpolate.toggled.connect(lambda ticked: self.changed.emit())

    def take_settings(self) -> None:
        """Start from the official model and the leading confidence."""
        settings = self._session.settings
        with QSignalBlocker(self):
            confidence = settings.confidences[0]
            if self.confidence.findData(confidence) < 0:
                self.confidence.addItem(level_text(confidence), confidence)
            self.confidence.setCurrentIndex(self.confidence.findData(confidence))
            self.model.setCurrentIndex(max(self.model.findData(settings.official_model), 0))
            self._show_model()

    def show_session(self) -> None:
        """List the portfolio and the session's instruments, if they have been read."""
        inputs = self._session.inputs
        entries = [] if inputs is None else [(PORTFOLIO, _("Portfolio"))]
        if inputs is not None:
            held = {position.id: position.name or "" for position in inputs.holdings.positions}
            names = {one.id: one.name or held.get(one.id, "") for one in inputs.prices}
            entries += [(id, f"{id}  {name}".strip()) for id, name in names.items()]
        self.file = None
        self.series.set_entries(entries)
        self._list_sources()

    def show_file(self, file: SeriesFile, names: Sequence[str]) -> None:
        self.file = file
        self.series.set_entries([(name, name) for name in names], len(names) <= _FEW_SERIES)
        self.span.setCurrentIndex(self.span.findData(True))
        self._list_sources()

    def show_macro_columns(self, names: Sequence[str]) -> None:
        self.macro_column.clear()
        self.macro_column.addItems(list(names))
        self.macro_column.setVisible(len(names) > 1)

    def request(self) -> Request | None:
        """None while no series is ticked."""
        ticked, settings = self.series.ticked(), self._session.settings
        if not ticked:
            return None
        names = tuple(key for key in ticked if key != PORTFOLIO)
        selection = Selection(
            file=self.file,
            portfolio=PORTFOLIO in ticked,
            names=names,
            every=len(names) == len(self.series.entries) - (self.file is None),
            start=self.start.value(),
            end=self.end.value(),
            fill="interpolate" if self.interpolate.isChecked() else "carry",
            sector_weights=self.weights.path,
            macro=self.macro.path,
            macro_column=self.macro_column.currentText() or None,
        )
        plan = BenchPlan(
            confidences=tuple(dict.fromkeys((self.confidence.currentData(), 0.99, 0.95))),
            horizons=tuple(dict.fromkeys((1, *settings.horizons))),
            test_from=self.test_from.value(),
            test_days=0 if self.test_from.value() else self.test_days.value(),
            window=None if self.span.currentData() else settings.window or 0,
        )
        model, options = self.model.currentData(), self.options.values()
        return Request(selection, model, options, plan, self._session.inputs, settings)

    def _list_sources(self) -> None:
        self.source.clear()
        self.source.addItem(_("This portfolio and its instruments"), "session")
        if self.file is not None:
            self.source.addItem(self.file.path.name, "file")
        self.source.addItem(_("Open a file of prices…"), "prices")
        self.source.addItem(_("Open a file of percent returns…"), "returns")
        self.source.setCurrentIndex(int(self.file is not None))

    def _choose_source(self, index: int) -> None:
        chosen = self.source.itemData(index)
        self.source.setCurrentIndex(int(self.file is not None))
        if chosen in ("prices", "returns"):
            self.file_wanted.emit(chosen)
        elif chosen == "session" and self.file is not None:
            self.span.setCurrentIndex(self.span.findData(False))
            self.session_wanted.emit()

    def _show_model(self) -> None:
        model = self.model.currentData()
        self.options.set_model(model, self._session.settings.model_options.get(model))
        self._description.setText(str(MODELS[model].description))
