"""Runs and cycles. Start at `runs.py`, which makes a run from `run_inputs.py`; `cycles.py` opens and freezes."""
