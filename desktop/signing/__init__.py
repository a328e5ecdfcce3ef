"""Signing and auditing for the window and the commands."""
