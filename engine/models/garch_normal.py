"""AR(n)-GARCH(p, q) with normal errors: VaR = −μ + σ·z."""

from engine.estimation.filters import NORMAL
from engine.i18n import msg
from engine.models.parts.orders import ArGarch


class GarchNormal(ArGarch):
    id = "garch-normal"
    title = msg("GARCH, normal")
    description = msg(
        "Tomorrow's variance is a constant plus shares of recent squared shocks and recent "
        "variances, fitted by maximum likelihood. Shocks are normal. The mean is constant unless "
        "an AR order is set."
    )
    shape = NORMAL
