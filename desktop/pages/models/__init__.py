"""The Models page: the model validator's bench."""
