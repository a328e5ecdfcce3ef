"""The log file, which is where a fault of our own goes instead of the screen."""

import logging
import traceback
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from engine import __version__
from engine.folders import data_folder
from engine.i18n import _

_LARGEST = 2 * 2**20


def log_path() -> Path:
    return data_folder() / "tailmark.log"


def log_text(text: str) -> None:
    # Opened for each entry, since Windows lets no second process rotate a file that is held open.
    path = log_path()
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.exists() and path.stat().st_size > _LARGEST:
            path.replace(path.with_suffix(".old.log"))
        with path.open("a", encoding="utf-8", errors="backslashreplace") as log:
            log.write(f"{datetime.now():%Y-%m-%d %H:%M:%S} Tailmark {__version__}: {text}\n")


def log_fault(error: BaseException) -> None:
    """Record the traceback, without local variables: one of them may be a password."""
    log_text("".join(traceback.format_exception(error)))


def fault_advice(error: BaseException) -> str:
    if isinstance(error, MemoryError):
        return _("The computer ran out of memory. Close other programs, and try again.")
    return _(
        "Tailmark met a problem of its own, and this step was not finished. Please send the file "
        "{path} to whoever supports Tailmark for you.",
        path=log_path(),
    )


class _FileHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        log_text(self.format(record))


def start_logging() -> None:
    """Send libraries' warnings to the log file, so that a user never sees one."""
    logging.basicConfig(level=logging.WARNING, handlers=[_FileHandler()])
    logging.captureWarnings(True)
