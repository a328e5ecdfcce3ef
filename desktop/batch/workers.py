"""Runs funds in processes of their own, so that not even a crash stops the others.

The key stays in the first process. A worker sends it the bytes to sign, which also lets one USB
token serve them all.
"""

import multiprocessing
import signal
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import wait
from pathlib import Path
from typing import TYPE_CHECKING, Any

from desktop.batch.funds import Fund, Shared
from desktop.batch.outcome import Outcome, failure, run_fund
from desktop.log import start_logging
from engine.findings import InputError
from engine.i18n import Language, current_language, msg, set_language
from engine.progress import SILENT, Progress

if TYPE_CHECKING:
    from reports.signing.keys import Signer

#: One end of a pipe, whose class differs between systems.
_Pipe = Any


@dataclass(frozen=True)
class Batch:
    funds: Sequence[Fund]
    shared: Shared
    out: Path
    overwrite: bool = False


@dataclass(frozen=True)
class _Brief:
    """All that a worker needs. `certificates` are the signer's and its chain, or none."""

    batch: Batch
    language: Language
    certificates: tuple[bytes, ...]
    timestamp_url: str | None


def run_batch(
    batch: Batch, signer: "Signer | None", jobs: int, progress: Progress = SILENT
) -> list[Outcome]:
    """The outcomes in the order of the list, from at most `jobs` funds at a time."""
    brief, count = _brief_of(batch, signer), len(batch.funds)
    waiting = deque(range(count))
    outcomes: dict[int, Outcome] = {}
    workers = [_Worker(brief) for _job in range(min(jobs, count))]
    try:
        while len(outcomes) < count:
            for worker in workers:
                if worker.index is None and waiting:
                    worker.give(waiting.popleft())
            busy = {worker.pipe: worker for worker in workers if worker.index is not None}
            for pipe in wait(list(busy)):
                outcomes.update(busy[pipe].attend(signer))
            done = len(outcomes)
            progress.step(done / count, msg("{done} of {count} funds", done=done, count=count))
    finally:
        for worker in workers:
            worker.dismiss()
        for worker in workers:
            worker.join()
    return [outcomes[index] for index in range(count)]


class _Worker:
    """A process that is started when needed, and again after a crash. `index` is its fund's."""

    def __init__(self, brief: _Brief) -> None:
        self.index: int | None = None
        self.pipe: _Pipe = None
        self._brief = brief
        self._process: multiprocessing.process.BaseProcess | None = None

    def give(self, index: int) -> None:
        if self._process is None:
            context = multiprocessing.get_context("spawn")
            self.pipe, theirs = context.Pipe()
            self._process = context.Process(target=_serve, args=(theirs, self._brief))
            self._process.start()
            theirs.close()
        self.index = index
        self._send(index)

    def attend(self, signer: "Signer | None") -> dict[int, Outcome]:
        """Take one message from the process, and return the outcome if that is what it was."""
        assert self.index is not None
        try:
            message = self.pipe.recv()
        except (EOFError, OSError):
            self.dismiss()
            self.join()
            message = failure(
                self._brief.batch.funds[self.index],
                msg("The process that ran this fund ended without a result."),
                msg("The computer may have run out of memory. Try again with --jobs 1."),
            )
        if isinstance(message, Outcome):
            index, self.index = self.index, None
            return {index: message}
        assert signer is not None
        try:
            self._send(signer.sign(message))
        except InputError as error:
            self._send(error)
        return {}

    def dismiss(self) -> None:
        """Closing the pipe tells the process to end, once it has finished what it is writing."""
        if self.pipe is not None:
            self.pipe.close()

    def join(self) -> None:
        if self._process is not None:
            self._process.join()
            self._process = None

    def _send(self, message: object) -> None:
        # A process that has died is noticed when its answer is read.
        with suppress(OSError):
            self.pipe.send(message)


def _brief_of(batch: Batch, signer: "Signer | None") -> _Brief:
    if signer is None:
        return _Brief(batch, current_language(), (), None)
    from reports.signing.certificates import pem

    certificates = tuple(map(pem, (signer.certificate, *signer.chain)))
    return _Brief(batch, current_language(), certificates, signer.timestamp_url)


def _serve(pipe: _Pipe, brief: _Brief) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    start_logging()
    set_language(brief.language)

    def sign(data: bytes) -> bytes:
        pipe.send(data)
        answer: bytes | InputError = pipe.recv()
        if isinstance(answer, InputError):
            raise answer
        return answer

    batch, signer = brief.batch, _stand_in(brief, sign)
    with suppress(EOFError, OSError):
        while True:
            fund = batch.funds[pipe.recv()]
            pipe.send(run_fund(fund, batch.shared, batch.out, signer, batch.overwrite))


def _stand_in(brief: _Brief, sign: Callable[[bytes], bytes]) -> "Signer | None":
    if not brief.certificates:
        return None
    from cryptography.x509 import load_pem_x509_certificate

    from reports.signing.keys import Signer

    certificate, *chain = map(load_pem_x509_certificate, brief.certificates)
    return Signer(certificate, tuple(chain), sign, timestamp_url=brief.timestamp_url)
