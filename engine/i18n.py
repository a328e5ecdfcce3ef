"""Translation.

`_` translates now, for a widget or a report that is being built. `msg` keeps a sentence and its
values apart until it is shown, so that one result reads in the window's language and in the
report's. Both take named values with format specs: `_("{days:,} days", days=1000)`.
"""

import datetime as dt
import gettext
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

from pydantic_core import core_schema

from resources import resource_path

Language = Literal["en", "zh"]
LANGUAGES: dict[Language, str] = {"en": "English", "zh": "简体中文"}

#: Serialisation context under which messages stay translatable instead of becoming plain text.
TRANSLATABLE = {"translatable": True}

_FIELD = re.compile(r"\{(\w+)(?::([^{}]{1,8}))?\}")
_scoped: ContextVar[Language | None] = ContextVar("language", default=None)
_default: Language = "en"


def set_language(language: Language) -> None:
    """Choose the language of the whole process, worker threads included."""
    global _default
    _default = language


def current_language() -> Language:
    return _scoped.get() or _default


@contextmanager
def speaking(language: Language) -> Iterator[None]:
    """Use another language in this thread alone, as a report does."""
    token = _scoped.set(language)
    try:
        yield
    finally:
        _scoped.reset(token)


@cache
def _catalogue(language: Language) -> gettext.NullTranslations:
    if language == "en":
        return gettext.NullTranslations()
    from babel.messages import mofile, pofile

    compiled = io.BytesIO()
    with resource_path("locale", f"{language}.po").open("rb") as source:
        mofile.write_mo(compiled, pofile.read_po(source))
    compiled.seek(0)
    return gettext.GNUTranslations(compiled)


def _(template: str, /, **values: object) -> str:
    """The sentence in the current language, with its values filled in."""
    translated = _catalogue(current_language()).gettext(template) if template else ""

    # Not str.format: a template may come from a stored file, and must not reach attributes.
    def fill(field: re.Match[str]) -> str:
        return format(values[field[1]], field[2] or "") if field[1] in values else field[0]

    return _FIELD.sub(fill, translated) if values else translated


@dataclass(frozen=True)
class Message:
    """A sentence that is translated each time `str` is called on it. Build one with `msg`."""

    template: str
    values: tuple[tuple[str, "str | int | float | Message"], ...] = ()

    def __str__(self) -> str:
        return _(self.template, **dict(self.values))

    def __format__(self, spec: str) -> str:
        return format(str(self), spec)

    @classmethod
    def verbatim(cls, text: str) -> "Message":
        """Text that is never translated, such as a user's own words."""
        return cls("{text}", (("text", text),))

    @classmethod
    def __get_pydantic_core_schema__(cls, *_unused: object) -> core_schema.CoreSchema:
        return core_schema.no_info_plain_validator_function(
            _load,
            serialization=core_schema.plain_serializer_function_ser_schema(_dump, info_arg=True),
        )


def msg(template: str, /, **values: object) -> Message:
    """A sentence to translate later. The template must be a literal, for the catalogue to find."""
    return Message(template, tuple((name, _plain(value)) for name, value in values.items()))


def _plain(value: Any) -> "str | int | float | Message":
    if hasattr(value, "item"):
        value = value.item()
    if isinstance(value, dt.date):
        return value.isoformat()[:10]
    return value if isinstance(value, str | int | float | Message) else str(value)


def _load(stored: object) -> Message:
    if isinstance(stored, Message):
        return stored
    if isinstance(stored, str):
        return Message.verbatim(stored)
    if isinstance(stored, dict) and isinstance(values := stored.get("values"), dict):
        pairs = ((k, _load(v) if isinstance(v, dict) else _plain(v)) for k, v in values.items())
        return Message(str(stored.get("template")), tuple(pairs))
    raise ValueError("not a message")


def _dump(message: Message, info: core_schema.SerializationInfo) -> object:
    if info.context != TRANSLATABLE:
        return str(message)
    values = {k: _dump(v, info) if isinstance(v, Message) else v for k, v in message.values}
    return {"template": message.template, "values": values}
