"""The user's decisions about doubtful data."""

from engine.values import Frozen


class DataSettings(Frozen):
    pass
