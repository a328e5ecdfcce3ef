"""An input file as it was imported: its bytes, and how the user said to read them."""

import hashlib
import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

from engine.files import read_bytes
from engine.findings import refusal
from engine.i18n import msg
from engine.inputs import Role, Source
from engine.intake import limits
from engine.intake.choices import Choices, choices_from
from engine.values import Frozen

SUFFIXES = (
    *(".csv", ".tsv", ".txt", ".tab", ".dat", ".prn"),
    *(".xlsx", ".xlsm", ".xls", ".xlsb", ".ods", ".htm", ".html", ".xml", ".mht"),
)
FILE_PATTERNS = " ".join(f"*{suffix}" for suffix in SUFFIXES)


class _Stored(Frozen):
    format: Literal[1] = 1
    role: Role
    name: str
    choices: Choices


@dataclass(frozen=True)
class InputFile:
    """`name` is the file's own, without its folder."""

    role: Role
    name: str
    data: bytes = field(repr=False)
    choices: Choices = field(default_factory=Choices, hash=False)

    @cached_property
    def source(self) -> Source:
        digest = hashlib.sha256(self.data).hexdigest()
        return Source(role=self.role, name=self.name, size=len(self.data), sha256=digest)

    def with_choices(self, **changes: Any) -> "InputFile":
        return replace(self, choices=self.choices.replace(**changes))

    def following(self, earlier: Iterable["InputFile"]) -> "InputFile":
        """This file under the choices of the earlier one that it succeeds, where that is clear."""
        peers = [file for file in earlier if file.role == self.role]
        if namesakes := [file for file in peers if file.name == self.name]:
            return replace(self, choices=namesakes[0].choices.replace(as_of=None))
        lasting = [file.choices.lasting() for file in peers]
        if lasting and all(choices == lasting[0] for choices in lasting):
            return replace(self, choices=lasting[0])
        return self

    def to_json(self) -> str:
        """Everything but the bytes."""
        return _Stored(role=self.role, name=self.name, choices=self.choices).model_dump_json()

    @classmethod
    def from_json(cls, text: str | bytes, data: bytes) -> "InputFile":
        try:
            stored = _Stored.model_validate(json.loads(text))
        except ValueError:
            raise refusal(
                "mapping-unreadable",
                msg("The stored mapping of an input file cannot be read."),
                msg("It is damaged, or comes from a newer Tailmark. Try the newest version."),
            ) from None
        return cls(stored.role, stored.name, data, stored.choices)


def open_files(
    paths: Path | Iterable[Path], role: Role, read: Sequence[str] = ()
) -> tuple[InputFile, ...]:
    """The files, and those directly in any folder among them. `read` holds `--read` flags."""
    given = [paths] if isinstance(paths, Path) else paths
    found = dict.fromkeys(file for path in given for file in _files_at(path))
    return tuple(
        InputFile(
            role,
            path.name,
            read_bytes(path, limits.MOST_BYTES),
            choices_from(read, role, path.name),
        )
        for path in found
    )


def _files_at(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    try:
        inside = sorted(path.iterdir(), key=lambda each: each.name)
    except OSError:
        inside = []
    files = [
        each
        for each in inside
        # Excel keeps a lock file named ~$... beside a workbook that is open.
        if each.suffix.lower() in SUFFIXES and not each.name.startswith(("~$", "."))
        if each.is_file()
    ]
    if not files:
        raise refusal(
            "folder-empty",
            msg("The folder holds no CSV, text or Excel file that can be opened."),
            msg("Choose the folder that holds the files themselves."),
            file=str(path),
        )
    return files
