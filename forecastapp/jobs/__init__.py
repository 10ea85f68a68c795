"""Work in the background: job records, and handing their steps to a worker. Start at `running.py`."""
