"""Files into and out of a plan. Start at `imports.py`, which has a module for each kind of file, or `exports.py`."""
