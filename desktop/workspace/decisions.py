"""What the log must say about a change to the officer's work."""

import json
from collections.abc import Iterator
from sqlite3 import Connection
from typing import Any

from desktop.workspace import blobs, log
from desktop.workspace.contents import Manifest, StoredFile, get_value
from engine.settings import Settings

# Saved as they are typed, so they would flood the log; each run's entry covers them by digest.
_WORDS = ("entity", "portfolio", "logo", "commentary", "explanations")


def log_changes(database: Connection, before: Manifest | None, after: Manifest) -> None:
    _log_files(database, before.files if before else (), after.files)
    if before is None or before.settings != after.settings:
        old = get_value(database, Settings, before.settings) if before else Settings()
        changed = changed_settings(old, get_value(database, Settings, after.settings))
        if changed:
            log.append(database, "decision", settings=changed)
    if after.assessment != (before and before.assessment):
        log.append(database, "assessment", sha256=after.assessment)
    if after.previous != (before and before.previous):
        log.append(database, "previous", sha256=after.previous)


def changed_settings(old: Settings, new: Settings) -> dict[str, Any]:
    """The new value of each setting that differs, by dotted name; None for one taken away."""
    before, after = (
        dict(_leaves(settings.model_dump(mode="json", exclude={"report": set(_WORDS)})))
        for settings in (old, new)
    )
    names = sorted(before.keys() | after.keys())
    return {name: _brief(after.get(name)) for name in names if before.get(name) != after.get(name)}


def _log_files(
    database: Connection, before: tuple[StoredFile, ...], after: tuple[StoredFile, ...]
) -> None:
    old, new = ({_identity(file): file for file in files} for files in (before, after))
    for role, name, sha256 in (identity for identity in old if identity not in new):
        log.append(database, "file-removed", role=role, name=name, sha256=sha256)
    for identity, file in new.items():
        role, name, sha256 = identity
        if identity not in old:
            log.append(database, "import", role=role, name=name, sha256=sha256, size=file.size)
        if _choices(file) != (_choices(old[identity]) if identity in old else {}):
            log.append(database, "mapping", role=role, name=name, choices=_choices(file))


def _choices(file: StoredFile) -> dict[str, Any]:
    chosen = file.fields.get("choices", {}).items()
    return {name: value for name, value in chosen if value not in (None, [], {})}


def _identity(file: StoredFile) -> tuple[str, str, str]:
    return file.fields["role"], file.fields["name"], file.sha256


def _leaves(tree: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in tree.items():
        if isinstance(value, dict):
            yield from _leaves(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def _brief(value: Any) -> Any:
    text = json.dumps(value)
    return value if len(text) <= 20_000 else f"sha256:{blobs.digest_of(text.encode('ascii'))}"
