"""Scenarios: named sets of adjustments that are not in force.

Start at `playing.py`. `editing.py` saves and changes them, and `adopting.py` puts one in force.
"""
