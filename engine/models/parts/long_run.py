"""The GARCH-MIDAS likelihood on one window, and the two things that can drive its long run."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from typing import Annotated, Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from engine.estimation.filters import Garch
from engine.estimation.kernels.layout import LOG_MIDAS, MIDAS, Data
from engine.estimation.laws import Law, Normal
from engine.estimation.maximum import Coordinate, Point, region_of
from engine.i18n import msg
from engine.models.base import NoFigure
from engine.models.parts.options import About, between
from engine.models.parts.paths import Dynamics
from engine.models.parts.problem import Problem
from engine.models.parts.screening import FEWEST_DAYS, Screened
from engine.models.sample import Sample
from engine.values import Floats, Frozen

_COORDINATES = (
    Coordinate("mu", -1e3, 1e3),
    Coordinate("alpha", 0, 1, 1),
    Coordinate("beta", 0, 1, 1),
    Coordinate("theta", -1e3, 1e3),
    Coordinate("w", math.log(1.001), math.log(50)),
    Coordinate("m", -1e4, 1e4),
)
_REGION = region_of(_COORDINATES)
#: Pairs of α and β that start the search.
_DYNAMICS, _DYNAMICS_OF_SUMS = ((0.1, 0.8), (0.3, 0.65), (0.06, 0.93)), ((0.8, 0.1), (0.7, 0.29))


class MidasOptions(Frozen):
    block: Annotated[
        int,
        between(1, 126),
        About(msg("Days in a block (N)"), msg("Realised variance is summed over this many days.")),
    ] = 22
    lags: Annotated[
        int,
        between(2, 60),
        About(msg("Lags (K)"), msg("The number of past blocks, or months, in the long run.")),
    ] = 15
    driver: Annotated[
        Literal["auto", "realised", "macro"],
        About(
            msg("Long-run driver"),
            msg("What the long run follows. Automatic takes the macro series if there is one."),
            (msg("Automatic"), msg("Realised variance"), msg("Macro series")),
        ),
    ] = "auto"
    publication_lag: Annotated[
        int,
        between(0, 12),
        About(
            msg("Publication lag"),
            msg("The whole months that pass after a month before its macro figure is known."),
        ),
    ] = 1
    sums: Annotated[
        int,
        between(1, 66),
        About(
            msg("Rolling sums"),
            msg("Above 1, describe overlapping sums of this many days. That gives no forecast."),
        ),
    ] = 1


@dataclass(frozen=True, eq=False)
class MidasProblem(Problem):
    """A macro series enters as (value − `centre`)/`spread`, for the optimiser's sake."""

    options: MidasOptions
    days: Screened
    data: Data
    centre: float = 0.0
    spread: float = 1.0
    region = _REGION

    @classmethod
    def of(cls, options: MidasOptions, window: Sample, days: Screened) -> "MidasProblem":
        if options.driver == "realised" or (options.driver == "auto" and window.macro is None):
            return cls(options, days, _realised(options, days))
        data = _macro(options, window, days)
        centre, spread = float(data.drivers.mean()), float(data.drivers.std())
        if not spread > 1e-9 * abs(centre):
            raise NoFigure(msg("The macro series does not change over the window."))
        data = data._replace(drivers=(data.drivers - centre) / spread)
        return cls(options, days, data, centre, spread)

    def moved_to(self, window: Sample, days: Screened) -> Problem:
        days = replace(days, sd=self.days.sd)
        if self.data.kind == MIDAS:
            return replace(self, days=days, data=_realised(self.options, days))
        data = _macro(self.options, window, days)
        drivers = (data.drivers - self.centre) / self.spread
        return replace(self, days=days, data=data._replace(drivers=drivers))

    def starts(self) -> Iterable[Floats]:
        """The likelihood often has a maximum at each end of w, and one for each sign of θ."""
        modelled, drivers = self.data.values[self.data.held :], self.data.drivers
        mean, variance = float(modelled.mean()), max(float(modelled.var()), 1e-6)
        dynamics = _DYNAMICS_OF_SUMS if self.options.sums > 1 else _DYNAMICS
        for (alpha, beta), w, share in product(dynamics, (4.0, 1.001, 30.0), (0.5, -0.5)):
            if self.data.kind == LOG_MIDAS:
                theta, m = share, math.log(variance)
            elif share > 0:
                theta, m = share * variance / max(drivers.mean(), 1e-9), (1 - share) * variance
            else:
                theta, m = share * variance / max(drivers.max(), 1e-9), variance
            yield np.array([mean, alpha, beta, theta, math.log(w), m])

    def named(self, x: Floats) -> dict[str, float]:
        (mu, alpha, beta, theta, log_w, m), sd = x.tolist(), self.days.sd
        if self.data.kind == LOG_MIDAS:
            theta /= self.spread
            m += 2 * math.log(sd) - theta * self.centre
        else:
            m *= sd**2
        values = (mu * sd, alpha, beta, theta, math.exp(log_w), m)
        return {c.name: value for c, value in zip(_COORDINATES, values, strict=True)}

    def law(self, x: Floats) -> Law:
        return Normal()

    def long_run(self, x: Floats) -> Floats:
        from engine.estimation.kernels.midas import long_run

        return long_run(x, self.data)[self.data.blocks, 0]

    def dynamics(self, point: Point, named: Mapping[str, float]) -> Dynamics:
        """With τ held at its latest value, τ·g is a GARCH(1,1)."""
        tau = float(self.long_run(point.x)[-1]) * self.days.sd**2
        garch = {**named, "omega": tau * (1 - named["alpha"] - named["beta"])}
        return Dynamics(named["mu"], (), partial(Garch().next_variance, garch), *self.state(point))


