"""What past sales show: seasons, outliers and classes, and cleaning them for a forecast. Start at `cleaning.py`."""
