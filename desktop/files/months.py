"""Next month, corrections and past runs, as the user asks for them."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from desktop.files.autosave import Autosave
from desktop.files.banner import Advice, Offer
from desktop.session import Session
from desktop.widgets import dialogs
from desktop.workspace import months
from desktop.workspace.audit import check_workspace
from desktop.workspace.runs import PastRun
from desktop.workspace.store import Snapshot, Workspace
from engine.findings import InputError, refusal
from engine.i18n import _, msg
from engine.portfolio.previous import PreviousRun
from engine.result import RunResult
from reports.content.roles import role_title


class MonthActions:
    def __init__(self, window: QWidget, session: Session, autosave: Autosave) -> None:
        self._window, self._session, self._autosave = window, session, autosave

    @property
    def history(self) -> tuple[PastRun, ...]:
        return self._autosave.keeper.history

    @property
    def read_only(self) -> bool:
        return self._autosave.keeper.read_only

    def next_month(self) -> None:
        """Ask for the new files, and carry everything else over."""
        from desktop.files.next_month_dialog import NextMonthDialog

        with self._explained():
            contents = self._autosave.work.contents
            last, signed = self._last_report()
            dialog = NextMonthDialog(self._window, contents, last, signed)
            dialog.chosen.connect(partial(self._begin_month, last))
            dialog.open()

    def show_history(self) -> None:
        from desktop.files.history_dialog import HistoryDialog

        self._autosave.flush()
        HistoryDialog(self._window, self).open()

    def show_log(self) -> None:
        from desktop.files.history_dialog import log_dialog

        with self._explained():
            check = self._autosave.use(lambda workspace: check_workspace(workspace.path))
            log_dialog(self._window, check).open()

    def view(self, run: PastRun) -> None:
        with self._explained():
            self._autosave.show(self._load(run), aside=True)
            self._session.navigate.emit("risk")

    def resume(self, run: PastRun) -> bool:
        """Make a past run the work in progress. Changing a signed one makes a correction."""
        work = self._autosave.work
        question = _(
            "The work in progress has changes that were never calculated. They will be lost."
        )
        uncalculated = work.contents.files and (work.result is None or work.stale)
        if uncalculated and not dialogs.confirm(self._window, question, _("Replace the work")):
            return False
        with self._explained():
            self._autosave.keep_current()
            self._autosave.begin(self._load(run), run.run_id if run.signed else None)
            self._session.navigate.emit("data")
        return True

    def compare_with(self, run: PastRun) -> None:
        def summarise(workspace: Workspace) -> PreviousRun:
            from engine.portfolio.change import previous_of

            return previous_of(workspace.load_result(run.run_id))

        with self._explained():
            previous = self._autosave.use(summarise)
            if self._autosave.aside:
                self._autosave.show(self._autosave.work)
            self._session.set_previous(previous)

    def may_compare_with(self, run: PastRun) -> bool:
        result = self._autosave.work.result
        return not self.read_only and (result is None or run.record.as_of < result.as_of)

    def save_report(self, run: PastRun, folder: Path) -> None:
        """Write a stored report's three files again, byte for byte."""

        def write(workspace: Workspace) -> None:
            from reports.export import save_report

            save_report(workspace.load_report(run.run_id), folder)

        with self._explained():
            self._autosave.use(write)
            dialogs.inform(self._window, _("The report was saved in {folder}.", folder=folder))

    def add_countersigned(self, path: Path) -> None:
        """Take in a report that was countersigned on another computer."""
        from desktop.workspace.countersigned import keep_countersigned

        with self._explained():
            files = self._autosave.use(lambda workspace: keep_countersigned(workspace, path))
            result = self._session.result
            if result is not None and result.run_id == files.run_id:
                self._session.set_report(files)

    def delete(self, run: PastRun) -> None:
        question = _("Delete the unsigned run of {date}?", date=run.record.as_of)
        if dialogs.confirm(self._window, question, _("Delete")):
            with self._explained():
                self._autosave.use(lambda workspace: workspace.remove_run(run.run_id))

    def aside_text(self) -> str:
        result = self._session.result
        date = "" if result is None else result.as_of
        if result is not None and self._find(result.run_id) is not None:
            return _("You are looking at the past run of {date}. It cannot be changed.", date=date)
        return _("You are looking at a report as of {date}. It cannot be changed.", date=date)

    def advice(self, keeping: tuple[Offer, ...]) -> Advice | None:
        """Where the run that is shown stands among the signed ones. `keeping` offers to save."""
        result = self._session.result
        if result is None or not self._autosave.editable:
            return None
        run = self._find(result.run_id)
        if run is not None and run.signed:
            # What the changed work supersedes is known only once it is calculated.
            return None if self._session.stale else self._signed_advice(run, keeping)
        corrected = self._find(result.settings.report.supersedes)
        if corrected is not None:
            return self._correction_advice(result, corrected)
        previous = self._session.previous
        better = months.better_comparison(self.history, result, previous.run_id if previous else "")
        if better is None:
            return self._commentary_advice(result)
        text = _(
            "This run is not compared with the last signed report, of {date}.",
            date=better.record.as_of,
        )
        return Advice(
            "neutral", text, ((_("Compare with it"), partial(self.compare_with, better)),)
        )

    def _commentary_advice(self, result: RunResult) -> Advice | None:
        previous, words = self._session.previous, result.settings.report.commentary
        earlier = self._autosave.keeper.commentaries
        if previous is None or not words.strip() or earlier.get(previous.run_id) != words:
            return None
        text = _("The commentary is still that of the report of {date}.", date=previous.as_of)
        edit = partial(self._session.navigate.emit, "report")
        return Advice("warning", text, ((_("Edit it"), edit),))

    def _signed_advice(self, run: PastRun, keeping: tuple[Offer, ...]) -> Advice:
        date = run.record.as_of
        if run.superseded_by is not None:
            text = _("The report of {date} has been superseded by a correction.", date=date)
            return Advice("warning", text, ((_("Past runs…"), self.show_history),))
        text = _(
            "The report of {date} is signed. Any change now makes a correction, as a new run.",
            date=date,
        )
        done = {signer.role for report in run.reports for signer in report.signers}
        if due := [r for r in self._session.settings.report.required_roles if r not in done]:
            text = _(
                "The report of {date} is signed, and waits for: {roles}. Any change now makes a "
                "correction.",
                date=date,
                roles=", ".join(map(role_title, due)),
            )
        return Advice("good", text, (*keeping, (_("Next month…"), self.next_month)))

    def _correction_advice(self, result: RunResult, corrected: PastRun) -> Advice:
        text = _(
            "This is a correction. Once signed, it supersedes run {run} of {date}.",
            run=corrected.run_id,
            date=corrected.record.as_of,
        )
        if months.signed_for(self.history, result.as_of, result.settings.report.portfolio):
            return Advice("warning", text)
        return Advice("warning", text, ((_("It is not a correction"), self._stand_alone),))

    def _stand_alone(self) -> None:
        self._autosave.correcting = None
        self._session.update_report(supersedes=None)

    def _last_report(self) -> tuple[RunResult, bool]:
        """The run to follow on from, and whether it was signed."""
        work = self._autosave.work
        self._autosave.flush()
        signed = [run for run in self.history if run.in_force]
        last = max(reversed(signed), key=lambda run: run.record.as_of, default=None)
        result = work.result
        if result is not None and (last is None or last.record.as_of < result.as_of):
            return result, False
        if last is None:
            raise refusal(
                "no-report-yet",
                msg("There is no report to follow on from."),
                msg("Calculate this month first, or open last month's workspace."),
            )
        return self._autosave.use(lambda workspace: workspace.load_result(last.run_id)), True

    def _begin_month(self, last: RunResult, new: months.NewMonth) -> None:
        contents = self._autosave.work.contents
        with self._explained():
            contents = self._autosave.wait(lambda: months.next_month(contents, last, new))
            self._autosave.keep_current()
            self._autosave.begin(Snapshot(contents))
            self._session.navigate.emit("data")

    def _load(self, run: PastRun) -> Snapshot:
        return self._autosave.use(lambda workspace: workspace.load_run(run.run_id))

    def _find(self, run_id: str | None) -> PastRun | None:
        return next((run for run in self.history if run.run_id == run_id), None)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            dialogs.show_error(self._window, error)
