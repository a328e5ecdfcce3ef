"""Valuation, scenario P&L, contributions and stress."""
