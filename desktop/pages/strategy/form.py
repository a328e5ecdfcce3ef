"""The assessment while it is edited: each change, its undoing, and what follows from it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from PySide6.QtCore import QObject, Signal

from desktop.session import Session
from engine.findings import Finding, InputError
from engine.i18n import _
from engine.progress import Progress
from engine.strategy.assessment import Assessment
from engine.strategy.results import Outlook
from engine.strategy.trail import Steps

T = TypeVar("T")
_MOST_UNDONE = 500


@dataclass(frozen=True, eq=False)
class Calibrated:
    """Steps whose trail is worked out, and each firm's outlook on the assessment's own prices."""

    steps: Steps
    firms: list[Outlook]
    findings: list[Finding]


class Form(QObject):
    """Every edit goes straight into the session, and so into the workspace."""

    #: Why the last edit was refused; empty once another succeeds.
    refused = Signal(str)
    #: A calibration has finished, or was cancelled.
    settled = Signal()

    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self.session = session
        self.undone: list[Assessment | None] = []
        self.done: list[Assessment | None] = []
        self._steps: Steps | None = None
        self._calibrated: tuple[object, Calibrated] | None = None
        self.calibrating = False
        #: The user stopped the calibration, which must then not start again by itself.
        self.stopped = False
        session.restored.connect(self._forget)
        session.tasks.cancelled.connect(self._stop)

    @property
    def assessment(self) -> Assessment:
        assert self.session.assessment is not None
        return self.session.assessment

    @property
    def steps(self) -> Steps:
        steps, as_of = self._steps, self.session.coming_day
        if steps is None:
            steps = self._steps = Steps(self.assessment, as_of)
        elif steps.assessment is not self.assessment or steps.as_of != as_of:
            steps = self._steps = steps.following(self.assessment, as_of)
        return steps

    def edit(self, change: Callable[[Assessment], Assessment]) -> bool:
        """Apply a change. One that is refused changes nothing, and says why."""
        try:
            changed = change(self.assessment)
        except InputError as error:
            self.refused.emit(str(error))
            return False
        self.put(changed)
        return True

    def put(self, assessment: Assessment | None) -> None:
        self.refused.emit("")
        if assessment != self.session.assessment and not self.session.read_only:
            self.done = [*self.done[-_MOST_UNDONE:], self.session.assessment]
            self.undone, self.stopped = [], False
            self.session.set_assessment(assessment)

    def undo(self) -> None:
        self._move(self.done, self.undone)

    def redo(self) -> None:
        self._move(self.undone, self.done)

    def edit_slowly(
        self,
        label: str,
        change: Callable[[Assessment, Progress], tuple[Assessment, T]],
        done: Callable[[T], object],
        failed: Callable[[InputError], object] | None = None,
    ) -> None:
        """Apply a change in the background. It starts again if the user has typed meanwhile."""
        before = self.assessment

        def finish(outcome: tuple[Assessment, T]) -> None:
            now = self.session.assessment
            if now is before:
                self.put(outcome[0])
                done(outcome[1])
            elif now is not None and now.id == before.id:
                self.edit_slowly(label, change, done, failed)

        self.session.tasks.start(label, lambda progress: change(before, progress), finish, failed)

    @property
    def is_calibrated(self) -> bool:
        return self._calibrated is not None and self._calibrated[0] == self._key()

    def calibrated(self) -> Calibrated | None:
        """The calibration of the form as it stands. If there is none, work on it begins."""
        steps, settings, key = self.steps, self.session.settings, self._key()
        if self._calibrated and self.is_calibrated:
            return self._calibrated[1]

        def work(_progress: Progress) -> Calibrated:
            from engine.strategy.outlook import WINDOW, firm_findings, peer_outlooks

            trail, window = steps.trail, settings.window or WINDOW
            firms = peer_outlooks(
                steps.assessment, trail, settings.confidences, steps.as_of, window
            )
            return Calibrated(steps, firms, firm_findings(firms, trail.calibration))

        def finish(calibrated: Calibrated) -> None:
            self._calibrated, self.calibrating = (key, calibrated), False
            self.settled.emit()

        if not self.calibrating and not self.stopped:
            self.calibrating = True
            self.session.tasks.start(_("Calibrating Strategic VaR"), work, finish)
        return None

    def resume(self) -> None:
        self.stopped = False
        self.settled.emit()

    def _key(self) -> object:
        return self.steps, self.session.settings.confidences, self.session.settings.window

    def _move(self, source: list[Assessment | None], target: list[Assessment | None]) -> None:
        if source and not self.session.read_only:
            target.append(self.session.assessment)
            self.refused.emit("")
            self.session.set_assessment(source.pop())

    def _forget(self) -> None:
        self.done, self.undone, self.stopped = [], [], False
        self.refused.emit("")

    def _stop(self) -> None:
        if self.calibrating:
            self.calibrating, self.stopped = False, True
            self.settled.emit()
