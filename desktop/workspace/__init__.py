"""The saved file: inputs, settings, past runs and the log."""
