"""What the pages share. Start at `context.py`; `scope.py` has the numbers of the chosen product and market."""
