"""What a run needs to know of the report before it."""

from engine.values import Frozen


class PreviousRun(Frozen):
    pass
