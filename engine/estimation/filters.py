"""The GARCH-family filters as the optimiser sees them: coordinates, starts, names and paths.

Everything here is in units of the window's standard deviation, until `named` scales it back.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from typing import ClassVar

import numpy as np

from engine.estimation.hermite import Hermite
from engine.estimation.kernels import layout
from engine.estimation.kernels.layout import CAP, Data, Region
from engine.estimation.laws import Law, Normal, Student
from engine.estimation.maximum import Coordinate, region_of
from engine.values import Floats

_OMEGA = Coordinate("omega", 1e-9, 20)
#: Pairs of α and β that start a search: the usual fit, then a slow, a quick and a memoryless one.
_DYNAMICS = ((0.08, 0.88), (0.015, 0.98), (0.2, 0.55), (0.3, 0.05))
#: Where returns hardly cluster, the highest maximum is often a variance that only drifts. The other
#: starts reach it along the flat ridge α = 0, where rounding decides whether they arrive.
_DRIFTS = ((0.001, 0.998), (0.0, 0.9999))
_NEAREST_RETURNS = 80


def _lags(name: str, count: int) -> list[str]:
    return [name if lag == 1 else f"{name}{lag}" for lag in range(1, count + 1)]


def _spread(value: float, count: int, late: bool = False) -> list[float]:
    """A total shared among lags, nearly all on the first or on the last."""
    shares = [1 - 0.05 * (count - 1)] + [0.05] * (count - 1) if count else []
    return [value * share for share in (reversed(shares) if late else shares)]


class Shape:
    """The law of the errors in the likelihood, and the coordinates of its shape. Normal here."""

    code: ClassVar[int] = layout.NORMAL
    coordinates: ClassVar[tuple[Coordinate, ...]] = ()
    starts: ClassVar[tuple[tuple[float, ...], ...]] = ((),)

    def named(self, shape: list[float]) -> list[float]:
        return shape

    def law(self, shape: list[float]) -> Law:
        return Normal()


class StudentShape(Shape):
    code = layout.STUDENT
    coordinates = (Coordinate("nu", 1 / 500, 1 / 2.05),)
    starts = ((1 / 7,),)

    def named(self, shape: list[float]) -> list[float]:
        return [1 / shape[0]]

    def law(self, shape: list[float]) -> Law:
        return Student(*self.named(shape))


class PesShape(Shape):
    """The search is over 6·d1², 24·d2² and 720·d3², because d = 0 is a stationary point."""

    code = layout.HERMITE
    coordinates: ClassVar[tuple[Coordinate, ...]] = (Coordinate("d1", 0, 1), Coordinate("d2", 0, 1))
    starts: ClassVar[tuple[tuple[float, ...], ...]] = ((0.02, 0.02),)

    def named(self, shape: list[float]) -> list[float]:
        return [math.sqrt(w / norm) for w, norm in zip(shape, (6, 24, 720), strict=False)]

    def law(self, shape: list[float]) -> Law:
        return Hermite(*self.named(shape))


class PetShape(PesShape):
    coordinates = (*PesShape.coordinates, Coordinate("d3", 0, 1))
    starts = ((0.05, 0.005, 0.01), (0.01, 0.01, 0.001))


NORMAL, STUDENT, PES, PET = Shape(), StudentShape(), PesShape(), PetShape()


@dataclass(frozen=True)
class Filter(ABC):
    """An AR(`ar`) mean, a recursion with `q` shocks and `p` past variances, and a law."""

    shape: Shape = NORMAL
    ar: int = 0
    p: int = 1
    q: int = 1

    kind: ClassVar[int]
    dynamics: ClassVar[tuple[tuple[float, float], ...]] = _DYNAMICS

    @abstractmethod
    def _own(self) -> list[Coordinate]:
        """The recursion's coordinates."""

    @abstractmethod
    def _own_start(self, alpha: float, beta: float, late: bool) -> list[float]: ...

    @abstractmethod
    def _own_named(self, own: list[float], shape: list[float], scale: float) -> list[float]: ...

    @abstractmethod
    def next_variance(
        self, named: dict[str, float], errors: list[Floats], variances: list[Floats]
    ) -> Floats:
        """One step of the recursion on many paths. The lists end with the latest day."""

    @cached_property
    def names(self) -> tuple[str, ...]:
        return _search_space(self)[0]

    @cached_property
    def region(self) -> Region:
        return _search_space(self)[1]

    def data(self, scaled: Floats, held: int) -> Data:
        return Data(self.kind, scaled, self.shape.code, held, self.ar, self.p, self.q)

    def starts(self, data: Data) -> Iterator[Floats]:
        mean = _least_squares_mean(data)
        for shape in self.shape.starts:
            for late in (False, True) if max(self.p, self.q) > 1 else (False,):
                for alpha, beta in self.dynamics:
                    own = self._own_start(alpha, beta if self.p else 0.0, late)
                    yield np.clip([*mean, *own, *shape], self.region.lower, self.region.upper)

    def spikes(self, x: Floats, data: Data) -> Iterable[Floats]:
        """Points close to `x` at which the likelihood may have narrow maxima."""
        return ()

    def named(self, x: Floats, scale: float) -> dict[str, float]:
        """The parameters as the papers write them, for returns of standard deviation `scale`."""
        values, end = x.tolist(), len(x) - len(self.shape.coordinates)
        own = self._own_named(values[1 + self.ar : end], values[end:], scale)
        named = [values[0] * scale, *values[1 : 1 + self.ar], *own, *self.shape.named(values[end:])]
        return dict(zip(self.names, named, strict=True))

    def law(self, x: Floats) -> Law:
        return self.shape.law(x[len(x) - len(self.shape.coordinates) :].tolist())


