"""From a grid to a table: finding the header, and dropping what is not data. Start at `reading.py`."""
