"""Accuracy, value added and the audit. Start at `record.py`, which sets each past cycle beside the sales."""
