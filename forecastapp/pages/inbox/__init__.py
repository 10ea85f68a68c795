"""The inbox, threads of comments, and the cycle's steps. Start at `views.py`."""
