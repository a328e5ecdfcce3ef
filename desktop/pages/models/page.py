"""The model validator's bench. It reads the session and never changes it."""

from pathlib import Path
from typing import Literal

from desktop.pages.models.controls import Controls
from desktop.pages.models.fields import ask_data_file
from desktop.pages.models.outcome import Outcome
from desktop.pages.models.request import Answer, Detail, SeriesFile, answer, macro_columns
from desktop.pages.page import Page
from desktop.session import Session
from desktop.widgets import dialogs
from desktop.widgets.basic import row
from engine.files import write_file
from engine.findings import InputError
from engine.i18n import _
from engine.progress import Progress
from engine.settings import ReportSettings
from reports.content import models, models_bench

#: With more series ticked than this, new data waits for the user to press Fit.
_MOST_FITTED_UNASKED = 20
_MOST_ERRORS_SHOWN = 3


class ModelsPage(Page):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.controls, self.outcome = Controls(session), Outcome()
        layout = row(self.controls, self.outcome)
        layout.setSpacing(18)
        layout.setStretch(1, 1)
        self.body.addLayout(layout)
        self._data: object = None
        self._fits: object = None
        self._untouched = True
        #: Counts what has been asked, so that a late answer to an old question is dropped.
        self._asked = 0
        self.controls.changed.connect(self._on_change)
        self.controls.fit_wanted.connect(self.fit)
        self.controls.file_wanted.connect(self._choose_file)
        self.controls.session_wanted.connect(self._use_session)
        self.controls.macro.changed.connect(self._list_macro_columns)
        self.outcome.detail_wanted.connect(self._show_series)
        self.outcome.export_wanted.connect(self.export)
        session.tasks.cancelled.connect(self._on_cancel)

    def refresh(self) -> None:
        result = self.session.result
        if (fits := result and result.fits) is not self._fits:
            self._fits = fits
            section = models.section(result) if result else None
            self.outcome.show_report(section.blocks if section else [])
        if self.controls.file is None and self._data != self._session_data():
            self._use_session()

    def accept_files(self, paths: list[Path]) -> None:
        self.open_file(paths[0], "prices")

    def open_file(self, path: Path, input: Literal["prices", "returns"]) -> None:
        file = SeriesFile(path, input)

        def listed(names: list[str]) -> None:
            self.controls.show_file(file, names)
            self.fit()

        self.session.tasks.start(_("Reading the files"), lambda progress: file.names(), listed)

    def fit(self) -> None:
        request = self.controls.request()
        if request is None:
            return self._show_nothing()
        self._asked += 1
        asked = self._asked

        def done(found: Answer) -> None:
            if asked == self._asked:
                self.outcome.show_answer(found)
                self._suggest_dates(found)
                self._show_series(0)

        def failed(error: InputError) -> None:
            if asked == self._asked:
                self.outcome.show_answer(None)
                self.outcome.say("bad", "\n".join(map(str, error.findings[:_MOST_ERRORS_SHOWN])))

        self.outcome.say("neutral", "")
        self.session.tasks.start(
            _("Fitting"), lambda progress: answer(request, progress), done, failed
        )

    def export(self) -> None:
        found, detail = self.outcome.answer, self.outcome.detail
        name = f"{found.request.model}.xlsx" if found else ""
        path = found and dialogs.ask_save_file(self, _("Export to Excel"), name, "Excel (*.xlsx)")
        if found is None or not path:
            return

        def work(progress: Progress) -> None:
            from reports.excel.workbook import write_sections

            examined = found.examined
            if detail is not None:
                shown = detail.examination
                examined = tuple(shown if one.series == shown.series else one for one in examined)
            write_file(path, write_sections(models_bench.sections(examined, found.findings)))

        saved = _("Saved as {path}.", path=path)
        self.session.tasks.start(_("Exporting"), work, lambda none: self.outcome.say("good", saved))

    def _session_data(self) -> object:
        """What the session's series depend on. The tables in it compare by identity."""
        inputs = self.session.inputs
        tables = inputs and (id(inputs.holdings), inputs.prices, inputs.rates, inputs.macro)
        return tables, self.session.settings.replace(report=ReportSettings())

    def _use_session(self) -> None:
        self._data = self._session_data()
        self.controls.show_session()
        if self._untouched:
            self.controls.take_settings()
        if len(self.controls.series.ticked()) <= _MOST_FITTED_UNASKED:
            return self.fit()
        self._asked += 1
        self.outcome.show_answer(None)
        self.outcome.say("neutral", _("The data has changed. Press Fit."))

    def _show_nothing(self) -> None:
        self._asked += 1
        self.outcome.show_answer(None)
        advice = _("Tick at least one series at the left, then press Fit.")
        if not self.controls.series.entries:
            advice = _(
                "Here you can fit any model and look at its evidence. Load holdings and prices on "
                "the Data page, or open a file of prices from the list at the top left."
            )
        self.outcome.say("neutral", advice)

    def _on_change(self) -> None:
        self._untouched = False
        if self.outcome.answer is not None:
            self.outcome.say("warning", _("These figures are from the earlier choices. Press Fit."))

    def _on_cancel(self) -> None:
        if self.outcome.detail is None and self.controls.series.entries:
            self.outcome.say("neutral", _("The work was cancelled. Press Fit to start again."))

    def _show_series(self, index: int) -> None:
        found = self.outcome.answer
        if found is None:
            return

        def wanted() -> bool:
            return found is self.outcome.answer and index == self.outcome.shown.currentIndex()

        def done(detail: Detail) -> None:
            if wanted():
                self.outcome.show_detail(detail)

        self.session.tasks.start(_("Fitting"), lambda progress: found.detail(index, progress), done)

    def _suggest_dates(self, found: Answer) -> None:
        dates = found.samples[0].dates
        if dates is not None:
            self.controls.start.suggest(dates[0].item())
            self.controls.end.suggest(dates[-1].item())
            self.controls.test_from.suggest(dates[-min(250, len(dates) // 4 + 1)].item())

    def _choose_file(self, input: Literal["prices", "returns"]) -> None:
        if (path := ask_data_file(self, _("Open a file of series"))) is not None:
            self.open_file(path, input)

    def _list_macro_columns(self) -> None:
        path = self.controls.macro.path
        self.controls.show_macro_columns([])
        if path is None:
            return

        def failed(error: InputError) -> None:
            self.controls.macro.set_path(None)
            dialogs.show_error(self, error)

        self.session.tasks.start(
            _("Reading the files"),
            lambda progress: macro_columns(path),
            self.controls.show_macro_columns,
            failed,
        )
