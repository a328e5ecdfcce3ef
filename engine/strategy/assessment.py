"""A strategy assessment, as it is saved."""

from engine.values import Frozen


class Assessment(Frozen):
    pass
