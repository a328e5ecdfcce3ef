"""Compiles the kernels ahead of their first use, so that the wait can be shown."""

from collections.abc import Callable, Iterable

import numpy as np

from engine.estimation.filters import Garch, shock_mean
from engine.estimation.kernels.layout import MIDAS, Data
from engine.estimation.maximum import climb, evaluate
from engine.estimation.midas_quantile import Regression
from engine.i18n import msg
from engine.progress import Progress

LIKELIHOOD, QUANTILE = "likelihood", "quantile"


def _values() -> np.ndarray:
    return np.sin(np.arange(40.0) ** 2)


def _moments() -> None:
    from engine.estimation.kernels.midas import long_run

    shock_mean(0.0, 2.0, [])
    long_run(np.zeros(6), Data(MIDAS, _values(), drivers=np.ones((1, 2))))


def _likelihood() -> None:
    data = Garch().data(_values(), 0)
    evaluate(next(Garch().starts(data)), data)


def _optimiser() -> None:
    data = Garch().data(_values(), 0)
    climb(next(Garch().starts(data)), data, Garch().region)


def _quantile() -> None:
    Regression(_values(), 5).profile(0.5, 1)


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
