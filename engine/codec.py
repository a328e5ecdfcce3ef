"""`Inputs` as bytes, exactly, for the evidence in a report. Loading parses data and runs nothing.

The format is a ZIP of `inputs.json` and `arrays.bin`. The JSON describes each series and gives
each of its arrays as an offset and a length into `arrays.bin`, which holds little-endian 8-byte
values: days from 1970 for `dates`, and floats for the rest. Equal arrays are stored once.
"""

import hashlib
import io
import zipfile
import zlib
from dataclasses import fields
from typing import Any, Literal, TypeVar

import numpy as np

from engine.findings import Finding, refusal
from engine.holdings import Holdings
from engine.i18n import TRANSLATABLE, msg
from engine.inputs import Inputs, Source
from engine.market import Dated, MacroSeries, PriceSeries, RateSeries, ReportedSeries
from engine.portfolio.previous import PreviousRun
from engine.strategy.assessment import Assessment
from engine.values import Frozen

_LIMITS = {"inputs.json": 256 * 2**20, "arrays.bin": 4 * 2**30}
_Series = TypeVar("_Series", bound=Dated)


class _Stored(Frozen):
    labels: dict[str, bool | int | float | str | None]
    arrays: dict[str, tuple[int, int]]


class _Index(Frozen):
    format: Literal[1] = 1
    holdings: Holdings
    prices: tuple[_Stored, ...]
    rates: tuple[_Stored, ...]
    reported: _Stored | None
    macro: _Stored | None
    assessment: Assessment | None
    previous: PreviousRun | None
    sources: tuple[Source, ...]
    findings: tuple[Finding, ...]


class _Packer:
    def __init__(self, inputs: Inputs) -> None:
        self.arrays: list[np.ndarray] = []
        self.offsets: dict[bytes, int] = {}
        self._length = 0
        index = _Index(
            holdings=inputs.holdings,
            prices=tuple(map(self._store, inputs.prices)),
            rates=tuple(map(self._store, inputs.rates)),
            reported=self._store(inputs.reported) if inputs.reported else None,
            macro=self._store(inputs.macro) if inputs.macro else None,
            assessment=inputs.assessment,
            previous=inputs.previous,
            sources=inputs.sources,
            findings=inputs.findings,
        )
        self.index = index.model_dump_json(context=TRANSLATABLE).encode("utf-8")

    def _store(self, series: Dated) -> _Stored:
        values = {field.name: getattr(series, field.name) for field in fields(series)}
        arrays = {k: self._place(v) for k, v in values.items() if isinstance(v, np.ndarray)}
        return _Stored(labels={k: v for k, v in values.items() if k not in arrays}, arrays=arrays)

    def _place(self, array: np.ndarray) -> tuple[int, int]:
        stored = (
            array.view(np.int64) if array.dtype.kind == "M" else array.astype("<f8", copy=False)
        )
        digest = hashlib.sha256(stored.tobytes()).digest()
        if digest not in self.offsets:
            self.offsets[digest] = self._length
            self.arrays.append(stored)
            self._length += len(stored)
        return self.offsets[digest], len(stored)


def inputs_digest(inputs: Inputs) -> str:
    """A SHA-256 that changes with any value in the inputs."""
    packed = _Packer(inputs)
    return hashlib.sha256(packed.index + b"".join(packed.offsets)).hexdigest()


def dump_inputs(inputs: Inputs) -> bytes:
    packed = _Packer(inputs)
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        with archive.open("inputs.json", "w") as part:
            part.write(packed.index)
        with archive.open("arrays.bin", "w", force_zip64=True) as part:
            for array in packed.arrays:
                part.write(array.tobytes())
    return stream.getvalue()


def load_inputs(data: bytes) -> Inputs:
    """The reverse of `dump_inputs`. Raises `InputError` for anything else."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            index = _Index.model_validate_json(_part(archive, "inputs.json"))
            return _unpack(index, _part(archive, "arrays.bin"))
    except (zipfile.BadZipFile, zlib.error, KeyError, TypeError, ValueError, RuntimeError) as error:
        raise refusal(
            "evidence-unreadable",
            msg("The stored inputs cannot be read ({cause}).", cause=str(error)[:200]),
            msg("They are damaged, or come from a newer Tailmark. Try the newest version."),
        ) from None


def _part(archive: zipfile.ZipFile, name: str) -> bytearray:
    if archive.getinfo(name).file_size > _LIMITS[name]:
        raise ValueError(f"{name} is too large")
    content = bytearray()
    with archive.open(name) as part:
        while chunk := part.read(2**22):
            content += chunk
    return content


def _unpack(index: _Index, arrays: bytearray) -> Inputs:
    def series(kind: type[_Series], stored: _Stored) -> _Series:
        values: dict[str, Any] = dict(stored.labels)
        for name, (offset, length) in stored.arrays.items():
            dtype = "<M8[D]" if name == "dates" else "<f8"
            values[name] = np.frombuffer(arrays, dtype, length, offset * 8)
        return kind(**values)

    return Inputs(
        holdings=index.holdings,
        prices=tuple(series(PriceSeries, stored) for stored in index.prices),
        rates=tuple(series(RateSeries, stored) for stored in index.rates),
        reported=series(ReportedSeries, index.reported) if index.reported else None,
        macro=series(MacroSeries, index.macro) if index.macro else None,
        assessment=index.assessment,
        previous=index.previous,
        sources=index.sources,
        findings=index.findings,
    )
