"""A plan's settings, members and log. Start at `views.py`."""
