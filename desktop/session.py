"""What the window is working on. Pages read it, change it, and follow its signals."""

import datetime as dt
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from desktop.tasks import Tasks
from engine.findings import InputError
from engine.i18n import _, current_language
from engine.progress import Progress
from engine.settings import ReportSettings, Settings

if TYPE_CHECKING:
    from engine.inputs import Inputs
    from engine.intake.files import InputFile
    from engine.portfolio.previous import PreviousRun
    from engine.result import RunResult
    from engine.strategy.assessment import Assessment
    from reports.export import ReportFiles


def default_settings() -> Settings:
    return Settings(report=ReportSettings(language=current_language()))


class Session(QObject):
    """Change it through its methods only.

    `error` is why the files could not be read or the last calculation was refused. `stale` says
    that something has changed since `result` was calculated. `report` is the export of `result`.
    """

    #: The files, settings, assessment or previous run changed: there is something to save.
    changed = Signal()
    #: `inputs` or `error` changed.
    inputs_changed = Signal()
    #: `result` or `stale` changed.
    result_changed = Signal()
    #: A calculation finished, with this `RunResult`.
    calculated = Signal(object)
    #: These `ReportFiles` were written, or countersigned.
    exported = Signal(object)
    #: Everything was replaced: forms must read their values again.
    restored = Signal()
    #: Asks the window for a page, by its key.
    navigate = Signal(str)
    #: Asks the window to treat a list of paths as if they had been dropped on it.
    hand_over = Signal(object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.tasks = Tasks(self)
        #: The head of the workspace's log, to be asked for in the export's own thread.
        self.log_head: Callable[[], str | None] = lambda: None
        self.workspace_path: Path | None = None
        self.files: tuple[InputFile, ...] = ()
        self.settings = default_settings()
        self.assessment: Assessment | None = None
        self.previous: PreviousRun | None = None
        self.result: RunResult | None = None
        self.report: ReportFiles | None = None
        self.error: InputError | None = None
        self.stale = False
        self.blocked, self.undecided = False, 0
        self.read_only = False
        self._read: Inputs | None = None
        self._revision = 0
        self._restorations = 0

    @property
    def coming_day(self) -> dt.date | None:
        """The day of the next run. An outdated result may be of other files and another day."""
        if self.settings.as_of:
            return self.settings.as_of
        if self._read is None or (self.result and not self.stale):
            return self.result.as_of if self.result else None
        # Not `inputs`, whose every copy would work the day out again.
        return self._read.likely_day

    @property
    def inputs(self) -> "Inputs | None":
        """The files as read, with the assessment and the previous run; None until they are."""
        if self._read is None:
            return None
        return replace(self._read, assessment=self.assessment, previous=self.previous)

    @property
    def has_files(self) -> bool:
        """Whether there is enough to calculate with."""
        return {"holdings", "prices"} <= {file.role for file in self.files}

    def set_files(self, files: "Iterable[InputFile]") -> None:
        """Replace the input files, and read them in the background once there are enough."""
        self.files, self._read, self.error = tuple(files), None, None
        self.blocked, self.undecided = False, 0
        self._outdate()
        self.inputs_changed.emit()
        self._start_reading()

    def update_settings(self, **changes: object) -> None:
        """Change fields of `Settings`. A change to `report` alone needs no recalculation."""
        old, self.settings = self.settings, self.settings.replace(**changes)
        if self.settings == old:
            return
        if self.result is not None and self.settings.report != old.report and not self.read_only:
            self.result, self.report = self.result.with_report(self.settings.report), None
        if self.settings.replace(report=old.report) != old:
            if self._read is not None:
                # The change may answer the last refusal; the next calculation will tell.
                self._accept_inputs(self.files, self._read, None)
            self._outdate()
        else:
            self.changed.emit()
            self.result_changed.emit()

    def update_report(self, **changes: object) -> None:
        """Change fields of `ReportSettings`."""
        self.update_settings(report=self.settings.report.replace(**changes))

    def set_blocked(self, blocked: bool, undecided: int = 0) -> None:
        """Say whether a calculation would refuse the data, and how many findings are open."""
        if (blocked, undecided) != (self.blocked, self.undecided):
            self.blocked, self.undecided = blocked, undecided
            self.result_changed.emit()

    def set_assessment(self, assessment: "Assessment | None") -> None:
        self.assessment = assessment
        self._outdate()

    def set_previous(self, previous: "PreviousRun | None") -> None:
        self.previous = previous
        self._outdate()

    def set_report(self, report: "ReportFiles") -> None:
        # The words may have been edited while the files were being written.
        if self.result is not None and self.result.run_id == report.run_id:
            self.report = report
        self.exported.emit(report)

    def restore(
        self,
        files: "Iterable[InputFile]" = (),
        settings: Settings | None = None,
        assessment: "Assessment | None" = None,
        previous: "PreviousRun | None" = None,
        result: "RunResult | None" = None,
        *,
        report: "ReportFiles | None" = None,
        stale: bool = False,
        read_only: bool = False,
    ) -> None:
        """Replace everything at once, without emitting `changed`."""
        self.files, self.settings = tuple(files), settings or default_settings()
        self.assessment, self.previous = assessment, previous
        self.result, self.report, self.stale, self.read_only = result, report, stale, read_only
        self._read, self.error, self.blocked, self.undecided = None, None, False, 0
        self._restorations += 1
        self._announce()
        self._start_reading()

    def show_run(self, result: "RunResult", inputs: "Inputs | None" = None) -> None:
        """Show a run from a report's evidence, read-only."""
        self.restore(settings=result.settings, result=result, read_only=True)
        if inputs is not None:
            self._read, self.assessment, self.previous = inputs, inputs.assessment, inputs.previous
            self._announce()

    def calculate(self) -> None:
        """Run the engine in the background, after any reading that is still going on."""
        settings, revision, restorations = self.settings, self._revision, self._restorations
        files, assessment, previous = self.files, self.assessment, self.previous

        def work(progress: Progress) -> "tuple[Inputs, RunResult]":
            from engine.intake.load import read_inputs
            from engine.run import run

            read = self._read if files is self.files else None
            read = read or read_inputs(files, progress.part(0, 0.2))
            inputs = replace(read, assessment=assessment, previous=previous)
            return read, run(inputs, settings, progress)

        def done(outcome: "tuple[Inputs, RunResult]") -> None:
            if restorations == self._restorations:
                self._accept_inputs(files, outcome[0], None)
                self.result, self.report = outcome[1].with_report(self.settings.report), None
                self.stale = revision != self._revision
                self.result_changed.emit()
                self.calculated.emit(self.result)

        def failed(error: InputError) -> None:
            self._accept_inputs(files, self._read, error)
            self.navigate.emit("data")
            self.tasks.refused.emit(error)

        self.tasks.start(_("Calculating"), work, done, failed)

    def _start_reading(self) -> None:
        files = self.files

        def work(progress: Progress) -> "Inputs | None":
            from engine.intake.load import read_inputs

            return read_inputs(files, progress) if files is self.files else None

        if self.has_files:
            self.tasks.start(
                _("Reading the files"),
                work,
                lambda inputs: self._accept_inputs(files, inputs, None),
                lambda error: self._accept_inputs(files, None, error),
            )

    def _accept_inputs(
        self, files: "tuple[InputFile, ...]", inputs: "Inputs | None", error: InputError | None
    ) -> None:
        if files is self.files and (inputs is not self._read or error is not self.error):
            self._read, self.error = inputs, error
            self.inputs_changed.emit()

    def _outdate(self) -> None:
        self._revision += 1
        self.stale = self.result is not None
        self.changed.emit()
        self.result_changed.emit()

    def _announce(self) -> None:
        self.restored.emit()
        self.inputs_changed.emit()
        self.result_changed.emit()
