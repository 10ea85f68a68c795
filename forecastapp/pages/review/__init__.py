"""The Review queue and the portfolio. Start at `views.py`."""
