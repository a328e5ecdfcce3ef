"""The log of imports, decisions, runs and signatures, as a hash chain.

An entry's digest is the SHA-256 of the compact ASCII JSON array
`[digest of the entry before, number, time, user, kind, details]`, so the last digest, the head,
stands for all that came before. Anyone can recompute a chain; a head in a signed report pins it.
"""

import datetime as dt
import json
from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace
from sqlite3 import Connection
from typing import Any, Literal

from desktop.workspace.blobs import digest_of
from desktop.workspace.lock import user_name

Kind = Literal[
    "created",
    "copied",
    "upgraded",
    "import",
    "file-removed",
    "mapping",
    "decision",
    "assessment",
    "previous",
    "run",
    "run-removed",
    "export",
    "signature",
]

START = "0" * 64


@dataclass(frozen=True)
class Entry:
    """`time` is in UTC, by the computer's clock. `details` is a JSON object, as it was hashed."""

    number: int
    time: str
    user: str
    kind: str
    details: str
    digest: str

    def digest_after(self, previous: str) -> str:
        """What `digest` must be, given that of the entry before."""
        fields = [previous, self.number, self.time, self.user, self.kind, self.details]
        return digest_of(json.dumps(fields, separators=(",", ":")).encode("ascii"))

    @property
    def facts(self) -> dict[str, Any]:
        """The details as values; none if they were rewritten into nonsense."""
        try:
            facts = json.loads(self.details)
        except (ValueError, RecursionError):
            return {}
        return facts if isinstance(facts, dict) else {}


def append(database: Connection, kind: Kind, **facts: object) -> None:
    count, previous = _last(database)
    details = json.dumps(facts, sort_keys=True)
    entry = Entry(count + 1, now().isoformat(), user_name(), kind, details, "")
    entry = replace(entry, digest=entry.digest_after(previous))
    database.execute("INSERT INTO log VALUES (?, ?, ?, ?, ?, ?)", astuple(entry))


def head(database: Connection) -> str:
    return _last(database)[1]


def read(database: Connection) -> tuple[Entry, ...]:
    rows = database.execute("SELECT * FROM log ORDER BY number")
    return tuple(Entry(number, *map(str, texts)) for number, *texts in rows)


def first_break(entries: Sequence[Entry]) -> int | None:
    """The number of the first entry that is missing or was changed."""
    previous = START
    for number, entry in enumerate(entries, 1):
        if entry.number != number or entry.digest != entry.digest_after(previous):
            return number
        previous = entry.digest
    return None


def now() -> dt.datetime:
    return dt.datetime.now(dt.UTC).replace(microsecond=0)


def _last(database: Connection) -> tuple[int, str]:
    query = "SELECT number, digest FROM log ORDER BY number DESC LIMIT 1"
    return database.execute(query).fetchone() or (0, START)
