"""Historical simulation: the empirical quantile of the window, as Excel's PERCENTILE.INC."""

from engine.estimation.laws import Empirical
from engine.i18n import msg
from engine.models.parts.plain import PlainFit, PlainModel
from engine.models.parts.screening import Screened
from engine.models.sample import Sample


class Historical(PlainModel):
    id = "historical"
    title = msg("Historical simulation")
    description = msg(
        "VaR is the quantile of the past days' results, interpolated as Excel's PERCENTILE.INC "
        "does, and ES is the mean of the worst days. It assumes no distribution, but is slow to "
        "follow a change in volatility."
    )
    quick = True

    def estimate(self, window: Sample, days: Screened) -> PlainFit:
        return PlainFit(self, days, Empirical(days.returns), findings=days.findings)
