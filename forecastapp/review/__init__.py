"""Flags, the queue and the portfolio."""
