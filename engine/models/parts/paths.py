"""Horizons of more than a day, by simulating the fitted recursion."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from engine.estimation.laws import Empirical, Law
from engine.i18n import Message, msg
from engine.models.base import NoFigure
from engine.values import Floats, read_only

PATHS = 100_000


def by_simulation(horizon: int) -> Message:
    return msg("From {paths:,} simulated paths of {days} days.", paths=PATHS, days=horizon)


@lru_cache(maxsize=25)
def _shuffle(seed: int, day: int) -> NDArray[np.int32]:
    return read_only(np.random.default_rng([seed, day]).permutation(PATHS).astype(np.int32))


@dataclass(frozen=True, eq=False)
class Dynamics:
    """A fitted recursion and its latest state. Each sequence ends with the latest day.

    `variances` runs one day further than `errors` and `returns`, to the first day of the horizon.
    """

    mu: float
    ar: Sequence[float]
    next_variance: Callable[[list[Floats], list[Floats]], Floats]
    returns: Floats
    errors: Floats
    variances: Floats

    def simulate(self, law: Law, horizon: int, seed: int) -> Empirical:
        """The law of the sum of the next `horizon` returns.

        Each day deals the same equally likely shocks to the paths in a new order, which is more
        precise than drawing them freely.
        """
        shocks, total = law.ladder(PATHS), np.zeros(PATHS)
        returns, errors, variances = (
            list(past[:, None]) for past in (self.returns, self.errors, self.variances)
        )
        with np.errstate(all="ignore"):
            for day in range(horizon):
                if day:
                    variances = [*variances[1:], self.next_variance(errors, variances)]
                errors = [*errors[1:], np.sqrt(variances[-1]) * shocks[_shuffle(seed, day)]]
                mean = self.mu + sum(a * returns[-lag] for lag, a in enumerate(self.ar, 1))
                returns = [*returns[1:], mean + errors[-1]]
                total += returns[-1]
        if not np.isfinite(total).all():
            raise NoFigure(msg("The simulated volatility explodes over this horizon."))
        return Empirical(total)
