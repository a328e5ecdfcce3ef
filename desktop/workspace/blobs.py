"""Bytes stored once under their SHA-256, however many runs use them."""

import hashlib
import zlib
from collections.abc import Iterable, Iterator
from sqlite3 import Connection

from desktop.workspace.database import Damaged

# Small enough that copying one, which Python cannot interrupt, never holds up the window.
_CHUNK = 2**21


def digest_of(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def put(database: Connection, data: bytes) -> str:
    """Store the bytes if they are new, and return their digest."""
    digest = digest_of(data)
    if not has(database, digest):
        view = memoryview(data)
        for number, start in enumerate(range(0, max(len(data), 1), _CHUNK)):
            packed = zlib.compress(view[start : start + _CHUNK], level=1)
            database.execute("INSERT INTO chunks VALUES (?, ?, ?)", (digest, number, packed))
    return digest


def has(database: Connection, digest: str) -> bool:
    found = database.execute("SELECT 1 FROM chunks WHERE digest = ? AND number = 0", (digest,))
    return found.fetchone() is not None


def get(database: Connection, digest: str) -> bytes:
    """The stored bytes, checked against their digest."""
    data = b"".join(_chunks(database, digest))
    if digest_of(data) != digest:
        raise Damaged(digest[:12])
    return data


def keep(database: Connection, owner: str, digests: Iterable[str]) -> None:
    """Record that `owner` needs these as well."""
    rows = [(digest, owner) for digest in digests]
    database.executemany("INSERT OR IGNORE INTO uses VALUES (?, ?)", rows)


def keep_only(database: Connection, owner: str, digests: Iterable[str]) -> None:
    """Record all that `owner` needs, and delete whatever nobody needs any more."""
    before = database.execute("SELECT digest FROM uses WHERE owner = ?", (owner,)).fetchall()
    database.execute("DELETE FROM uses WHERE owner = ?", (owner,))
    keep(database, owner, digests)
    database.executemany(
        "DELETE FROM chunks WHERE digest = :digest"
        " AND NOT EXISTS (SELECT 1 FROM uses WHERE digest = :digest)",
        [{"digest": digest} for (digest,) in before],
    )


def _chunks(database: Connection, digest: str) -> Iterator[bytes]:
    query = "SELECT data FROM chunks WHERE digest = ? ORDER BY number"
    for (packed,) in database.execute(query, (digest,)):
        try:
            yield zlib.decompressobj().decompress(packed, _CHUNK)
        except (zlib.error, TypeError):
            raise Damaged(digest[:12]) from None
