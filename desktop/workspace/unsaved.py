"""Work that has no file yet lives in a workspace in the user's own folder, to survive a crash."""

import secrets
from contextlib import suppress
from pathlib import Path

from desktop.workspace import database
from desktop.workspace.lock import Lock
from desktop.workspace.store import Workspace
from engine.files import unwritable
from engine.findings import InputError
from engine.folders import data_folder


def folder() -> Path:
    return data_folder().absolute() / "unsaved"


def is_unsaved(path: Path) -> bool:
    return path.parent == folder()


def create() -> Workspace:
    try:
        folder().mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise unwritable(folder(), error) from None
    return Workspace.create(folder() / f"{secrets.token_hex(8)}{database.SUFFIX}")


def discard(workspace: Workspace) -> None:
    # Deleted under the lock, so that no other window recovers it meanwhile.
    for path in (workspace.path, database.journal_of(workspace.path)):
        with suppress(OSError):
            path.unlink()
    workspace.close()


def abandoned() -> list[Path]:
    """What windows that are no longer running left behind, the latest first."""
    found = []
    for path in folder().glob(f"*{database.SUFFIX}"):
        with suppress(InputError, OSError):
            Lock(path).release()
            database.check_version(path)
            found.append((path.stat().st_mtime, path))
    return [path for _time, path in sorted(found, reverse=True)]
