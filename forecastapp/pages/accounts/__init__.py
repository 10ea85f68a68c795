"""The pages outside any plan: signing in, one's own account, and making a plan. Start at `signing_in.py`."""
