"""Prices, costs and budgets: what turns units into money, and what that is held against.

Start at `rates.py` for what a unit is worth in each period, and `budgets.py` for the budget.
"""
