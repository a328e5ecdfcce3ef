"""The window, the workspace and the commands."""
