"""One editor at a time.

The lock is the operating system's, held on a small file beside the workspace, so it ends with
the process that holds it. The file's content only says whom to ask: one left by a crash is inert.
"""

import datetime as dt
import errno
import getpass
import json
import os
import platform
import sys
from contextlib import suppress
from pathlib import Path

from engine.files import unwritable
from engine.findings import Finding, InputError
from engine.i18n import Message, msg

# Windows forbids reading a locked range, so the locked byte lies far beyond the text.
_LOCKED_BYTE = 2**20


class InUse(InputError):
    """Someone else is editing the workspace."""


class Lock:
    """The right to write to the workspace at `path`. Raises `InUse` if another holds it."""

    def __init__(self, path: Path) -> None:
        self._file = path.with_name(f"{path.name}.lock")
        try:
            self._handle: int | None = self._acquire(path)
        except OSError as error:
            raise unwritable(path, error) from None
        holder = {
            "user": user_name(),
            "computer": platform.node(),
            "since": f"{dt.datetime.now():%Y-%m-%d %H:%M}",
        }
        # On a full disk the lock still holds; it only cannot say whose it is.
        with suppress(OSError):
            os.lseek(self._handle, 0, os.SEEK_SET)
            os.write(self._handle, json.dumps(holder).ljust(1024).encode("ascii"))

    def release(self) -> None:
        if self._handle is None:
            return
        # POSIX must remove the file while it is still locked; Windows can only once it is closed.
        if sys.platform != "win32":
            with suppress(OSError):
                self._file.unlink()
        with suppress(OSError):
            os.close(self._handle)
            if sys.platform == "win32":
                self._file.unlink()
        self._handle = None

    def _acquire(self, workspace: Path) -> int:
        while True:
            handle = os.open(self._file, os.O_RDWR | os.O_CREAT, 0o666)
            try:
                _lock(handle)
            except OSError as error:
                os.close(handle)
                if error.errno in (errno.EACCES, errno.EAGAIN, errno.EDEADLK):
                    raise self._in_use(workspace) from None
                raise
            if sys.platform == "win32" or self._still_names(handle):
                _share(handle)
                return handle
            os.close(handle)

    def _still_names(self, handle: int) -> bool:
        """False if the last holder removed the file between our opening and our locking it."""
        try:
            return os.path.samestat(os.fstat(handle), self._file.stat())
        except FileNotFoundError:
            return False

    def _in_use(self, workspace: Path) -> InUse:
        finding = Finding(
            code="workspace-in-use",
            severity="error",
            message=self._holder(),
            remedy=msg("Open it again once it has been closed there, or save a copy of your own."),
            file=str(workspace),
        )
        return InUse(finding)

    def _holder(self) -> Message:
        try:
            holder = json.loads(self._file.read_bytes())
            return msg(
                "{user} has had this workspace open on {computer} since {time}.",
                user=holder["user"],
                computer=holder["computer"],
                time=holder["since"],
            )
        except (OSError, ValueError, KeyError, TypeError):
            return msg("Someone else has this workspace open.")


def user_name() -> str:
    """The name under which the user is logged on to the computer."""
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):
        return "?"


if sys.platform == "win32":
    import msvcrt

    def _lock(handle: int) -> None:
        os.lseek(handle, _LOCKED_BYTE, os.SEEK_SET)
        msvcrt.locking(handle, msvcrt.LK_NBLCK, 1)

    def _share(handle: int) -> None:
        """The file inherits the folder's permissions."""

else:
    import fcntl

    def _lock(handle: int) -> None:
        fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)

    def _share(handle: int) -> None:
        """Let a colleague take over the file if this process crashes."""
        with suppress(OSError):
            os.fchmod(handle, 0o666)
