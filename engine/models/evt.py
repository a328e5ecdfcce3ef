"""Extreme value theory: a generalised Pareto tail on the returns themselves."""

from dataclasses import dataclass

from engine.estimation.preparing import LIKELIHOOD
from engine.i18n import msg
from engine.models.parts.figures import criteria
from engine.models.parts.plain import FittedPlainModel, PlainFit
from engine.models.parts.screening import Screened
from engine.models.parts.tails import ExtremeOptions, ExtremeTail, extreme_tail
from engine.models.sample import Sample


@dataclass(frozen=True, eq=False, kw_only=True)
class EvtFit(PlainFit):
    tail: ExtremeTail

    def evidence(self) -> dict[str, object]:
        count = len(self.tail.fit.data.values)
        return {
            "standard_errors": self.tail.standard_errors(),
            "note": msg("The likelihood is that of the {count:,} largest losses.", count=count),
            **criteria(self.tail.fit.loglik, 2, count),
        }


class Evt(FittedPlainModel):
    id = "evt"
    title = msg("Extreme value (POT)")
    description = msg(
        "A generalised Pareto law is fitted to the losses beyond a high threshold, so VaR can "
        "reach further than the worst day seen. It does not follow changes in volatility."
    )
    Options = ExtremeOptions
    options: ExtremeOptions
    kernels = (LIKELIHOOD,)

    def estimate(self, window: Sample, days: Screened) -> PlainFit:
        tail = extreme_tail(days.returns, self.options.threshold)
        findings = days.findings + tail.findings
        return EvtFit(
            self, days, tail.law, 1.0, tail.parameters, findings, tail.converged, tail=tail
        )
