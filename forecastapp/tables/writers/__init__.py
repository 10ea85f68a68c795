"""From arrays and data frames to files, a module for each format. Start at `csv.py`."""