def _realised(options: MidasOptions, days: Screened) -> Data:
    """Blocks are cut from the start, and each looks back on whole blocks before it."""
    scaled, size, lags = days.returns / days.sd, options.block, options.lags
    whole = len(scaled) // size
    realised = np.square(scaled[: whole * size]).reshape(whole, size).sum(axis=1)
    drivers = sliding_window_view(realised, lags)[:, ::-1].copy()
    blocks = np.arange(len(scaled) - size * lags + 1, dtype=np.int64) // size
    return Data(MIDAS, scaled, held=size * lags, drivers=drivers, blocks=blocks)


def _macro(options: MidasOptions, window: Sample, days: Screened) -> Data:
    """A day in month t sees the months up to t − 1 − the publication lag, and none after."""
    if window.macro is None or window.dates is None:
        raise NoFigure(msg("The long run is set to a macro series, which needs one, and dates."))
    dates = window.dates[days.rows(len(days.returns))]
    following = np.busday_offset(window.dates[-1], 1, roll="backward")
    months = np.append(dates, following).astype("datetime64[M]").astype(np.int64)
    latest = np.arange(months[0], months[-1] + 1) - 1 - options.publication_lag
    wanted = latest[:, None] - np.arange(options.lags)
    known = window.macro.dates.astype("datetime64[M]").astype(np.int64)
    places = np.where(np.isin(wanted, known), np.searchsorted(known, wanted), -1)
    drivers = np.append(window.macro.values, np.nan)[places]
    gaps = np.isnan(drivers)
    first = int(np.flatnonzero(gaps.any(axis=1)).max(initial=-1)) + 1
    held = max(int(np.searchsorted(months, months[0] + first)), 1)
    if len(dates) - held < FEWEST_DAYS and gaps.any():
        raise NoFigure(
            msg(
                "The macro series {name} has no value for {month}, which the model needs.",
                name=window.macro.id,
                month=str(np.datetime64(int(wanted[gaps].max()), "M")),
            )
        )
    blocks = months[held:] - months[0] - first
    scaled = days.returns / days.sd
    return Data(LOG_MIDAS, scaled, held=held, drivers=drivers[first:].copy(), blocks=blocks)
