"""The HTTP API under /api/v1/. Start at `base.py`, which every operation shares; `urls.py` joins them up."""
