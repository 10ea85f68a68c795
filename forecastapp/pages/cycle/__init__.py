"""Overview, and the Cycle page where a forecast is run and released. Start at `views.py`."""
