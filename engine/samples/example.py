"""What a built-in sample is made of."""

from collections.abc import Mapping
from dataclasses import dataclass

from engine.inputs import Role
from engine.settings import Settings
from engine.strategy.assessment import Assessment


@dataclass(frozen=True, eq=False)
class Example:
    """`files` holds each file's role and content by its name, to be read like a user's own."""

    files: Mapping[str, tuple[Role, bytes]]
    settings: Settings
    assessment: Assessment | None = None
