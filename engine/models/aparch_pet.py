"""APARCH(1,1) with PET errors: f ∝ (1 + d1²·H3² + d2²·H4² + d3²·H6²)·φ, of variance one."""

from engine.estimation.filters import PET, Aparch
from engine.i18n import msg
from engine.models.parts.filtered import GarchFamily


class AparchPet(GarchFamily):
    id = "aparch-pet"
    title = msg("APARCH, PET")
    description = msg(
        "APARCH volatility with shocks from the PET law, which adds the sixth Hermite polynomial "
        "to PES. It is symmetric, and reaches further into the tails."
    )
    spec = Aparch(PET)
