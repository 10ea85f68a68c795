"""A module for each command. Start at `run.py`, the shortest; what they share is in `workflows/command.py`."""
