"""The compiled inner loops. Every module here but `layout` imports numba, so import on first use.

A likelihood runs its recursion forwards, then backwards for the analytic gradient. A name that
ends in `_bar` holds the derivative of the log-likelihood with respect to that quantity.
"""
