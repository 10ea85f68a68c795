"""Accuracy, value added and the audit."""
