"""The SQLite file behind a workspace: its schema, its versions and its transactions.

Every transaction opens the file anew, so a network share that drops and returns costs nothing.
The journal is a rollback journal, because a write-ahead log does not work across machines.
"""

import errno
import secrets
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from urllib.parse import quote

from engine.files import unwritable
from engine.findings import InputError, refusal
from engine.i18n import msg

SUFFIX = ".tailmark"
APPLICATION_ID = int.from_bytes(b"TLMK", "big")
BUSY_SECONDS = 30.0


def _forbid(table: str, action: str, when: str = "1") -> str:
    return (
        f"CREATE TRIGGER {table}_{action.lower()} BEFORE {action} ON {table} WHEN {when} "
        f"BEGIN SELECT RAISE(ABORT, 'a record in {table} cannot be changed'); END"
    )


_SIGNED = "EXISTS (SELECT 1 FROM reports WHERE run_id = OLD.run_id AND signed)"

#: Step n brings a file of version n to version n + 1. Add steps; never edit a released one.
MIGRATIONS: list[tuple[str, ...]] = [
    (
        "CREATE TABLE chunks (digest TEXT, number INTEGER, data BLOB NOT NULL,"
        " PRIMARY KEY (digest, number))",
        "CREATE TABLE uses (digest TEXT, owner TEXT, PRIMARY KEY (digest, owner))",
        "CREATE TABLE draft (revision INTEGER NOT NULL, manifest TEXT, run_id TEXT)",
        "INSERT INTO draft (revision) VALUES (0)",
        "CREATE TABLE runs (number INTEGER PRIMARY KEY AUTOINCREMENT,"
        " run_id TEXT NOT NULL UNIQUE, record TEXT NOT NULL)",
        "CREATE TABLE reports (number INTEGER PRIMARY KEY AUTOINCREMENT,"
        " run_id TEXT NOT NULL, signed INTEGER NOT NULL, record TEXT NOT NULL)",
        "CREATE TABLE log (number INTEGER PRIMARY KEY, time TEXT NOT NULL, user TEXT NOT NULL,"
        " kind TEXT NOT NULL, details TEXT NOT NULL, digest TEXT NOT NULL)",
        _forbid("log", "UPDATE"),
        _forbid("log", "DELETE"),
        _forbid("runs", "UPDATE"),
        _forbid("runs", "DELETE", _SIGNED),
        _forbid("reports", "UPDATE"),
        _forbid("reports", "DELETE", _SIGNED),
        _forbid("chunks", "UPDATE"),
        _forbid("chunks", "DELETE", "EXISTS (SELECT 1 FROM uses WHERE digest = OLD.digest)"),
    ),
]


class Damaged(Exception):
    """What is stored does not hold together."""


def check_version(path: Path) -> int:
    """The file's schema version, from its header: SQLite might repair a file that it opens."""
    try:
        with path.open("rb") as stream:
            header = stream.read(100)
    except OSError as error:
        raise _unreachable(path, error.strerror or error) from None
    ours = header[68:72] == APPLICATION_ID.to_bytes(4, "big")
    if not (header.startswith(b"SQLite format 3\0") and ours):
        raise refusal(
            "not-a-workspace",
            msg("This is not a Tailmark workspace."),
            msg("Choose a file that was saved from Tailmark's File menu."),
            file=str(path),
        )
    version = int.from_bytes(header[60:64], "big")
    if version > len(MIGRATIONS):
        raise refusal(
            "workspace-too-new",
            msg("This workspace was saved by a newer version of Tailmark. It was left as it is."),
            msg("Open it with that version."),
            file=str(path),
        )
    return version


@contextmanager
def transaction(path: Path, write: bool = False) -> Iterator[sqlite3.Connection]:
    """All of the block or none of it. A failure of the file becomes an `InputError`."""
    with _explained(path, write), closing(connect(path)) as database:
        database.execute(f"PRAGMA query_only = {not write}")
        database.execute("BEGIN IMMEDIATE" if write else "BEGIN")
        yield database
        database.execute("COMMIT")


def connect(path: Path, create: bool = False) -> sqlite3.Connection:
    # The empty authority keeps \\server\share in the path, where SQLite expects it.
    location = quote(path.absolute().as_posix(), safe="/:", errors="surrogateescape")
    prefix = "file://" if location.startswith("/") else "file:///"
    uri = f"{prefix}{location}?mode={'rwc' if create else 'rw'}"
    database = sqlite3.connect(uri, uri=True, timeout=BUSY_SECONDS, isolation_level=None)
    try:
        database.execute("PRAGMA trusted_schema = OFF")
        database.execute("PRAGMA synchronous = FULL")
    except sqlite3.Error:
        database.close()
        raise
    return database


def migrate(database: sqlite3.Connection) -> None:
    """Bring the schema up to date, within the caller's transaction."""
    (version,) = database.execute("PRAGMA user_version").fetchone()
    for step in MIGRATIONS[version:]:
        for statement in step:
            database.execute(statement)
    database.execute(f"PRAGMA application_id = {APPLICATION_ID}")
    database.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")


@contextmanager
def replacing(path: Path, original: Path | None = None) -> Iterator[Path]:
    """An empty workspace, or a copy of `original`, that moves to `path` if the block ends well."""
    temporary = path.with_name(f".{path.name}.{secrets.token_hex(4)}.new")
    try:
        with _explained(path, write=True), closing(connect(temporary, create=True)) as database:
            if original is None:
                database.execute("BEGIN IMMEDIATE")
                migrate(database)
                database.execute("COMMIT")
            else:
                with transaction(original) as source:
                    source.backup(database)
        try:
            yield temporary
        except InputError as error:
            raise InputError(*(each.replace(file=str(path)) for each in error.findings)) from None
        # The journal of a file that stood here would be played back into the new one.
        journal_of(path).unlink(missing_ok=True)
        temporary.replace(path)
    except OSError as error:
        raise unwritable(path, error) from None
    finally:
        with suppress(OSError):
            temporary.unlink()


def journal_of(path: Path) -> Path:
    return path.with_name(f"{path.name}-journal")


@contextmanager
def _explained(path: Path, write: bool) -> Iterator[None]:
    try:
        yield
    except Damaged as error:
        raise _damaged(path, error) from None
    except sqlite3.DatabaseError as error:
        raise _explain(path, error, write) from None


def _explain(path: Path, error: sqlite3.DatabaseError, write: bool) -> InputError:
    code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_ERROR) & 0xFF
    if code == sqlite3.SQLITE_FULL:
        return unwritable(path, OSError(errno.ENOSPC, str(error)))
    if code in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
        cause = msg("Another program is keeping the workspace busy.")
        return refusal("workspace-busy", cause, msg("Try again in a moment."), file=str(path))
    if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR):
        return _damaged(path, error)
    if not write:
        return _unreachable(path, error)
    return refusal(
        "workspace-unwritable",
        msg("The workspace cannot be saved ({cause}).", cause=error),
        msg("Check that the drive is connected and has room, or use Save As to choose another."),
        file=str(path),
    )


def _unreachable(path: Path, cause: object) -> InputError:
    return refusal(
        "workspace-unreachable",
        msg("The workspace cannot be opened ({cause}).", cause=cause),
        msg("Check that the drive is connected and that the file has not been moved."),
        file=str(path),
    )


def _damaged(path: Path, cause: object) -> InputError:
    return refusal(
        "workspace-damaged",
        msg("The workspace is damaged ({cause}).", cause=cause),
        msg("Restore it from a backup. Signed reports can be verified without it."),
        file=str(path),
    )
