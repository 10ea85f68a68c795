"""The arithmetic of adjusting: spreading a change over cells, and weighing it. Start at `spreading.py`."""
