"""What the signing dialog offers next time. It holds no password and no PIN."""

import logging
from pathlib import Path
from typing import Literal

from engine.files import write_file
from engine.findings import InputError
from engine.folders import data_folder
from engine.values import Frozen


class Choices(Frozen):
    """`key` and `library` are paths. `server` is used only while `use_timestamp` is set."""

    format: Literal[1] = 1
    key: str = ""
    use_token: bool = False
    library: str = ""
    use_timestamp: bool = False
    server: str = ""


def _path() -> Path:
    return data_folder() / "signing.json"


def _stored() -> Choices | None:
    """None for a file that this release cannot read, which is then left as it is."""
    try:
        return Choices.model_validate_json(_path().read_bytes())
    except FileNotFoundError:
        return Choices()
    except (OSError, ValueError):
        return None


def load_choices() -> Choices:
    return _stored() or Choices()


def remember(**changes: object) -> None:
    """A profile that cannot be written to must not stop the signing."""
    try:
        if (stored := _stored()) is not None:
            write_file(_path(), stored.replace(**changes).model_dump_json().encode("utf-8"))
    except InputError as error:
        logging.getLogger(__name__).warning("%s", error)
