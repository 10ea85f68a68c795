"""Adjustments and proposals, and combining them with the system forecast.

Start at `adjustments.py` for saving one, and `replay.py` for what they come to.
"""
