"""The workspaces that this user opened last."""

import json
import logging
from pathlib import Path
from typing import Literal

from engine.files import write_file
from engine.findings import InputError
from engine.folders import data_folder
from engine.values import Frozen

MOST = 8


class _Recent(Frozen):
    format: Literal[1] = 1
    paths: tuple[str, ...] = ()


def _file() -> Path:
    return data_folder() / "recent.json"


def paths() -> list[Path]:
    """The latest first. None is looked for, since a share that is down takes long to say so."""
    try:
        return [Path(name) for name in _Recent.model_validate_json(_file().read_bytes()).paths]
    except (OSError, ValueError):
        return []


def add(path: Path) -> None:
    _store([path, *(other for other in paths() if other != path)][:MOST])


def clear() -> None:
    _store([])


def _is_newer() -> bool:
    try:
        return bool(json.loads(_file().read_bytes())["format"] > 1)
    except (OSError, ValueError, LookupError, TypeError):
        return False


def _store(chosen: list[Path]) -> None:
    if _is_newer():
        return
    try:
        write_file(_file(), _Recent(paths=tuple(map(str, chosen))).model_dump_json().encode())
    except (InputError, ValueError) as error:
        logging.getLogger(__name__).warning("%s", error)
