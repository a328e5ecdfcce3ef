"""The model validator's bench: one model on a series, with its diagnostics and its record."""
