"""Workspaces for tests, and the ways in which one can be changed behind Tailmark's back."""

import itertools
import random
import sqlite3
from contextlib import closing, contextmanager
from dataclasses import replace

from desktop.workspace import blobs, database, log, runs
from desktop.workspace.contents import Contents
from desktop.workspace.store import Workspace
from engine.intake.files import InputFile
from engine.result import RunResult


def workspace_with_run(path, result, files=()):
    """Make a workspace that holds `result`, and return the head of its log."""
    contents = Contents(tuple(files), result.settings)
    with Workspace.create(path) as workspace:
        workspace.save(contents)
        workspace.keep_run(contents, result)
        return workspace.log_head()


@contextmanager
def unguarded(path):
    """The file as any SQLite editor has it, once its triggers are dropped."""
    with closing(sqlite3.connect(path)) as file, file:
        triggers = file.execute("SELECT name FROM sqlite_schema WHERE type = 'trigger'").fetchall()
        for (name,) in triggers:
            file.execute(f"DROP TRIGGER {name}")
        yield file


def rewrite_entry(path, number, rechain=False):
    """Put another user's name on an entry. `rechain` also recomputes every digest."""
    with unguarded(path) as file:
        file.execute("UPDATE log SET user = 'someone else' WHERE number = ?", (number,))
        previous = log.START
        for entry in log.read(file) if rechain else ():
            entry = replace(entry, digest=entry.digest_after(previous))
            file.execute("UPDATE log SET digest = ? WHERE number = ?", (entry.digest, entry.number))
            previous = entry.digest


def scribble(seed, size=40_000):
    """An input file that does not compress."""
    return InputFile("prices", f"{seed}.csv", random.Random(seed).randbytes(size))


def reworded(result, **words):
    return result.with_report(result.settings.report.replace(**words))


def keep_signed(workspace, result, names=("Preparer",)):
    """Store a run with a report that is recorded as signed, without the cost of making one."""
    workspace.keep_run(Contents(settings=result.settings), result)
    signers = tuple(runs.Signer(role="preparer", name=name, fingerprint=name) for name in names)
    with database.transaction(workspace.path, write=True) as file:
        digest = blobs.put(file, f"{result.run_id} {names}".encode())
        files = dict.fromkeys(("pdf", "xlsx", "results"), digest)
        runs.add_report(file, runs.ReportRecord(run_id=result.run_id, signers=signers, **files))


def save_for_ever(path, stored_result, first, pipe):
    """Save and keep runs until killed, sending each one's number and id once it is stored."""
    result = RunResult.model_validate_json(stored_result)
    workspace = Workspace.edit(path)
    for number in itertools.count(first):
        run = reworded(result, commentary=str(number))
        contents = Contents((scribble(number),), run.settings)
        workspace.save(contents)
        workspace.keep_run(contents, run)
        pipe.send((number, run.run_id))


def full_disk(monkeypatch, path, room=0):
    """Let SQLite grow `path`, or a file that will become it, to `room` bytes and no further.

    Returns the function that frees the disk again.
    """
    connect, full = database.connect, [True]

    def limited(file, create=False):
        connection = connect(file, create)
        if full and path.name in file.name:
            connection.execute(f"PRAGMA max_page_count = {max(1, room // 4096)}")
        return connection

    monkeypatch.setattr(database, "connect", limited)
    return full.clear


def choose_in_file_menu(window, text):
    """Trigger the File menu's one enabled entry that begins so."""
    window.file_menu.aboutToShow.emit()
    entries = window.file_menu.actions()
    (action,) = (each for each in entries if each.text().replace("&", "").startswith(text))
    assert action.isEnabled()
    action.trigger()


def answer(monkeypatch, **answers):
    """Have the file dialogs and confirmations of these names give these answers."""
    for name, value in answers.items():
        module = "desktop.files.questions" if name == "ask_to_save" else "desktop.widgets.dialogs"
        monkeypatch.setattr(f"{module}.{name}", lambda *_a, value=value, **_k: value)
