"""The tails that a model can be given: each turns returns or residuals into a law."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated

from engine.estimation.laws import Empirical, Law
from engine.estimation.maximum import on_bounds
from engine.estimation.pareto import REGION, ParetoFit, ParetoTail, fit_pareto
from engine.findings import Finding
from engine.i18n import msg
from engine.models.base import NoFigure
from engine.models.parts.options import About, between
from engine.models.parts.screening import NOT_CONVERGED, note
from engine.values import Floats, Frozen

_FEWEST_EXCESSES = 15


@dataclass(frozen=True, eq=False)
class Tail:
    """A law, with any parameters of its own and what must be said about them."""

    law: Law
    parameters: Mapping[str, float] = field(default_factory=dict)
    findings: tuple[Finding, ...] = ()
    converged: bool = True

    def standard_errors(self) -> dict[str, float | None]:
        return dict.fromkeys(self.parameters)


class ExtremeOptions(Frozen):
    threshold: Annotated[
        float,
        between(0.5, 0.99),
        About(msg("Threshold"), msg("The quantile of losses beyond which the tail is fitted.")),
    ] = 0.9


@dataclass(frozen=True, eq=False, kw_only=True)
class ExtremeTail(Tail):
    fit: ParetoFit

    def standard_errors(self) -> dict[str, float | None]:
        return {"threshold": None, **self.fit.standard_errors()}


def extreme_tail(values: Floats, level: float) -> ExtremeTail:
    """A generalised Pareto tail for the losses beyond their `level` quantile."""
    body = Empirical(values)
    threshold = -float(body.quantile(round(1 - level, 12)))
    excesses = -body.ordered[: body.ordered.searchsorted(-threshold)] - threshold
    if len(excesses) < _FEWEST_EXCESSES:
        raise NoFigure(
            msg(
                "Only {count} losses lie beyond the threshold, and the tail needs {least}.",
                count=len(excesses),
                least=_FEWEST_EXCESSES,
            )
        )
    fit = fit_pareto(excesses)
    named = fit.named(fit.point.x)
    law = ParetoTail(body, threshold, named["xi"], named["scale"], len(excesses) / len(values))
    findings = () if fit.point.converged else NOT_CONVERGED
    if on_bounds(fit.point.x, REGION).any():
        cause = msg(
            "The tail index is held at its limit of {xi:g}, as when a daily price limit caps the "
            "losses.",
            xi=named["xi"],
        )
        findings += note("tail-on-bound", "warning", cause, msg("Try another threshold."))
    parameters = {"threshold": threshold, **named}
    return ExtremeTail(law, parameters, findings, fit.point.converged, fit=fit)
