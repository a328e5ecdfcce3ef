"""How far back to test, how often to refit, and the file of reported VaR."""

from pathlib import Path

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QDoubleSpinBox, QFormLayout, QSpinBox, QWidget

from desktop.pages.data.import_dialog import review
from desktop.session import Session
from desktop.widgets import dialogs
from desktop.widgets.basic import button, card, column, label, notice, row, set_notice
from engine.findings import InputError
from engine.i18n import _
from engine.intake.files import FILE_PATTERNS, InputFile
from engine.progress import Progress

_MOST_DAYS = 100_000


def reported_file(session: Session) -> InputFile | None:
    return next((file for file in session.files if file.role == "reported"), None)


class SetupTab(QWidget):
    #: A file of reported VaR was read and added to the session.
    loaded = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.days = QSpinBox(minimum=1, maximum=_MOST_DAYS, singleStep=250)
        self.refit = QSpinBox(minimum=0, maximum=_MOST_DAYS)
        self.refit.setSpecialValueText(_("Each model's default"))
        self.confidence = QDoubleSpinBox(minimum=50.01, maximum=99.99, singleStep=0.5, suffix="%")
        self.days.valueChanged.connect(lambda days: self._change(days=days))
        self.refit.valueChanged.connect(lambda days: self._change(refit_every=days or None))
        self.confidence.valueChanged.connect(
            lambda percent: self._change(reported_confidence=round(percent / 100, 6))
        )
        self._file = label()
        self._remove = button(_("Remove the file"), lambda: self._use(None))
        self._stale = notice()
        layout = column(self._portfolio_card(), self._reported_card(), self._stale, None)
        layout.setContentsMargins(0, 10, 0, 0)
        self.setLayout(layout)

    def refresh(self) -> None:
        session, settings = self._session, self._session.settings.backtest
        with QSignalBlocker(self.days), QSignalBlocker(self.refit), QSignalBlocker(self.confidence):
            # Setting an unchanged value would wipe what is being typed.
            if self.days.value() != settings.days:
                self.days.setValue(settings.days)
            if self.refit.value() != (settings.refit_every or 0):
                self.refit.setValue(settings.refit_every or 0)
            if self.confidence.value() != round(100 * settings.reported_confidence, 2):
                self.confidence.setValue(100 * settings.reported_confidence)
        file = reported_file(session)
        self._file.setText(_("File: {name}", name=file.name) if file else _("No file is loaded."))
        self._remove.setEnabled(file is not None)
        stale = _("Something has changed. Press Calculate to bring the backtests up to date.")
        set_notice(self._stale, "warning", stale if session.stale else "")
        self.setEnabled(not session.read_only)

    def choose_file(self) -> None:
        kinds = _("Tables ({patterns})", patterns=FILE_PATTERNS)
        if path := dialogs.ask_file(self, _("Load reported VaR"), kinds):
            self.load(path)

    def load(self, path: Path) -> None:
        """Add the file. One that cannot be read as it stands goes through the import dialog."""

        def work(progress: Progress) -> tuple[InputFile, bool]:
            from engine.backtest.reported import open_reported
            from engine.intake.load import read_reported

            file = open_reported(path)
            try:
                read_reported(file)
            except InputError:
                return file, False
            return file, True

        def done(outcome: tuple[InputFile, bool]) -> None:
            file, is_clear = outcome
            if is_clear:
                self._use(file)
            else:
                review(self, self._session, file, self._use)

        self._session.tasks.start(_("Reading the files"), work, done)

    def _use(self, file: InputFile | None) -> None:
        others = [other for other in self._session.files if other.role != "reported"]
        self._session.set_files([*others, file] if file else others)
        if file:
            self.loaded.emit()

    def _change(self, **changes: object) -> None:
        self._session.update_settings(backtest=self._session.settings.backtest.replace(**changes))

    def _portfolio_card(self) -> QWidget:
        days = _("Supervisors count 250 days. With 1,000 the tests tell models apart far better.")
        refit = _("By default every day; less often for the slowest models, as the report says.")
        form = _form(
            (_("Days to test"), self.days, days), (_("Days between refits"), self.refit, refit)
        )
        return card(label(_("Today's portfolio, held fixed"), "heading"), form)

    def _reported_card(self) -> QWidget:
        about = _(
            "To test the VaR that you really reported, load a table with a row for each day: the "
            "date, that day's actual or hypothetical P&L (or both), and the one-day VaR that was "
            "forecast for it, all in the same unit."
        )
        level = _("The confidence at which the VaR in the file was reported.")
        return card(
            label(_("Reported VaR"), "heading"),
            label(about),
            self._file,
            _form((_("Confidence of the file"), self.confidence, level)),
            row(button(_("Choose a file…"), self.choose_file), self._remove, None),
        )


def _form(*fields: tuple[str, QSpinBox | QDoubleSpinBox, str]) -> QFormLayout:
    form = QFormLayout()
    for title, field, advice in fields:
        field.setAccessibleName(title)
        field.setAccessibleDescription(advice)
        field.setKeyboardTracking(False)
        field.setFixedWidth(190)
        name = label(title, wrap=False)
        name.setMinimumWidth(160)
        form.addRow(name, row(field, label(advice, "muted")))
    return form
