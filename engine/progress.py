"""How long work reports on itself and learns that it should stop."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from engine.i18n import Message


class Cancelled(Exception):
    """The user stopped the work. Nothing has been written."""


@dataclass(frozen=True)
class Progress:
    """A share of a progress bar. The listener raises `Cancelled` to stop the work."""

    listener: Callable[[float, Message | None], None] | None = None
    start: float = 0.0
    stop: float = 1.0

    def step(self, done: float, label: Message | None = None) -> None:
        """Report that `done`, from 0 to 1, of this share is finished. May raise `Cancelled`."""
        if self.listener is not None:
            self.listener(self._overall(done), label)

    def part(self, start: float, stop: float) -> "Progress":
        """The share between two fractions of this one, to hand to a sub-task."""
        return replace(self, start=self._overall(start), stop=self._overall(stop))

    def _overall(self, done: float) -> float:
        return self.start + (self.stop - self.start) * done


SILENT = Progress()
