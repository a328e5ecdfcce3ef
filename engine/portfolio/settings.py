"""Choices for contributions and stress."""

from engine.values import Frozen


class AnalysisSettings(Frozen):
    pass
