"""Passive widgets that the pages share."""
