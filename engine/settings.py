"""Every choice that shapes a run or its report. A run is its inputs and these."""

import datetime as dt
from typing import Annotated, Literal, get_args

from pydantic import Field, field_validator

from engine.backtest.settings import BacktestSettings
from engine.i18n import Language
from engine.portfolio.settings import AnalysisSettings
from engine.quality.settings import DataSettings
from engine.regulation.settings import RuleSettings
from engine.values import Frozen

Confidence = Annotated[float, Field(gt=0.5, lt=1)]
Horizon = Annotated[int, Field(ge=1, le=250)]
SigningRole = Literal["preparer", "reviewer", "approver"]
OptionValue = bool | int | float | str

SIGNING_ROLES: tuple[SigningRole, ...] = get_args(SigningRole)
DEFAULT_MODELS = ("gjr-fhs", "historical", "normal", "ewma", "garch-normal", "garch-t")


class ReportSettings(Frozen):
    """The officer's words and choices for the report. None of them changes a figure.

    `logo` is a PNG or JPEG in Base64. `explanations` holds a comment for each exception's day.
    `supersedes` is the id of the run that this one corrects.
    """

    entity: str = ""
    portfolio: str = ""
    logo: str | None = None
    commentary: str = ""
    explanations: dict[dt.date, str] = Field(default_factory=dict)
    language: Language = "en"
    required_roles: tuple[SigningRole, ...] = Field(default=("preparer",), min_length=1)
    embed_inputs: bool = True
    supersedes: str | None = None

    @field_validator("required_roles")
    @classmethod
    def _in_turn(cls, roles: tuple[SigningRole, ...]) -> tuple[SigningRole, ...]:
        """The preparer always signs, and signs first."""
        return tuple(role for role in SIGNING_ROLES if role == "preparer" or role in roles)


class Settings(Frozen):
    """The first model is the official one; the first confidence and horizon lead the report.

    None means "take it from the inputs" for `as_of`, `base_currency` and `nav`, and "each model's
    own default" for `window`. `model_options` is keyed by model id.
    """

    format: Literal[1] = 1
    as_of: dt.date | None = None
    base_currency: str | None = Field(default=None, pattern="^[A-Z]{3}$")
    nav: float | None = Field(default=None, gt=0)
    models: tuple[str, ...] = Field(default=DEFAULT_MODELS, min_length=1)
    confidences: tuple[Confidence, ...] = Field(default=(0.99, 0.975, 0.95), min_length=1)
    horizons: tuple[Horizon, ...] = Field(default=(1, 10), min_length=1)
    window: int | None = Field(default=None, ge=20)
    seed: int = Field(default=1, ge=0)
    model_options: dict[str, dict[str, OptionValue]] = Field(default_factory=dict)
    data: DataSettings = Field(default_factory=DataSettings)
    backtest: BacktestSettings = Field(default_factory=BacktestSettings)
    analysis: AnalysisSettings = Field(default_factory=AnalysisSettings)
    rules: RuleSettings = Field(default_factory=RuleSettings)
    report: ReportSettings = Field(default_factory=ReportSettings)

    @field_validator("models", "confidences", "horizons")
    @classmethod
    def _each_once(cls, values: tuple[object, ...]) -> tuple[object, ...]:
        return tuple(dict.fromkeys(values))

    @property
    def official_model(self) -> str:
        return self.models[0]
