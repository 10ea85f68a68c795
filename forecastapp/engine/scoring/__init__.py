"""Measures of error, and how far they can be trusted. Start at `measures.py`."""
