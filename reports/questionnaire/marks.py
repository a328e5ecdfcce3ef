"""What a questionnaire carries out of sight, so that it can be read back in any language.

On each sheet the first row and the first column are hidden. Their corner holds the `Mark`, the
row holds `ANSWER` above the answers, and the column holds each question's key.
"""

import json
from typing import Literal

from engine.values import Frozen

FORMAT = 1
KIND = "tailmark-questionnaire"
ANSWER = "answer"

Part = Literal["ratings", "comparisons"]


class Mark(Frozen):
    """Who was asked, by which assessment. `round` and `top_mark` are for ratings alone."""

    kind: str = KIND
    format: int = FORMAT
    assessment: str
    expert: str
    part: Part
    round: int | None = None
    top_mark: int | None = None


def key_of(*factors: str) -> str:
    """The key of one indicator to rate, or of a pair to compare."""
    return json.dumps(factors)


def factors_of(key: str) -> list[str]:
    """Empty where the text is no key."""
    try:
        factors = json.loads(key)
    except (ValueError, RecursionError):
        return []
    return [str(factor) for factor in factors] if isinstance(factors, list) else []
