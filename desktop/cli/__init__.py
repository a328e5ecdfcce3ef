"""The commands. Nothing here imports Qt."""
