"""What backtests give."""

from engine.values import Frozen


class Backtest(Frozen):
    pass


class League(Frozen):
    pass


class ReportedBacktest(Frozen):
    pass
