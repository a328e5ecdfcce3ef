"""The built-in samples."""
