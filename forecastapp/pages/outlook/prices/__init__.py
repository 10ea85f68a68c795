"""The Prices page: the price list, a form for its lines, and the window of the realised price. Start at `views.py`."""
