"""Matching holdings to prices, questioning the data, and applying the user's decisions."""
