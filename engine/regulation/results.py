"""What the checks against rules and limits give."""

from engine.values import Frozen


class RuleResult(Frozen):
    pass
