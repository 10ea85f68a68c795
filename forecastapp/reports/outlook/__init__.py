"""The outlook: a fiscal year's sales so far plus the final forecast for the rest, against last year and the budget.

Start at `year.py`. `bridges.py` says what has moved it, and `wording.py` puts it in sentences.
"""
