"""Mail: letters are queued as rows, and written when they are sent. Start at `letters.py`."""
