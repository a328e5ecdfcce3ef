"""How this user likes the window. Nothing here touches a figure."""

import logging
import os
from pathlib import Path
from typing import Literal

from engine.files import write_file
from engine.findings import InputError
from engine.folders import data_folder
from engine.i18n import Language
from engine.values import Frozen

Theme = Literal["system", "light", "dark"]


class Preferences(Frozen):
    """A `language` of None follows the system. `folder` is where a file dialog opens."""

    format: Literal[1] = 1
    language: Language | None = None
    theme: Theme = "system"
    folder: str = ""


def _path() -> Path:
    return data_folder() / "preferences.json"


def load_preferences() -> Preferences:
    """The saved preferences, or the defaults where there are none that can be read."""
    try:
        return Preferences.model_validate_json(_path().read_bytes())
    except (OSError, ValueError):
        return Preferences()


def remember(**changes: object) -> None:
    """Save some preferences. A profile that cannot be written to must not stop the job."""
    try:
        write_file(_path(), load_preferences().replace(**changes).model_dump_json().encode("utf-8"))
    except InputError as error:
        logging.getLogger(__name__).warning("%s", error)


def chosen_language(system: str = "en") -> Language:
    """`TAILMARK_LANGUAGE`, else the saved choice, else the language of the `system` locale."""
    name = os.environ.get("TAILMARK_LANGUAGE") or load_preferences().language or system
    return "zh" if name.lower().startswith("zh") else "en"
