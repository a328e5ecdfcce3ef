"""What the officer is working on, and the form in which it is stored."""

import json
from dataclasses import dataclass, field
from sqlite3 import Connection
from typing import Any, TypeVar

from pydantic import ValidationError

from desktop.workspace import blobs
from desktop.workspace.database import Damaged
from engine.i18n import TRANSLATABLE
from engine.intake.files import InputFile
from engine.portfolio.previous import PreviousRun
from engine.settings import Settings
from engine.strategy.assessment import Assessment
from engine.values import Frozen

_Value = TypeVar("_Value", bound=Frozen)


@dataclass(frozen=True)
class Contents:
    """Everything that a calculation starts from, with the files as they were imported."""

    files: tuple[InputFile, ...] = ()
    settings: Settings = field(default_factory=Settings)
    assessment: Assessment | None = None
    previous: PreviousRun | None = None


class StoredFile(Frozen):
    """`fields` holds those of the `InputFile`, all but its bytes."""

    sha256: str
    size: int
    fields: dict[str, Any]


class Manifest(Frozen):
    """`Contents`, with each part replaced by the digest under which it is stored."""

    files: tuple[StoredFile, ...]
    settings: str
    assessment: str | None
    previous: str | None

    @property
    def digests(self) -> list[str]:
        parts = [self.settings, self.assessment, self.previous]
        return [file.sha256 for file in self.files] + [part for part in parts if part]


class Packer:
    """Stores contents. It knows the last ones, so that a typed word rehashes no input file."""

    def __init__(self) -> None:
        # Each object is held beside its digest, so that its id cannot pass to another.
        self._known: dict[int, tuple[object, str]] = {}

    def pack(self, database: Connection, contents: Contents) -> Manifest:
        files = tuple(
            StoredFile(
                sha256=self._put(database, file.data),
                size=len(file.data),
                fields=json.loads(file.to_json()),
            )
            for file in contents.files
        )
        manifest = Manifest(
            files=files,
            settings=self._put(database, contents.settings),
            assessment=contents.assessment and self._put(database, contents.assessment),
            previous=contents.previous and self._put(database, contents.previous),
        )
        self.remember(contents, manifest)
        return manifest

    def remember(self, contents: Contents, manifest: Manifest) -> None:
        values = [contents.settings, contents.assessment, contents.previous]
        parts = [file.data for file in contents.files] + [v for v in values if v is not None]
        pairs = zip(parts, manifest.digests, strict=True)
        self._known = {id(part): (part, digest) for part, digest in pairs}

    def _put(self, database: Connection, part: bytes | Frozen) -> str:
        known = self._known.get(id(part))
        if known and blobs.has(database, known[1]):
            return known[1]
        return blobs.put(database, part) if isinstance(part, bytes) else put_value(database, part)


def unpack(database: Connection, manifest: Manifest) -> Contents:
    assessment, previous = manifest.assessment, manifest.previous
    return Contents(
        files=tuple(_unpack_file(database, file) for file in manifest.files),
        settings=get_value(database, Settings, manifest.settings),
        assessment=get_value(database, Assessment, assessment) if assessment else None,
        previous=get_value(database, PreviousRun, previous) if previous else None,
    )


def put_value(database: Connection, value: Frozen) -> str:
    return blobs.put(database, value.model_dump_json(context=TRANSLATABLE).encode("utf-8"))


def get_value(database: Connection, kind: type[_Value], digest: str) -> _Value:
    return parse(kind, blobs.get(database, digest))


def parse(kind: type[_Value], stored: str | bytes) -> _Value:
    try:
        return kind.model_validate_json(stored)
    except ValidationError:
        raise Damaged(kind.__name__) from None


def _unpack_file(database: Connection, file: StoredFile) -> InputFile:
    return InputFile.from_json(json.dumps(file.fields), blobs.get(database, file.sha256))
