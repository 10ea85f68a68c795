"""Files to and from data frames.

A file goes through `sources`, `layout` and `parsing` in turn. Start at `layout/reading.py`, and `table.py` for what it
gives.
"""
