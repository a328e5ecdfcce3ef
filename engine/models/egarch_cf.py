"""EGARCH volatility with a Cornish-Fisher quantile: VaR = −(μ + σ·q)."""

from collections.abc import Sequence
from functools import cached_property
from typing import Annotated, Literal

from engine.estimation.cornish_fisher import CornishFisher, egarch_kurtosis
from engine.estimation.filters import Egarch, Filter
from engine.estimation.moments import skew_and_kurtosis
from engine.findings import Finding
from engine.i18n import Message, msg
from engine.models.base import NoFigure
from engine.models.parts.filtered import FilteredFit
from engine.models.parts.options import About, between
from engine.models.parts.orders import PAST_SHOCKS, OrderedModel, Selection, spec_of
from engine.models.parts.screening import note
from engine.models.parts.tails import Tail
from engine.values import Frozen


class EgarchOptions(Frozen):
    moments: Annotated[
        Literal["residuals", "model"],
        About(
            msg("Skew and kurtosis"),
            msg("The paper takes no skew and the model's own kurtosis, which can explode."),
            (msg("Of the residuals"), msg("Implied by the model")),
        ),
    ] = "residuals"
    p: Annotated[
        int, between(1, 2), About(msg("GARCH order p"), msg("The number of past variances."))
    ] = 1
    q: Annotated[int, between(1, 2), PAST_SHOCKS] = 1
    select: Selection = "none"


class EgarchCf(OrderedModel):
    id = "egarch-cf"
    title = msg("EGARCH, Cornish-Fisher")
    description = msg(
        "The logarithm of variance follows an EGARCH process, in which losses may weigh more "
        "than gains. The normal quantile is corrected for skew and kurtosis by the "
        "Cornish-Fisher expansion."
    )
    Options = EgarchOptions
    options: EgarchOptions

    @cached_property
    def chosen(self) -> Filter | Literal["aic", "bic"]:
        options = self.options
        return Egarch(p=options.p, q=options.q) if options.select == "none" else options.select

    def candidates(self) -> Sequence[Filter]:
        return [Egarch(p=p, q=q) for p in (1, 2) for q in (1, 2)]

    def remark(self, fit: FilteredFit) -> Message:
        spec = spec_of(fit)
        return Message.verbatim(f"EGARCH({spec.p},{spec.q})")

    def tail(self, fit: FilteredFit) -> Tail:
        skew, kurtosis = self._moments(fit)
        asked = CornishFisher(skew, kurtosis - 3)
        law = asked.monotone()
        findings: tuple[Finding, ...] = ()
        if law != asked:
            cause = msg(
                "A skew of {skew:.2f} and a kurtosis of {kurtosis:.4g} are beyond the range of "
                "the Cornish-Fisher expansion. It uses {new_skew:.2f} and {new_kurtosis:.4g}.",
                skew=skew,
                kurtosis=kurtosis,
                new_skew=law.skew,
                new_kurtosis=law.excess + 3,
            )
            remedy = msg("Compare with a model that has an empirical or extreme-value tail.")
            findings = note("moments-limited", "warning", cause, remedy)
        return Tail(law, {"skew": law.skew, "kurtosis": law.excess + 3}, findings)

    def _moments(self, fit: FilteredFit) -> tuple[float, float]:
        if self.options.moments == "residuals":
            return skew_and_kurtosis(fit.residuals)
        if spec_of(fit) != Egarch():
            raise NoFigure(msg("The model's own kurtosis is known for the order (1,1) alone."))
        return 0.0, egarch_kurtosis(*(fit.named[name] for name in ("alpha", "gamma", "beta")))
