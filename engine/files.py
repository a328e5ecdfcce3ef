"""Reading and writing whole files, with errors that a user can act on."""

import errno
import os
import secrets
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from engine.findings import InputError, refusal
from engine.i18n import msg


def read_bytes(path: Path, limit: int | None = None) -> bytes:
    """The file's content. A file of more than `limit` bytes is refused before it is read."""
    try:
        if limit is not None and path.stat().st_size > limit:
            raise refusal(
                "file-too-large",
                msg("The file is larger than the limit of {size:,.0f} MB.", size=limit / 2**20),
                msg("Check that it is the right file, or split it into smaller ones."),
                file=str(path),
            )
        return path.read_bytes()
    except FileNotFoundError:
        cause, remedy = msg("There is no such file."), msg("Check the name and the folder.")
        raise refusal("file-missing", cause, remedy, file=str(path)) from None
    except OSError as error:
        raise refusal(
            "file-unreadable",
            msg("The file cannot be read ({cause}).", cause=error.strerror or error),
            msg("Close it in any other program, and check that it is a file you may open."),
            file=str(path),
        ) from None


def write_file(path: Path, data: bytes) -> None:
    """Write one file atomically, making its folder if need be."""
    write_files({path: data})


def write_files(files: Mapping[Path, bytes]) -> None:
    """Write all of the files or none: on any failure, what stood there before is put back."""
    staged = {path: _beside(path, "new") for path in files}
    set_aside: dict[Path, Path] = {}
    placed: list[Path] = []
    path = Path()
    try:
        for path, data in files.items():
            _stage(path, staged[path], data)
        # Moving every old file first finds one that Excel holds open before any is replaced.
        for path in files if len(files) > 1 else ():
            if path.exists():
                set_aside[path] = path.replace(_beside(path, "old"))
        for path in files:
            placed.append(staged[path].replace(path))
    except BaseException as error:
        _remove(*staged.values(), *(new for new in placed if len(files) > 1))
        for original, old in set_aside.items():
            old.replace(original)
        if isinstance(error, OSError):
            raise unwritable(path, error) from None
        raise
    _remove(*set_aside.values())


def unwritable(path: Path, error: OSError) -> InputError:
    """The error to show when `path` could not be written."""
    if error.errno == errno.ENOSPC:
        remedy = msg("The disk is full. Free some space, or choose another drive.")
    else:
        remedy = msg("Close it in Excel or any other program, or choose another folder.")
    cause = msg("The file cannot be written ({cause}).", cause=error.strerror or error)
    return refusal("file-unwritable", cause, remedy, file=str(path))


def _stage(path: Path, temporary: Path, data: bytes) -> None:
    if path.is_dir():
        raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR))
    path.parent.mkdir(parents=True, exist_ok=True)
    with temporary.open("xb") as stream:
        stream.write(data)
        stream.flush()
        os.fsync(stream.fileno())


def _beside(path: Path, suffix: str) -> Path:
    return path.parent / f".{path.name}.{secrets.token_hex(4)}.{suffix}"


def _remove(*paths: Path) -> None:
    for path in paths:
        with suppress(OSError):
            path.unlink()
