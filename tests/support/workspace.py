"""Workspaces for tests, and the ways in which one can be changed behind Tailmark's back."""

import sqlite3
from contextlib import closing, contextmanager
from dataclasses import replace

from desktop.workspace import log
from desktop.workspace.contents import Contents
from desktop.workspace.store import Workspace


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
