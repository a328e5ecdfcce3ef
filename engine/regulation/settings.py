"""The regime and the house limits."""

from engine.values import Frozen


class RuleSettings(Frozen):
    pass
