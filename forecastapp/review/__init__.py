"""Flags, the queue and the portfolio. Start at `rules.py`, which has every kind of flag."""
