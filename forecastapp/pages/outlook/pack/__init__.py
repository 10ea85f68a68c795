"""The meeting pack, as a page to read or print and as a deck to download. Start at `views.py`."""
