"""Adjustments, and combining them with the system forecast."""
