"""AR(n)-GARCH(p, q) with Student-t errors of variance one."""

from engine.estimation.filters import STUDENT
from engine.i18n import msg
from engine.models.parts.orders import ArGarch


class GarchT(ArGarch):
    id = "garch-t"
    title = msg("GARCH, Student-t")
    description = msg(
        "GARCH volatility with Student-t shocks, whose degrees of freedom are fitted with it. "
        "The tails are heavier than the normal's, and the same for gains and losses."
    )
    shape = STUDENT
