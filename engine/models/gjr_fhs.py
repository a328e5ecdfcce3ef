"""Filtered historical simulation: GJR-GARCH(1,1), and its residuals' empirical quantile."""

from engine.estimation.filters import Gjr
from engine.estimation.laws import Empirical
from engine.i18n import msg
from engine.models.parts.filtered import FilteredFit, GarchFamily
from engine.models.parts.tails import Tail


class GjrFhs(GarchFamily):
    id = "gjr-fhs"
    title = msg("Filtered historical (GJR)")
    description = msg(
        "A GJR-GARCH filter, in which losses may raise volatility more than gains, rescales each "
        "past day to today's volatility. VaR and ES are read from those rescaled days, so they "
        "follow volatility and assume no shape for the tail."
    )
    spec = Gjr()

    def tail(self, fit: FilteredFit) -> Tail:
        return Tail(Empirical(fit.residuals))
