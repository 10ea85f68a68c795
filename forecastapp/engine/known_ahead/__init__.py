"""What is known ahead and moves the forecast, a module for each kind. Start at `promotions.py`."""
