"""The papers' published figures, beside those that the models give on the same data."""
