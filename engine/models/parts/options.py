"""How a model declares an option, so that the window and the commands can offer it."""

from dataclasses import dataclass
from typing import Any, get_args

from pydantic import Field

from engine.i18n import Message
from engine.values import Frozen


@dataclass(frozen=True)
class About:
    """Goes in a field's `Annotated`. `choices` names each value of a `Literal`, in order."""

    title: Message
    help: Message
    choices: tuple[Message, ...] = ()


def between(low: float, high: float) -> Any:
    return Field(ge=low, le=high)


@dataclass(frozen=True)
class Option:
    """An option as a form needs it: either `choices`, or a number from `low` to `high`."""

    name: str
    about: About
    default: Any
    choices: tuple[str, ...]
    low: float
    high: float


def options_of(options: type[Frozen]) -> tuple[Option, ...]:
    found = []
    for name, field in options.model_fields.items():
        about = next(item for item in field.metadata if isinstance(item, About))
        low = next((item.ge for item in field.metadata if hasattr(item, "ge")), 0)
        high = next((item.le for item in field.metadata if hasattr(item, "le")), 0)
        found.append(Option(name, about, field.default, get_args(field.annotation), low, high))
    return tuple(found)
