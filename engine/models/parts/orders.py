"""GARCH-family models whose orders are set by the user or chosen by an information criterion."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import Annotated, Literal

from engine.estimation.filters import Filter, Garch, Shape
from engine.estimation.search import search
from engine.i18n import Message, msg
from engine.models.base import NoFigure, OrderScore
from engine.models.parts.figures import criteria
from engine.models.parts.filtered import FilteredFit, FilteredModel
from engine.models.parts.options import About, between
from engine.models.parts.problem import FilterProblem, Problem
from engine.models.parts.screening import Screened
from engine.models.sample import Sample
from engine.values import Frozen

#: In a backtest the orders are chosen again after this many refits.
_REFITS_BETWEEN_CHOICES = 22
_WIDEST_AR = 3

PAST_VARIANCES = About(
    msg("GARCH order p"), msg("The number of past variances. 0 gives an ARCH model.")
)
PAST_SHOCKS = About(msg("ARCH order q"), msg("The number of past shocks."))
Selection = Annotated[
    Literal["none", "aic", "bic"],
    About(
        msg("Choose the orders"),
        msg("Fit every order up to (2, 2), or up to those set if higher, and keep the best."),
        (msg("As set"), msg("By AIC"), msg("By BIC")),
    ),
]


class OrderedModel(FilteredModel):
    @property
    @abstractmethod
    def chosen(self) -> Filter | Literal["aic", "bic"]:
        """The filter that the options set, or the criterion that is to choose one."""

    @abstractmethod
    def candidates(self) -> Sequence[Filter]: ...

    def problem(self, window: Sample, days: Screened, earlier: FilteredFit | None) -> Problem:
        chosen = self.chosen
        if isinstance(chosen, Filter):
            return FilterProblem.of(chosen, days)
        if earlier is not None and (earlier.found.age + 1) % _REFITS_BETWEEN_CHOICES:
            return FilterProblem.of(spec_of(earlier), days)
        scores = self._scores(days)
        best = min(scores, key=lambda s: (not scores[s].converged, getattr(scores[s], chosen)))
        return FilterProblem.of(best, days)

    def compare_orders(self, window: Sample) -> tuple[OrderScore, ...]:
        return tuple(self._scores(self.screened(window)).values())

    def _scores(self, days: Screened) -> dict[Filter, OrderScore]:
        candidates = self.candidates()
        held, scores = max(spec.ar for spec in candidates), {}
        count = len(days.returns) - held
        for spec in candidates:
            problem = FilterProblem.of(spec, days, held)
            best = search(problem).best
            if fit := criteria(best.loglik - count * math.log(days.sd), len(best.x), count):
                scores[spec] = OrderScore(
                    ar=spec.ar, p=spec.p, q=spec.q, converged=best.converged, **fit
                )
        if not scores:
            raise NoFigure(msg("The likelihood cannot be calculated on these returns."))
        return scores


def spec_of(fit: FilteredFit) -> Filter:
    assert isinstance(fit.problem, FilterProblem)
    return fit.problem.spec


class GarchOptions(Frozen):
    ar: Annotated[
        int,
        between(0, 10),
        About(msg("AR order"), msg("The number of past returns in the mean. 0 is a constant.")),
    ] = 0
    p: Annotated[int, between(0, 5), PAST_VARIANCES] = 1
    q: Annotated[int, between(1, 5), PAST_SHOCKS] = 1
    select: Selection = "none"


class ArGarch(OrderedModel):
    """AR(n)-GARCH(p, q) with errors of some `shape`."""

    Options = GarchOptions
    options: GarchOptions
    shape: Shape

    @cached_property
    def chosen(self) -> Filter | Literal["aic", "bic"]:
        options = self.options
        if options.select != "none":
            return options.select
        return Garch(self.shape, options.ar, options.p, options.q)

    def candidates(self) -> Sequence[Filter]:
        return [
            Garch(self.shape, ar, p, q)
            for ar in range(max(self.options.ar, _WIDEST_AR) + 1)
            for p in range(max(self.options.p, 2) + 1)
            for q in range(1, max(self.options.q, 2) + 1)
        ]

    def remark(self, fit: FilteredFit) -> Message:
        spec = spec_of(fit)
        return Message.verbatim(f"AR({spec.ar})-GARCH({spec.p},{spec.q})")
