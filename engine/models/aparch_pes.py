"""APARCH(1,1) with PES errors: the PET law with d3 = 0."""

from engine.estimation.filters import PES, Aparch
from engine.i18n import msg
from engine.models.parts.filtered import GarchFamily


class AparchPes(GarchFamily):
    id = "aparch-pes"
    title = msg("APARCH, PES")
    description = msg(
        "APARCH volatility with shocks from the PES law: the normal density, reshaped by the "
        "squares of the third and fourth Hermite polynomials. It is symmetric, with heavier tails."
    )
    spec = Aparch(PES)
