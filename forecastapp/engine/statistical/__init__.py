"""The statistical forecast and its intervals. Start at `forecast.py`; the named methods are in `methods/`."""
