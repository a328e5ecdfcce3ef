"""The regime and the house limits."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from engine.values import Frozen

Regime = Literal["none", "basel", "frtb", "ucits", "sec"]
Measure = Literal["var", "es", "stressed_var", "stress_loss", "gross_exposure"]


class HouseLimit(Frozen):
    """A ceiling in money, or as a fraction of the NAV, with a warning at a fraction of it.

    With a `group` of a `column`, it applies to those positions on their own. A `group` with no
    `column` is the id of an instrument.
    """

    name: str = ""
    measure: Measure = "var"
    confidence: float = Field(default=0.99, gt=0.5, lt=1)
    horizon: int = Field(default=1, ge=1, le=250)
    limit: float = Field(gt=0)
    unit: Literal["money", "nav"] = "money"
    warning: float = Field(default=0.8, gt=0, le=1)
    column: str = ""
    group: str = ""

    @model_validator(mode="after")
    def _has_a_scope(self) -> Self:
        if self.column and not self.group:
            raise ValueError("a limit on a column needs the name of a group")
        if self.group and self.measure == "stress_loss":
            raise ValueError("a limit on the stress loss applies to the whole portfolio")
        return self


class RuleSettings(Frozen):
    """`reference` holds the weight of each price series in the reference portfolio.

    With one, UCITS and SEC 18f-4 test relative VaR; without, absolute VaR. `warning` is the
    fraction of a regime's VaR limit at which the report warns.
    """

    regime: Regime = "none"
    reference: dict[str, Annotated[float, Field(gt=0)]] = Field(default_factory=dict)
    ucits_confidence: float = Field(default=0.99, ge=0.95, lt=1)
    ucits_horizon: int = Field(default=20, ge=1, le=20)
    warning: float = Field(default=0.8, gt=0, le=1)
    limits: tuple[HouseLimit, ...] = ()
