"""Sharing a budget's lines over series and periods.

Start at `sharing.py`. `layers.py` finds which lines lie within which, and `fitting.py` meets them all at once.
"""
