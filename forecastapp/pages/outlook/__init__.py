"""The Outlook page, with the budget, prices, scenarios and meeting pack. Start at `year.py`."""
