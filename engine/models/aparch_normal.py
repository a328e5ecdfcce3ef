"""APARCH(1,1) with normal errors: σ^δ = ω + α(|e| − γe)^δ + βσ^δ."""

from engine.estimation.filters import NORMAL, Aparch
from engine.i18n import msg
from engine.models.parts.filtered import GarchFamily


class AparchNormal(GarchFamily):
    id = "aparch-normal"
    title = msg("APARCH, normal")
    description = msg(
        "A fitted power of volatility follows an asymmetric GARCH process, so that gains and "
        "losses may move it differently. Shocks are normal."
    )
    spec = Aparch(NORMAL)
