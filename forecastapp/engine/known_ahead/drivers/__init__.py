"""Drivers: prices, displays and other numbers that are known ahead and move sales. Start at `given.py`."""
