"""Whether a workspace is as its log says, and whether a signed report vouches for that log."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from sqlite3 import Connection
from typing import Literal

from desktop.workspace import blobs, database, log, runs
from desktop.workspace.log import Entry
from desktop.workspace.store import Workspace
from engine.i18n import Message, msg

Verdict = Literal["intact", "broken", "foreign"]


@dataclass(frozen=True)
class LogCheck:
    """`broken`: an entry or a stored file was changed. `foreign`: the chain is whole, but it is
    not the one that the report was signed on."""

    verdict: Verdict
    message: Message
    entries: tuple[Entry, ...]

    @property
    def ok(self) -> bool:
        return self.verdict == "intact"


def check_workspace(path: Path, head: str | None = None, run_id: str | None = None) -> LogCheck:
    """Check the chain and every stored run; with a report's `head` and `run_id`, those too."""
    with Workspace.view(path) as workspace, workspace.reading() as file:
        entries = log.read(file)
        fault = _chain_fault(entries) or _record_fault(file, entries) or _file_fault(file)
    if fault is not None:
        return LogCheck("broken", fault, entries)
    if head is None:
        whole = msg(
            "The log's {count:,} entries form one chain, and every stored run matches it. "
            "Only a signed report can show that the whole chain was not rewritten.",
            count=len(entries),
        )
        return LogCheck("intact", whole, entries)
    return LogCheck(*_against_report(entries, head, run_id), entries)


def _against_report(
    entries: Sequence[Entry], head: str, run_id: str | None
) -> tuple[Verdict, Message]:
    vouched = next((entry.number for entry in entries if entry.digest == head), None)
    if vouched is None:
        return "foreign", msg(
            "This is not the log that the report was signed on. "
            "Either it was rewritten, or the report comes from another workspace."
        )
    if run_id is not None and run_id not in _logged_runs(entries):
        return "foreign", msg("The report's run is missing from this workspace.")
    return "intact", msg(
        "The report vouches for the first {vouched:,} of the log's {count:,} entries, "
        "and none of them has been changed.",
        vouched=vouched,
        count=len(entries),
    )


def _chain_fault(entries: Sequence[Entry]) -> Message | None:
    number = log.first_break(entries) if entries else 1
    if number is None:
        return None
    return msg("Entry {number:,} of the log was changed or removed.", number=number)


def _logged_runs(entries: Sequence[Entry]) -> dict[str, list[str]]:
    """For each run that should still be there, the digests of its record and its reports'."""
    logged: dict[str, list[str]] = {}
    signed = set()
    for entry in entries:
        run_id = str(entry.facts.get("run_id"))
        if entry.kind in ("run", "export", "signature"):
            logged.setdefault(run_id, []).append(str(entry.facts.get("record")))
        if entry.kind == "signature":
            signed.add(run_id)
        if entry.kind == "run-removed" and run_id not in signed:
            logged.pop(run_id, None)
    return logged


def _record_fault(file: Connection, entries: Sequence[Entry]) -> Message | None:
    logged = [digest for digests in _logged_runs(entries).values() for digest in digests]
    stored = runs.stored_records(file, "runs") + runs.stored_records(file, "reports")
    if sorted(logged) == sorted(map(runs.record_digest, stored)):
        return None
    return msg("A run or a report was changed, added or removed without an entry in the log.")


def _file_fault(file: Connection) -> Message | None:
    checked: set[str] = set()
    for run in runs.read_runs(file):
        digests = {*run.record.digests, *(d for report in run.reports for d in report.digests)}
        try:
            for digest in digests - checked:
                blobs.get(file, digest)
        except database.Damaged:
            return msg(
                "A file stored with the run of {date} was changed or removed.",
                date=run.record.as_of,
            )
        checked |= digests
    return None
