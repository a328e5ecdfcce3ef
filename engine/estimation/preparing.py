"""Compiles the kernels ahead of their first use, so that the wait can be shown."""

from collections.abc import Callable, Iterable

import numpy as np

from engine.estimation.filters import Garch, shock_mean
from engine.estimation.maximum import climb, evaluate
from engine.i18n import msg
from engine.progress import Progress

LIKELIHOOD, QUANTILE = "likelihood", "quantile"


def _values() -> np.ndarray:
    return np.sin(np.arange(40.0) ** 2)


def _moments() -> None:
    shock_mean(0.0, 2.0, [])


def _likelihood() -> None:
    data = Garch().data(_values(), 0)
    evaluate(next(Garch().starts(data)), data)


def _optimiser() -> None:
    data = Garch().data(_values(), 0)
    climb(next(Garch().starts(data)), data, Garch().region)


def _quantile() -> None:
    from engine.estimation.kernels.quantile import quantile_line, weighted_lags

    quantile_line(weighted_lags(_values(), np.ones(1)), _values(), 0.5, 0)


_STEPS: dict[str, tuple[Callable[[], None], ...]] = {
    LIKELIHOOD: (_moments, _likelihood, _optimiser),
    QUANTILE: (_quantile,),
}


def prepare(kernels: Iterable[str], progress: Progress) -> None:
    """Load the named kernels from the cache, or compile them into it."""
    steps = [step for name in dict.fromkeys(kernels) for step in _STEPS[name]]
    label = msg("Preparing the models (up to a minute, the first time only)")
    for index, step in enumerate(steps):
        progress.step(index / len(steps), label)
        step()
