"""The Forecast page and its tabs. Start at `views.py`; `grid.py` draws the numbers and `adjusting.py` saves."""
