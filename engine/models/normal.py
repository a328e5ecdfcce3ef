"""Delta-normal: VaR = z × the sample standard deviation, with a mean of zero."""

import math

from engine.estimation.laws import Normal
from engine.i18n import msg
from engine.models.parts.figures import criteria, daily_loglik
from engine.models.parts.plain import PlainFit, PlainModel
from engine.models.parts.screening import Screened
from engine.models.sample import Sample


class NormalFit(PlainFit):
    def evidence(self) -> dict[str, object]:
        returns = self.days.returns
        loglik = float(daily_loglik(self.law, returns, self.scale).sum())
        error = self.scale / math.sqrt(2 * (len(returns) - 1))
        return {"standard_errors": {"sd": error}, **criteria(loglik, 1, len(returns))}


class DeltaNormal(PlainModel):
    id = "normal"
    title = msg("Delta-normal")
    description = msg(
        "VaR is a normal quantile times the standard deviation of the past days' results, with a "
        "mean of zero. It is the easiest to check, but understates rare losses where tails are "
        "heavy."
    )
    quick = True

    def estimate(self, window: Sample, days: Screened) -> PlainFit:
        return NormalFit(self, days, Normal(), days.sd, {"sd": days.sd}, days.findings)
