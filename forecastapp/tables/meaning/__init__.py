"""What a column holds and what its values say, by their words and by their numbers. Start at `roles.py`."""
