"""The history that a model sees."""

from dataclasses import dataclass

from engine.market import MacroSeries
from engine.values import Dates, Floats


@dataclass(frozen=True, eq=False)
class Sample:
    """Daily returns in percent, oldest first, with no gaps.

    For a portfolio they are scenario P&L in percent of gross exposure, and `parts` (days ×
    positions) splits each day by position.
    """

    returns: Floats
    dates: Dates | None = None
    parts: Floats | None = None
    macro: MacroSeries | None = None
    name: str = ""

    def __len__(self) -> int:
        return len(self.returns)

    def before(self, stop: int, days: int) -> "Sample":
        """Up to `days` days that end just before the day at index `stop`."""
        span = slice(max(0, stop - days), stop)
        return Sample(
            self.returns[span],
            None if self.dates is None else self.dates[span],
            None if self.parts is None else self.parts[span],
            self.macro,
            self.name,
        )

    def last(self, days: int) -> "Sample":
        return self.before(len(self), days)
