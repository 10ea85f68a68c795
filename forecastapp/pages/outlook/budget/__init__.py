"""The Budget tab: `page.py` shows it, and `actions.py` changes it."""
