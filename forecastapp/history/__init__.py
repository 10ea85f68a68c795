"""Sales, version by version, and what people tell a run about them: corrections, events, orders and launches.

Start at `sales.py`. `cleaned.py` puts it all together for a run.
"""
