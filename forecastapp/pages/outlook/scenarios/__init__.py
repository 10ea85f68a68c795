"""Comparing scenarios with the plan, changing and adopting them, and closing the gap. Start at `comparing.py`."""
