"""Settings from a TOML file and from flags, with errors that name the key or the flag."""

import codecs
import difflib
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from engine.files import read_bytes
from engine.findings import Finding, InputError, refusal
from engine.i18n import Message, current_language, msg
from engine.settings import Settings
from reports.logo import read_logo

_LARGEST = 16 * 2**20


def load_settings(path: Path | None) -> Settings:
    """The defaults, under whatever the file sets. `report.logo` names a picture beside the file."""
    values = {} if path is None else _read_toml(path)
    if values.get("format", 1) != 1:
        cause = msg(
            "The settings are in format {number}, which is unknown here.", number=values["format"]
        )
        raise refusal("settings-newer", cause, msg("Use a newer Tailmark."), file=str(path))
    report = values.setdefault("report", {})
    if isinstance(report, dict):
        report.setdefault("language", current_language())
        if path is not None and isinstance(report.get("logo"), str):
            report["logo"] = read_logo(path.parent / report["logo"])
    return _checked(values, {}, path)


def with_flags(settings: Settings, flags: Mapping[str, tuple[str, object]]) -> Settings:
    """`flags` gives each flag's key, such as `backtest.days`, and its value: None if not given."""
    values, names = settings.model_dump(), {}
    for flag, (key, value) in flags.items():
        if value is not None and value != []:
            table, _dot, name = key.rpartition(".")
            (values[table] if table else values)[name] = value
            names[key] = flag
    return _checked(values, names, None)


def _read_toml(path: Path) -> dict[str, Any]:
    data = read_bytes(path, _LARGEST)
    is_wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return tomllib.loads(data.decode("utf-16" if is_wide else "utf-8-sig"))
    except UnicodeDecodeError:
        cause = msg("The settings file is not saved as UTF-8.")
        remedy = msg("In Notepad, choose Save As and the encoding UTF-8.")
    except tomllib.TOMLDecodeError as error:
        cause = msg("The settings file is not valid TOML ({cause}).", cause=error)
        remedy = msg("Correct that line. Text needs quotes, and a Windows path single quotes.")
    raise refusal("settings-unreadable", cause, remedy, file=str(path))


def _checked(values: dict[str, Any], flags: Mapping[str, str], path: Path | None) -> Settings:
    try:
        return Settings.model_validate(values)
    except ValidationError as invalid:
        errors = invalid.errors()
    # A list whose every item is wrong is also reported as too short.
    errors = [error for error in errors if error["type"] != "too_short"] or errors
    raise InputError(*(_finding(error, flags, path) for error in errors))


def _finding(error: ErrorDetails, flags: Mapping[str, str], path: Path | None) -> Finding:
    key = ".".join(part for part in error["loc"] if isinstance(part, str))
    name = flags.get(key, key)
    if error["type"] == "extra_forbidden":
        cause = msg("There is no setting called {name}.", name=name)
        near = difflib.get_close_matches(key, Settings.model_fields, 1)
        remedy = msg("Did you mean {name}?", name=near[0]) if near else _see_manual()
    else:
        value = str(error["input"])[:60]
        cause = msg(
            "{name} cannot be {value} ({cause}).", name=name, value=value, cause=error["msg"]
        )
        is_level = "confidence" in key
        remedy = (
            msg("Give a confidence as a fraction, such as 0.99.") if is_level else _see_manual()
        )
    file = None if path is None else str(path)
    return Finding(code="bad-setting", severity="error", message=cause, remedy=remedy, file=file)


def _see_manual() -> Message:
    return msg("The manual's page “Commands and settings” lists what is allowed.")
