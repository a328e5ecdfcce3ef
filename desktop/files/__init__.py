"""The File menu: the workspace as the window shows it."""
