"""From bytes to a grid of text, whatever the format. Start at `files.py`."""
