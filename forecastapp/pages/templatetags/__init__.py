"""Filters and tags for the templates. They are all in `show.py`."""
