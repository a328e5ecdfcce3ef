"""The contract between a VaR model and everything that uses one.

Units are those of the sample. VaR and ES are positive for a loss; quantiles keep their sign.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from engine.estimation.diagnostics import Diagnostic
from engine.estimation.laws import Law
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
    #: A 95% interval for VaR, from a model that resamples.
    interval: tuple[float, float] | None = None


class Estimates(Frozen):
    """A fit in figures. A standard error is None where it does not exist, as on a bound.

    `derived` holds what follows from the parameters, such as the persistence. `note` says what
    was fitted where the model's title does not.
    """

    model: str
    observations: int
    parameters: dict[str, float]
    standard_errors: dict[str, float | None] = Field(default_factory=dict)
    loglik: float | None = None
    loss: float | None = None
    aic: float | None = None
    bic: float | None = None
    converged: bool = True
    robust_standard_errors: dict[str, float | None] = Field(default_factory=dict)
    derived: dict[str, float] = Field(default_factory=dict)
    residual_diagnostics: dict[str, Diagnostic] = Field(default_factory=dict)
    note: Message | None = None


class OrderScore(Frozen):
    """One candidate order. All candidates are fitted to the same days, so that they compare."""

    ar: int
    p: int
    q: int
    loglik: float
    aic: float
    bic: float
    converged: bool


@dataclass(frozen=True, eq=False)
class InSample:
    """The modelled days as a fit sees them: VaR = −(mean + scale × a quantile of `law`).

    `rows` are their places in the window. `long_run` is the slow part of `scale`, if it has one.
    """

    rows: NDArray[np.intp]
    mean: Floats
    scale: Floats
    law: Law
    residuals: Floats
    long_run: Floats | None = None


@dataclass(frozen=True, eq=False)
class PastVar:
    """In-sample VaR, and the outcome, of the `horizon` days that start at each of `rows`."""

    rows: NDArray[np.intp]
    var: Floats
    outcomes: Floats
    horizon: int = 1

    @property
    def exceptions(self) -> NDArray[np.bool_]:
        """A fitted quantile passes through some outcomes, which rounding must not tip over."""
        return -self.outcomes > self.var + 1e-12 * np.abs(self.var)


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

    def in_sample(self) -> InSample | None:
        """The window as the fit sees it; None as above."""
        return None

    def past_var(self, window: Sample, confidence: float) -> PastVar | None:
        """VaR over the fit's own window. It has seen those days, so this is no backtest."""
        seen = self.in_sample()
        if seen is None:
            return None
        var = -(seen.mean + seen.scale * seen.law.quantile(1 - confidence))
        return PastVar(seen.rows, var, window.returns[seen.rows])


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
    #: Whether `fit` reads `Sample.parts`, which is costly to copy for a large book.
    uses_parts: ClassVar[bool] = False
    #: Whether a fit and a forecast take well under a millisecond.
    quick: ClassVar[bool] = False
    #: The compiled kernels that `fit` calls, by their names in `engine.estimation.preparing`.
    kernels: ClassVar[tuple[str, ...]] = ()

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

    def aimed(self, confidence: float, horizon: int) -> "Model":
        """The same model, reporting the parameters of this level if it has a set for each."""
        return self

    def compare_orders(self, window: Sample) -> tuple[OrderScore, ...]:
        """The candidate orders of a model that has any. May raise `NoFigure`."""
        return ()
