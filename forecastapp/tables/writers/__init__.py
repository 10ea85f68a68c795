"""From arrays and data frames to files, a module for each format. Start at `frames.py`."""
