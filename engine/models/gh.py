"""Tukey's g-and-h law, fitted by quantiles: VaR = −Q(p)."""

from contextlib import suppress
from dataclasses import asdict, astuple

import numpy as np

from engine.estimation.gandh import fit_gh
from engine.i18n import msg
from engine.models.base import NoFigure
from engine.models.parts.figures import criteria, daily_loglik
from engine.models.parts.plain import FittedPlainModel, PlainFit
from engine.models.parts.screening import Screened, note
from engine.models.sample import Sample

_RESAMPLES = 200


class GhFit(PlainFit):
    """`parameters` are as fitted; `law` has h floored at 0."""

    def evidence(self) -> dict[str, object]:
        returns, random = self.days.returns, np.random.default_rng(self.model.seed)
        refits = []
        for _resample in range(_RESAMPLES):
            with suppress(ValueError):
                refits.append(astuple(fit_gh(random.choice(returns, len(returns)))))
        errors: dict[str, float | None] = dict.fromkeys(self.parameters)
        if len(refits) > _RESAMPLES / 2:
            errors.update(zip(self.parameters, np.std(refits, 0, ddof=1).tolist(), strict=True))
        loglik = float(daily_loglik(self.law, returns, 1.0).sum())
        return {
            "standard_errors": errors,
            "note": msg("Fitted by quantiles, with standard errors from a bootstrap."),
            **criteria(loglik, 4, len(returns)),
        }


class GandH(FittedPlainModel):
    id = "gh"
    title = msg("g-and-h")
    description = msg(
        "Tukey's g-and-h law is fitted to the quantiles of the past days: A is their centre, B "
        "their spread, g their skew and h the weight of their tails. It does not follow changes "
        "in volatility."
    )

    def estimate(self, window: Sample, days: Screened) -> PlainFit:
        try:
            law = fit_gh(days.returns)
        except ValueError:
            cause = msg("So many returns are equal that the quartiles meet the median.")
            raise NoFigure(cause) from None
        findings = days.findings
        if law.h < 0:
            cause = msg(
                "The fitted h is {h:.3f}. A negative h would make VaR fall as confidence rises, "
                "so VaR is taken at h = 0.",
                h=law.h,
            )
            findings += note("gh-floored", "warning", cause)
        return GhFit(self, days, law.floored(), 1.0, asdict(law), findings)
