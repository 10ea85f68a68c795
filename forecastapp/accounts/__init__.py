"""Users and their API tokens. Start at `models.py`; `users.py` makes and finds them."""
