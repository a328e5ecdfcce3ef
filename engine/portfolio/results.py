"""What the analysis of a portfolio gives."""

from engine.values import Frozen


class Analysis(Frozen):
    pass


class Change(Frozen):
    pass
