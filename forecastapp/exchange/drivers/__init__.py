"""A plan's drivers in and out of files. Start at `loading.py`."""
