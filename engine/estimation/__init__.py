"""Distributions, volatility recursions, the optimiser and diagnostics."""
