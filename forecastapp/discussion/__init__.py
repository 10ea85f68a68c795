"""What members tell each other: comments, the cycle's steps with their owners, and what waits for each person.

Start at `inbox.py`. `readers.py` says who may see what.
"""
