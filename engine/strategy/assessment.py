"""A strategy assessment, as it is saved.

It holds what people entered and nothing derived, so that an auditor can repeat every step. It
may be half filled, and keeps even a mistyped entry: the steps that read it say what is wrong.
"""

import datetime as dt
import json
from collections import Counter
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, ValidationError, model_validator

from engine.files import read_bytes, write_file
from engine.findings import InputError, refusal
from engine.i18n import msg
from engine.values import Frozen

FORMAT = 1
_LARGEST_FILE = 500 * 2**20

#: A cell as it was typed: a number, or the text that could not be read as one.
Entry = float | str
Scale = Literal["complementary", "triangular"]
Scaling = Literal["rank", "min-max"]
Moved = Literal["all", "shape"]
Stage = Literal["latest", "earlier"]
STAGES: tuple[Stage, ...] = ("latest", "earlier")
Triangle = tuple[float, float, float]


class Factor(Frozen):
    """An indicator, or a group of factors; `parent` is None at the top of the hierarchy.

    `weight` is an indicator's stated weight, which applies where no expert has compared.
    """

    id: str = Field(min_length=1)
    name: str
    parent: str | None = None
    group: bool = False
    more_is_better: bool = True
    weight: float = Field(default=0, ge=0)


class Round(Frozen):
    """One Delphi round: the indicators asked about, and the ratings by expert and indicator."""

    factors: tuple[str, ...]
    ratings: dict[str, dict[str, Entry]] = Field(default_factory=dict)


class Delphi(Frozen):
    """Ratings run from 1 to `top_mark`. The two thresholds decide which indicators are kept."""

    top_mark: int = Field(default=5, ge=3, le=10)
    least_mean: float = Field(default=3.5, ge=1, le=10)
    most_variation: float = Field(default=0.25, gt=0, le=1)
    rounds: tuple[Round, ...] = ()


class Judgement(Frozen):
    """How `first` compares with `second`. A judgement given in words has a value on each scale."""

    expert: str
    first: str
    second: str
    share: float | None = None
    ratio: Triangle | None = None


class Firm(Frozen):
    id: str = Field(min_length=1)
    name: str = ""
    values: dict[str, Entry] = Field(default_factory=dict)


class Indicators(Frozen):
    """Firms' indicators. `date` is the last day that they describe."""

    firms: tuple[Firm, ...] = ()
    date: dt.date | None = None

    @model_validator(mode="after")
    def _each_firm_once(self) -> Self:
        _require_distinct([firm.id for firm in self.firms])
        return self


class PeerPrices(Frozen):
    """Adjusted prices by firm, one for each of `dates`; None on a day without trading."""

    dates: tuple[dt.date, ...] = ()
    prices: dict[str, tuple[Annotated[float, Field(gt=0)] | None, ...]] = Field(
        default_factory=dict
    )

    @model_validator(mode="after")
    def _aligned(self) -> Self:
        if list(self.dates) != sorted(set(self.dates)):
            raise ValueError("the dates must rise")
        for firm, prices in self.prices.items():
            if len(prices) != len(self.dates):
                raise ValueError(f"{firm} needs one price for each date")
        return self


class Period(Frozen):
    """A span of days, both ends included."""

    start: dt.date
    end: dt.date


class Assessment(Frozen):
    """`id` ties questionnaires to the assessment that issued them.

    `latest` indicators give the scores that Strategic VaR uses; `earlier` ones describe the
    calibration's first period. `moved` is all four g-and-h parameters, or g and h alone.
    """

    format: Literal[1] = 1
    id: str
    title: str = ""
    factors: tuple[Factor, ...] = ()
    experts: tuple[str, ...] = ()
    delphi: Delphi = Field(default_factory=Delphi)
    scale: Scale = "complementary"
    judgements: tuple[Judgement, ...] = ()
    scaling: Scaling = "rank"
    latest: Indicators = Field(default_factory=Indicators)
    earlier: Indicators = Field(default_factory=Indicators)
    peers: PeerPrices = Field(default_factory=PeerPrices)
    first_period: Period | None = None
    second_period: Period | None = None
    moved: Moved = "all"

    @model_validator(mode="after")
    def _one_tree(self) -> Self:
        _require_distinct([factor.id for factor in self.factors])
        _require_distinct(list(self.experts))
        groups = {factor.id: factor.parent for factor in self.factors if factor.group}
        for factor in self.factors:
            parent, unvisited = factor.parent, dict(groups)
            while parent is not None:
                if parent not in unvisited:
                    raise ValueError(f"{factor.id} does not lead to the top through groups")
                parent = unvisited.pop(parent)
        return self

    def indicators(self, stage: Stage) -> Indicators:
        return self.latest if stage == "latest" else self.earlier


def _require_distinct(names: list[str]) -> None:
    repeated = [name for name, count in Counter(names).items() if count > 1]
    if repeated:
        raise ValueError(f"{repeated[0]} appears twice")


def dump_assessment(assessment: Assessment) -> bytes:
    """The content of an assessment file."""
    return assessment.model_dump_json().encode("utf-8")


def save_assessment(path: Path, assessment: Assessment) -> None:
    write_file(path, dump_assessment(assessment))


def load_assessment(path: Path) -> Assessment:
    """Read an assessment file, or raise `InputError`."""
    name, data = str(path), read_bytes(path, _LARGEST_FILE)
    try:
        stored = json.loads(data)
    except (ValueError, RecursionError):
        stored = None
    if not isinstance(stored, dict) or not {"format", "factors"} <= stored.keys():
        raise refusal(
            "assessment-unreadable",
            msg("This is not a strategy assessment."),
            msg("Choose a file that was saved from the Strategy page."),
            file=name,
        )
    if isinstance(stored["format"], int) and stored["format"] > FORMAT:
        raise refusal(
            "assessment-too-new",
            msg("This assessment was saved by a newer version of Tailmark."),
            msg("Open it with that version."),
            file=name,
        )
    try:
        return Assessment.model_validate(stored)
    except ValidationError as error:
        raise _damaged(name, error) from None


def _damaged(name: str, error: ValidationError) -> InputError:
    first = error.errors()[0]
    place = ".".join(map(str, first["loc"])) or "factors"
    return refusal(
        "assessment-damaged",
        msg("The assessment is damaged at {place} ({cause}).", place=place, cause=first["msg"]),
        msg("Use an earlier copy, or undo the change that was made outside Tailmark."),
        file=name,
    )
