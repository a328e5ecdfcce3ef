"""How the strategic factor moves a g-and-h distribution. Returns are fractions, not percent."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import get_args

from engine.estimation.gandh import GH, fit_gh
from engine.i18n import msg
from engine.models.base import NoFigure
from engine.strategy.assessment import Moved
from engine.strategy.results import Calibration, Parameter, Parameters
from engine.values import Floats

PARAMETERS: tuple[Parameter, ...] = get_args(Parameter)
MOVED: dict[Moved, tuple[Parameter, ...]] = {"all": PARAMETERS, "shape": ("g", "h")}
LEAST_DAYS = 250


def fit_parameters(returns: Floats) -> Parameters:
    """The g-and-h fit with h as it comes, or `NoFigure`."""
    if len(returns) < LEAST_DAYS:
        raise NoFigure(
            msg(
                "g-and-h needs {least} daily returns, and there are {days}.",
                least=LEAST_DAYS,
                days=len(returns),
            )
        )
    try:
        law = fit_gh(returns)
    except ValueError:
        raise NoFigure(msg("The price stands still on too many days for g-and-h.")) from None
    return Parameters(A=law.A, B=law.B, g=law.g, h=law.h)


def law_of(parameters: Parameters) -> GH:
    """The distribution to take VaR from: h is floored at 0."""
    return GH(parameters.A, parameters.B, parameters.g, parameters.h).floored()


def change_of(parameter: Parameter, first: Parameters, second: Parameters) -> float:
    """What is regressed on s: B₂/B₁ for the scale, and exp(θ₂ − θ₁) for the others."""
    before, after = getattr(first, parameter), getattr(second, parameter)
    return float(after / before) if parameter == "B" else math.exp(after - before)


@dataclass(frozen=True)
class Shift:
    """The forecast change a·s + b of each parameter that moves.

    `direction` is net over gross exposure. A short position mirrors its firm's returns, which
    reverses the changes of A and g and leaves those of B and h.
    """

    changes: Mapping[Parameter, float]
    direction: float = 1.0

    def apply(self, fitted: Parameters) -> Parameters:
        """θ + ln(a·s + b), and B × (a·s + b). Raises `NoFigure` where a·s + b ≤ 0."""
        moved = {}
        for parameter, change in self.changes.items():
            if change <= 0:
                raise NoFigure(
                    msg(
                        "At this score the calibration gives {parameter} a change of "
                        "{change:.3g}, which must be above zero.",
                        parameter=parameter,
                        change=change,
                    )
                )
            step = math.log(change) * (1.0 if parameter == "h" else self.direction)
            value = getattr(fitted, parameter)
            moved[parameter] = value * change if parameter == "B" else value + step
        return fitted.replace(**moved)


def shift_at(calibration: Calibration, score: float | None, direction: float = 1.0) -> Shift:
    """The shift for a score. For None it is the shift with a = 0: the peers' mean change."""
    changes = {
        line.parameter: math.fsum(line.changes) / len(line.changes)
        if score is None
        else line.slope * score + line.intercept
        for line in calibration.regressions
        if line.parameter in MOVED[calibration.moved]
    }
    return Shift(changes, direction)
