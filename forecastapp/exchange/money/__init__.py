"""Importing and exporting price lists and budgets."""
