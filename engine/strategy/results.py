"""What a strategy assessment gives for a portfolio."""

from engine.values import Frozen


class StrategyResult(Frozen):
    pass
