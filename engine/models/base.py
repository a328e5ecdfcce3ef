"""The contract between a VaR model and everything that uses one.

Units are those of the sample. VaR and ES are positive for a loss; quantiles keep their sign.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from pydantic import Field

from engine.findings import Finding
from engine.i18n import Message
from engine.models.sample import Sample
from engine.values import Floats, Frozen


class NoFigure(Exception):
    """The model has no sound figure for this sample. Other models go on."""

    def __init__(self, reason: Message) -> None:
        super().__init__(reason)
        self.reason = reason


@dataclass(frozen=True)
class Forecast:
    """A finite VaR, and ES or the `reason` that there is none. `method` explains the horizon."""

    var: float
    es: float | None
    method: Message
    reason: Message | None = None
    findings: tuple[Finding, ...] = ()


class Estimates(Frozen):
    """A fit in figures. A standard error is None where it does not exist, as on a bound."""

    model: str
    observations: int
    parameters: dict[str, float]
    standard_errors: dict[str, float | None] = Field(default_factory=dict)
    loglik: float | None = None
    loss: float | None = None
    aic: float | None = None
    bic: float | None = None
    converged: bool = True


class Fit(ABC):
    """A model estimated on one window, ready to forecast the days after it."""

    parameters: Mapping[str, float]
    converged: bool = True
    findings: tuple[Finding, ...] = ()
    #: One-day volatility for each of the window's last days and then the next, if it varies.
    volatility: Floats | None = None

    @abstractmethod
    def forecast(self, confidence: float, horizon: int = 1) -> Forecast:
        """VaR and ES of the sum of the next `horizon` returns. May raise `NoFigure`."""

    @abstractmethod
    def advance(self, window: Sample) -> "Fit":
        """The same estimates carried to a later window, for the days between refits."""

    @abstractmethod
    def estimates(self) -> Estimates:
        """The fit with its standard errors, which cost too much to compute at every refit."""

    def quantile(self, probabilities: Floats) -> Floats | None:
        """Quantiles of the next day's return; None if the model has no whole distribution."""
        return None

    def cdf(self, value: float) -> float | None:
        """The probability that the next day's return is at most `value`; None as above."""
        return None


class Model(ABC):
    """A VaR model with its options chosen. Instances can be pickled and shared by threads."""

    id: ClassVar[str]
    title: ClassVar[Message]
    #: Two or three sentences for the report's method section.
    description: ClassVar[Message]
    #: Each option's title and default, for `--set`, the settings and the window's form.
    Options: ClassVar[type[Frozen]] = Frozen
    #: Days between refits in a backtest, unless the settings say otherwise.
    refit_every: ClassVar[int] = 1

    def __init__(self, options: Frozen, seed: int) -> None:
        self.options = options
        self.seed = seed

    @abstractmethod
    def window(self, chosen: int | None = None) -> int:
        """How many days to hand to `fit`: the chosen or default window, and any lags."""

    @abstractmethod
    def least_days(self) -> int:
        """The shortest window that the model accepts."""

    @abstractmethod
    def fit(self, window: Sample, start: Fit | None = None) -> Fit:
        """Estimate on the whole of `window`, or raise `NoFigure`.

        `start` is this model's fit on an earlier window, for a warm start.
        """
