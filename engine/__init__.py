"""The numbers. Imports no Qt, and nothing from the reports or the window."""

__version__ = "0.1.0"
