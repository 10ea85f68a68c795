"""From a table's text to numbers, periods and codes. Start at `sales.py`, which uses the others."""
