"""Scenarios: named sets of adjustments that are not in force. Start at `playing.py`."""