@cache
def _search_space(spec: Filter) -> tuple[tuple[str, ...], Region]:
    mean = [Coordinate("mu", -1e3, 1e3)]
    mean += [Coordinate(f"ar{lag}", -2, 2) for lag in range(1, spec.ar + 1)]
    coordinates = [*mean, *spec._own(), *spec.shape.coordinates]
    return tuple(c.name for c in coordinates), region_of(coordinates)


def _least_squares_mean(data: Data) -> list[float]:
    values, held = data.values, data.held
    if not data.ar:
        return [float(values[held:].mean())]
    lagged = [values[held - lag : -lag] for lag in range(1, data.ar + 1)]
    design = np.column_stack([np.ones(len(values) - held), *lagged])
    return np.linalg.lstsq(design, values[held:])[0].tolist()


class Garch(Filter):
    """σ² = ω + Σ α·e² + Σ β·σ²."""

    kind = layout.GARCH
    dynamics = (*_DYNAMICS, *_DRIFTS)

    def _own(self) -> list[Coordinate]:
        names = _lags("alpha", self.q) + _lags("beta", self.p)
        return [_OMEGA, *(Coordinate(name, 0, 1, 1) for name in names)]

    def _own_start(self, alpha: float, beta: float, late: bool) -> list[float]:
        return [1 - alpha - beta, *_spread(alpha, self.q), *_spread(beta, self.p, late)]

    def _own_named(self, own: list[float], shape: list[float], scale: float) -> list[float]:
        return [own[0] * scale**2, *own[1:]]

    def next_variance(
        self, named: dict[str, float], errors: list[Floats], variances: list[Floats]
    ) -> Floats:
        result = np.full_like(errors[-1], named["omega"])
        for lag, name in enumerate(_lags("alpha", self.q), 1):
            result += named[name] * errors[-lag] ** 2
        for lag, name in enumerate(_lags("beta", self.p), 1):
            result += named[name] * variances[-lag]
        return result


class Gjr(Filter):
    """σ² = ω + (α + γ·[e < 0])·e² + β·σ². The search is over α and α + γ, both at least 0."""

    kind = layout.GJR
    dynamics = (*_DYNAMICS, *_DRIFTS)

    def _own(self) -> list[Coordinate]:
        shocks = [Coordinate("alpha", 0, 2, 0.5), Coordinate("gamma", 0, 2, 0.5)]
        return [_OMEGA, *shocks, Coordinate("beta", 0, 1, 1)]

    def _own_start(self, alpha: float, beta: float, late: bool) -> list[float]:
        return [1 - alpha - beta, 0.7 * alpha, 1.3 * alpha, beta]

    def _own_named(self, own: list[float], shape: list[float], scale: float) -> list[float]:
        omega, gains, losses, beta = own
        return [omega * scale**2, gains, losses - gains, beta]

    def next_variance(
        self, named: dict[str, float], errors: list[Floats], variances: list[Floats]
    ) -> Floats:
        weight = named["alpha"] + named["gamma"] * (errors[-1] < 0)
        return named["omega"] + weight * errors[-1] ** 2 + named["beta"] * variances[-1]


