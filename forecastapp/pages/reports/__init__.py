"""The Accuracy and Audit pages. Start at `accuracy.py`."""
