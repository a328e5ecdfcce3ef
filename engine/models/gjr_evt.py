"""GJR-GARCH(1,1), and a generalised Pareto tail on its residuals."""

from engine.estimation.filters import Gjr
from engine.i18n import msg
from engine.models.parts.filtered import FilteredFit, GarchFamily
from engine.models.parts.tails import ExtremeOptions, Tail, extreme_tail


class GjrEvt(GarchFamily):
    id = "gjr-evt"
    title = msg("Filtered extreme value (GJR)")
    description = msg(
        "A GJR-GARCH filter rescales each past day to today's volatility, and a generalised "
        "Pareto law is fitted to the worst of those days. It follows volatility and suits very "
        "high confidence levels."
    )
    Options = ExtremeOptions
    options: ExtremeOptions
    spec = Gjr()

    def tail(self, fit: FilteredFit) -> Tail:
        return extreme_tail(fit.residuals, self.options.threshold)