class Egarch(Filter):
    """ln σ² = ω + Σ α(|z| − E|z|) + Σ γz + Σ β ln σ², to order (2, 2)."""

    kind = layout.EGARCH

    def _own(self) -> list[Coordinate]:
        # With a negative α the recursion amplifies its own errors, and the likelihood is chaotic.
        sizes = [Coordinate("alpha", 0, 3), Coordinate("alpha2", -3, 3)][: self.q]
        signs = [Coordinate(name, -3, 3) for name in _lags("gamma", self.q)]
        betas = [Coordinate(name, 0, 1, 1) for name in _lags("beta", self.p)]
        return [Coordinate("omega", -20, 20), *sizes, *signs, *betas]

    def _own_start(self, alpha: float, beta: float, late: bool) -> list[float]:
        betas = _spread(min(alpha + beta, CAP), self.p, late)
        return [0.0, *_spread(2 * alpha, self.q), *[0.0] * self.q, *betas]

    def _own_named(self, own: list[float], shape: list[float], scale: float) -> list[float]:
        return [own[0] + (1 - sum(own[1 + 2 * self.q :])) * 2 * math.log(scale), *own[1:]]

    def next_variance(
        self, named: dict[str, float], errors: list[Floats], variances: list[Floats]
    ) -> Floats:
        level = np.full_like(errors[-1], named["omega"])
        pairs = zip(_lags("alpha", self.q), _lags("gamma", self.q), strict=True)
        for lag, (alpha, gamma) in enumerate(pairs, 1):
            z = errors[-lag] / np.sqrt(variances[-lag])
            level += named[alpha] * (np.abs(z) - math.sqrt(2 / math.pi)) + named[gamma] * z
        for lag, name in enumerate(_lags("beta", self.p), 1):
            level += named[name] * np.log(variances[-lag])
        return np.exp(level)


class Aparch(Filter):
    """σ^δ = ω + α(|e| − γe)^δ + βσ^δ. The search is over α·E(|z| − γz)^δ instead of α."""

    kind = layout.APARCH

    def _own(self) -> list[Coordinate]:
        return [
            _OMEGA,
            Coordinate("alpha", 0, 1, 1),
            Coordinate("gamma", -0.9999, 0.9999),
            Coordinate("beta", 0, 1, 1),
            Coordinate("delta", 0.05, 4),
        ]

    def _own_start(self, alpha: float, beta: float, late: bool) -> list[float]:
        return [1 - alpha - beta, alpha, 0.1, beta, 1.5]

    def spikes(self, x: Floats, data: Data) -> Iterable[Floats]:
        """With δ < 1, |e|^δ has a cusp wherever μ equals a return. These are the nearest."""
        if x[5] >= 1:
            return ()
        returns = np.unique(data.values)
        spikes = np.tile(x, (min(_NEAREST_RETURNS, len(returns)), 1))
        spikes[:, 0] = returns[np.argsort(np.abs(returns - x[0]), kind="stable")[: len(spikes)]]
        return spikes

    def _own_named(self, own: list[float], shape: list[float], scale: float) -> list[float]:
        omega, impact, gamma, beta, delta = own
        alpha = impact / shock_mean(gamma, delta, shape)
        return [omega * scale**delta, alpha, gamma, beta, delta]

    def next_variance(
        self, named: dict[str, float], errors: list[Floats], variances: list[Floats]
    ) -> Floats:
        delta = named["delta"]
        shock = (np.abs(errors[-1]) - named["gamma"] * errors[-1]) ** delta
        level = named["omega"] + named["alpha"] * shock
        return (level + named["beta"] * variances[-1] ** (delta / 2)) ** (2 / delta)


def shock_mean(gamma: float, delta: float, shape: list[float]) -> float:
    """E(|z| − γz)^δ, for the coordinates of a normal, PES or PET shape."""
    from engine.estimation.kernels.densities import log_shock_mean

    return math.exp(log_shock_mean(gamma, delta, np.array(shape, float), np.empty(len(shape) + 2)))
